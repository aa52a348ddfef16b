//! A diagram that has been laid out. Whoever draws it needs rounded rectangles, curves and text.

use harelay_statecharts::{PartId, Place};

use crate::geometry::{Point, Rect, point};

/// All that is to be drawn, in the order of the fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// Each comes after the one that it is in. The first is the frame around all.
    pub shapes: Vec<Shape>,
    /// The dashed lines between regions.
    pub dividers: Vec<[Point; 2]>,
    /// Transitions and couplings.
    pub links: Vec<Link>,
    /// A line of text each.
    pub labels: Vec<Label>,
}

/// What a shape, a link or a label stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// A state's id, a component's or a port's path, or a link in words. In a network, the id by
    /// which records of messages name a relay or a terminal.
    pub name: String,
    /// Where it is written.
    pub place: Place,
    /// For a state or a transition, what [`Record::part`](harelay_statecharts::Record::part) is when it is entered or taken.
    pub part: Option<PartId>,
}

/// A box or a mark.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// What it is.
    pub kind: ShapeKind,
    /// Where it is.
    pub bounds: Rect,
    /// The number of the shape that it is in.
    pub parent: Option<usize>,
    /// What it stands for.
    pub origin: Origin,
}

/// What a [`Shape`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeKind {
    /// The chart or the system as a whole.
    Frame,
    /// A state without children.
    State,
    /// A compound or parallel state.
    Composite,
    /// A child of a parallel state.
    Region,
    /// The dot that points to a default state.
    Initial,
    /// The ring that marks a final state.
    FinalRing,
    /// The dot within that.
    FinalDot,
    /// A shallow or deep history.
    History,
    /// A fork or a join.
    Bar,

    /// A coupled model: a copy of a template, or a composite state in a network.
    Coupled,
    /// A relay of a network.
    Relay,
    /// A terminal of a network.
    Terminal,
    /// A block of a system.
    Block,
    /// A chart in a system.
    Chart,
    /// A port of a block, a chart, a template or a system.
    Port,
}

/// How a shape is painted. Colours are `0xRRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// `None` leaves what is behind it.
    pub fill: Option<u32>,
    /// `None` for no outline.
    pub stroke: Option<u32>,
    /// That of its corners.
    pub radius: f64,
}

/// An arrow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The numbers of the shapes at its tail and at its head.
    pub ends: [usize; 2],
    /// Its start, and then two control points and an end for each cubic Bézier curve.
    pub points: Vec<Point>,
    /// What it stands for.
    pub origin: Origin,
}

/// A line of text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// It has no control characters.
    pub text: String,
    /// The room that it has.
    pub bounds: Rect,
    /// Whether it stands in the middle of that, and not at the left.
    pub is_centred: bool,
    /// If it is the whole name of a shape, the number of that.
    pub title_of: Option<usize>,
    /// Its font.
    pub style: TextStyle,
    /// What it stands for.
    pub origin: Origin,
}

/// A size, a weight and a colour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextStyle {
    /// In pixels.
    pub size: f64,
    /// Whether it is bold.
    pub is_bold: bool,
    /// As `0xRRGGBB`.
    pub colour: u32,
}

impl TextStyle {
    pub(crate) const NAME: Self = Self { size: 13.0, is_bold: true, colour: 0x1c2733 };
    pub(crate) const MARK: Self = Self { size: 11.0, is_bold: true, colour: 0x1c2733 };
    pub(crate) const NOTE: Self = Self { size: 11.0, is_bold: false, colour: 0x55626f };
    pub(crate) const LINK: Self = Self { size: 11.0, is_bold: false, colour: 0x1c2733 };

    /// Room enough for a line in the widest of the common sans-serif fonts.
    pub fn width_of(self, text: &str) -> f64 {
        crate::text::size(text, self).x
    }
}

impl Scene {
    /// The colour of links and dividers, as `0xRRGGBB`.
    pub const INK: u32 = 0x4a5866;

    /// Its width and its height.
    pub fn size(&self) -> Point {
        self.shapes[0].bounds.size
    }

    /// It as an SVG document.
    pub fn svg(&self) -> String {
        crate::export::svg(self)
    }
}

impl Shape {
    /// How it is painted.
    pub fn look(&self) -> Look {
        let (ink, round) = (Some(Scene::INK), self.bounds.size.x.min(self.bounds.size.y) / 2.0);
        let (fill, stroke, radius) = match self.kind {
            ShapeKind::Frame => (Some(0xffffff), Some(0xc9d1d9), 4.0),
            ShapeKind::State => (Some(0xe9f1fb), ink, 10.0),
            ShapeKind::Composite => (Some(0xfafcfe), ink, 12.0),
            ShapeKind::Region => (None, None, 12.0),
            ShapeKind::Initial | ShapeKind::FinalDot | ShapeKind::Bar => {
                (Some(0x1c2733), None, round)
            }
            ShapeKind::FinalRing | ShapeKind::History | ShapeKind::Port => {
                (Some(0xffffff), ink, round)
            }

            ShapeKind::Coupled => (Some(0xfafcfe), Some(0x8d99a5), 3.0),
            ShapeKind::Relay => (Some(0xf3ecfa), ink, 3.0),
            ShapeKind::Terminal | ShapeKind::Block => (Some(0xe9f1fb), ink, 3.0),
            ShapeKind::Chart => (Some(0xfff4dc), ink, 10.0),
        };
        Look { fill, stroke, radius }
    }
}

impl Link {
    /// The corners of its arrowhead, the tip first.
    pub fn head(&self) -> [Point; 3] {
        let tip = self.points[self.points.len() - 1];
        let before = self.points.iter().rev().find(|other| **other != tip).unwrap_or(&tip);
        let length = (tip.x - before.x).hypot(tip.y - before.y).max(f64::MIN_POSITIVE);
        let along = point((tip.x - before.x) / length, (tip.y - before.y) / length);
        let wing = |side: f64| {
            tip + point(-8.0 * along.x + side * along.y, -8.0 * along.y - side * along.x)
        };
        [tip, wing(3.4), wing(-3.4)]
    }

    /// Points along it, sixteen for each curve.
    pub fn outline(&self) -> impl Iterator<Item = Point> {
        self.points.windows(4).step_by(3).flat_map(|curve| {
            (0..=16).map(|step| {
                let (t, u) = (f64::from(step) / 16.0, 1.0 - f64::from(step) / 16.0);
                let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
                curve.iter().zip(weights).fold(Point::default(), |sum, (at, weight)| {
                    sum + point(at.x * weight, at.y * weight)
                })
            })
        })
    }
}
