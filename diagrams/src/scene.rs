//! A diagram that has been laid out. Whoever draws it needs rounded rectangles, curves and text.

use crate::geometry::{Point, Rect, point};
use crate::origin::Origin;
use crate::text::TextStyle;

/// All that is to be drawn, in the order of the fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The boxes and marks. Each comes after the one that it is in. The first is the frame around all.
    pub shapes: Vec<Shape>,
    /// The dashed lines between regions.
    pub dividers: Vec<[Point; 2]>,
    /// Transitions and couplings.
    pub links: Vec<Link>,
    /// The lines of text.
    pub labels: Vec<Label>,
}

/// A box or a mark.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// What the shape is.
    pub kind: ShapeKind,
    /// Where the shape is.
    pub bounds: Rect,
    /// The number of the shape that this shape is in.
    pub parent: Option<usize>,
    /// What the shape stands for.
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
    /// The dot within the ring of a final state.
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
    /// The colour inside; `None` leaves what is behind the shape.
    pub fill: Option<u32>,
    /// The colour of the outline; `None` for no outline.
    pub stroke: Option<u32>,
    /// The radius of the corners.
    pub radius: f64,
}

/// An arrow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The numbers of the shapes at its tail and at its head.
    pub ends: [usize; 2],
    /// The start, and then two control points and an end for each cubic Bézier curve.
    pub points: Vec<Point>,
    /// What the link stands for.
    pub origin: Origin,
}

/// A line of text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// The text, which has no control characters.
    pub text: String,
    /// The room that the text has.
    pub bounds: Rect,
    /// Whether the text stands in the middle of its bounds, and not at the left.
    pub is_centred: bool,
    /// The number of the shape whose whole name the text is, if there is one.
    pub title_of: Option<usize>,
    /// The font.
    pub style: TextStyle,
    /// What the label stands for.
    pub origin: Origin,
}

impl Scene {
    /// The colour of links and dividers, as `0xRRGGBB`.
    pub const INK: u32 = 0x4a5866;

    /// The width and the height of the scene.
    pub fn size(&self) -> Point {
        self.shapes[0].bounds.size
    }
}

impl Shape {
    /// How the shape is painted.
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
    /// The corners of the arrowhead, the tip first.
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

    /// Points along the link, sixteen for each curve.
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
