//! A scene in the pixels of the canvas, with what is active, what was taken, what no run uses, and the breakpoints.

use std::fmt::Write;

use harelay::diagrams::{Label, Link, Origin, Point, Rect, Scene, Shape, ShapeKind};

use super::camera::Camera;
use super::{colour, updated};
use crate::bench::{Focus, View};
use crate::ui::{Arrows, Box, Diagram, Words};

/// The fill of an active atomic state.
const LIT: u32 = 0xb5ebc1;
/// The fill of a state around an active one.
const LIT_AROUND: u32 = 0xecf9ef;
const LIT_OUTLINE: u32 = 0x1b7f3b;
const TAKEN: u32 = 0xe65100;
/// The fill of a state that no run enters.
const UNUSED: u32 = 0xe0e3e6;
const UNUSED_OUTLINE: u32 = 0xc5cbd1;
const UNUSED_TEXT: u32 = 0x99a2ab;
const CHOSEN: u32 = 0x1565c0;
const BREAKPOINT: u32 = 0xc62828;
/// Text of fewer pixels than this is left out, and names then grow into the room that this leaves.
pub(super) const SMALLEST_TEXT: f64 = 5.0;
const GROWN_NAME: f64 = 10.0;
/// The size of all text but names, at a zoom of one.
const NOTE_SIZE: f64 = 11.0;
/// The renderer has 16 bits for a coordinate, so nothing reaches further out of the canvas.
const BORDERLAND: f64 = 200.0;

pub(super) struct Painter<'a> {
    pub(super) scene: &'a Scene,
    pub(super) view: &'a View,
    pub(super) camera: &'a Camera,
}

/// All that is drawn but the plain lines.
#[derive(Default)]
struct Picture {
    boxes: Vec<Box>,
    words: Vec<Words>,
    marked: Arrows,
    /// What lies above all else: a dot for each breakpoint, and the message in focus.
    badges: Vec<Box>,
    badge_words: Vec<Words>,
}

/// Draws all but the plain lines. Without a painter the canvas is left empty.
pub(super) fn show(diagram: &Diagram<'_>, painter: Option<Painter<'_>>) {
    let picture = painter.map(|painter| painter.picture()).unwrap_or_default();
    diagram.set_boxes(updated(diagram.get_boxes(), picture.boxes));
    diagram.set_words(updated(diagram.get_words(), picture.words));
    diagram.set_marked(picture.marked);
    diagram.set_badges(updated(diagram.get_badges(), picture.badges));
    diagram.set_badge_words(updated(diagram.get_badge_words(), picture.badge_words));
}

impl Painter<'_> {
    fn picture(&self) -> Picture {
        let mut picture = Picture {
            boxes: self.scene.shapes.iter().filter_map(|shape| self.shape(shape)).collect(),
            words: self.scene.labels.iter().filter_map(|label| self.label(label)).collect(),
            marked: self.arrows(self.marked()),
            badges: self.breakpoints(),
            badge_words: Vec::new(),
        };
        if let Some((badge, words)) = self.message() {
            picture.badges.push(badge);
            picture.badge_words.push(words);
        }
        picture
    }

    fn is_taken(&self, origin: &Origin) -> bool {
        origin.part.is_some_and(|part| self.view.taken.contains(&part))
    }

    fn is_unused(&self, origin: &Origin) -> bool {
        origin.part.is_some_and(|part| self.view.findings.unused.contains(&part))
    }

    /// The transitions that were last taken, or the coupling that the message in focus is on.
    fn marked(&self) -> impl Iterator<Item = &Link> {
        self.scene.links.iter().filter(|link| match &self.view.focus {
            Some(Focus { message, .. }) => {
                link.ends.map(|end| &self.scene.shapes[end].origin.name)
                    == [&message.from, &message.to]
            }
            None => self.is_taken(&link.origin),
        })
    }

    fn shape(&self, shape: &Shape) -> Option<Box> {
        let (look, Origin { name, part, .. }, scale) =
            (shape.look(), &shape.origin, self.camera.scale);
        let is_lit = part.is_some() && self.view.active.contains(name);
        let (fill, stroke, border) = match shape.kind {
            ShapeKind::State | ShapeKind::Terminal | ShapeKind::Relay if is_lit => {
                (Some(LIT), Some(LIT_OUTLINE), 2.0)
            }
            ShapeKind::Composite if is_lit => (Some(LIT_AROUND), Some(LIT_OUTLINE), 2.0),
            ShapeKind::Region if is_lit && self.view.atomic.contains(name) => {
                (Some(LIT), None, 0.0)
            }
            ShapeKind::Block | ShapeKind::Chart | ShapeKind::Coupled
                if *name == self.view.chosen =>
            {
                (look.fill, Some(CHOSEN), 3.0)
            }
            _ if self.is_unused(&shape.origin) => {
                (Some(UNUSED), look.stroke.and(Some(UNUSED_OUTLINE)), 1.2)
            }
            _ => (look.fill, look.stroke, 1.2),
        };
        let inset = if shape.kind == ShapeKind::Region { -3.0 } else { 0.0 };
        Some(painted(
            self.clipped(self.camera.rect(shape.bounds.grown(inset))?),
            look.radius * scale,
            (fill, stroke),
            (border * scale).round().max(1.0),
        ))
    }

    fn label(
        &self,
        Label { text, bounds, is_centred, style, origin, title_of, .. }: &Label,
    ) -> Option<Words> {
        let (mut seen, mut size) = (self.camera.rect(*bounds)?, style.size * self.camera.scale);
        let can_grow = |shape: &Shape| {
            *is_centred
                || matches!(
                    shape.kind,
                    ShapeKind::Composite | ShapeKind::Region | ShapeKind::Coupled
                )
        };
        if self.camera.scale * NOTE_SIZE < SMALLEST_TEXT
            && let Some(shape) = title_of.map(|shape| &self.scene.shapes[shape])
            && can_grow(shape)
        {
            let room = self.camera.rect(shape.bounds)?;
            let grown = (style.size * room.size.x / style.width_of(text))
                .min(GROWN_NAME)
                .min(if *is_centred { room.size.y } else { 2.0 * size })
                .max(size);
            let around = if *is_centred { room } else { seen };
            seen.corner = around.corner + Point { x: 0.0, y: around.size.y / 2.0 - 0.62 * grown };
            seen.size.x = room.size.x;
            size = grown;
        }
        // Room to spare, since a glyph that does not fit would be dropped.
        let (x, width) = (seen.corner.x - if *is_centred { 10.0 } else { 0.0 }, seen.size.x + 20.0);
        let ink = if self.is_taken(origin) {
            TAKEN
        } else if self.is_unused(origin) {
            UNUSED_TEXT
        } else {
            style.colour
        };
        let smallest = if title_of.is_some() { SMALLEST_TEXT / 2.0 } else { SMALLEST_TEXT };
        if size < smallest {
            return None;
        }
        Some(Words {
            x: x as f32,
            y: seen.corner.y as f32,
            width: width as f32,
            size: size as f32,
            text: text.into(),
            color: colour(ink),
            is_bold: style.is_bold,
            is_centred: *is_centred,
        })
    }

    /// The transitions that no run takes.
    pub(super) fn unused_arrows(&self) -> Arrows {
        self.arrows(self.scene.links.iter().filter(|link| self.is_unused(&link.origin)))
    }

    /// All other links, and the dashes between regions.
    pub(super) fn plain_arrows(&self) -> Arrows {
        let links = self.scene.links.iter().filter(|link| !self.is_unused(&link.origin));
        let (mut arrows, mut dashes) = (self.arrows(links), String::new());
        let period = (12.0 * self.camera.scale).max(6.0);
        for [from, to] in self
            .scene
            .dividers
            .iter()
            .map(|ends| ends.map(|end| self.near(self.camera.on_canvas(end))))
        {
            let length = (to.x - from.x).hypot(to.y - from.y);
            let at = |distance: f64| {
                from + Point {
                    x: (to.x - from.x) * distance / length,
                    y: (to.y - from.y) * distance / length,
                }
            };
            for start in (0..(length / period).ceil() as u32).map(|dash| f64::from(dash) * period) {
                trace(&mut dashes, [at(start), at((start + 0.6 * period).min(length))]);
            }
        }
        arrows.lines += &dashes;
        arrows
    }

    fn arrows<'l>(&self, links: impl Iterator<Item = &'l Link>) -> Arrows {
        let (mut lines, mut heads, window) =
            (String::new(), String::new(), self.camera.window().grown(10.0));
        for link in links {
            let mut points: Vec<Point> =
                link.outline().map(|at| self.camera.on_canvas(at)).collect();
            points.dedup_by(|next, kept| (next.x - kept.x).abs() + (next.y - kept.y).abs() < 1.0);
            let is_seen = |a: &Point, b: &Point| {
                Rect {
                    corner: Point { x: a.x.min(b.x), y: a.y.min(b.y) },
                    size: Point { x: (a.x - b.x).abs(), y: (a.y - b.y).abs() },
                }
                .overlaps(window)
            };
            for stretch in points.chunk_by(is_seen).filter(|stretch| stretch.len() > 1) {
                trace(&mut lines, stretch.iter().map(|at| self.near(*at)));
            }
            let head = link.head().map(|at| self.camera.on_canvas(at));
            if window.contains(head[0]) {
                trace(&mut heads, head);
                heads += "Z";
            }
        }
        Arrows { lines: lines.into(), heads: heads.into() }
    }

    /// A red dot for each breakpoint.
    fn breakpoints(&self) -> Vec<Box> {
        let stops =
            |origin: &Origin| origin.part.is_some() && self.view.stops.contains(&origin.name);
        let on_shapes = self
            .scene
            .shapes
            .iter()
            .filter(|shape| stops(&shape.origin))
            .map(|shape| shape.bounds.corner + Point { x: 3.0, y: 3.0 });
        let on_links = self.scene.links.iter().filter(|link| stops(&link.origin)).map(middle);
        let is_only_text = |origin: &Origin| {
            !self.scene.links.iter().any(|link| link.origin == *origin)
                && !self.scene.shapes.iter().any(|shape| shape.origin == *origin)
        };
        let on_text = self
            .scene
            .labels
            .iter()
            .filter(|label| stops(&label.origin) && is_only_text(&label.origin))
            .map(|label| label.bounds.corner + Point { x: -6.0, y: 7.0 });
        let places = on_shapes.chain(on_links).chain(on_text);
        let dots = places.filter_map(|at| self.around(at, Point { x: 12.0, y: 12.0 }));
        dots.map(|dot| painted(dot, 6.0, (Some(BREAKPOINT), Some(0xffffff)), 1.0)).collect()
    }

    /// The badge and the name of the message in focus, on its coupling.
    fn message(&self) -> Option<(Box, Words)> {
        let name = self.view.focus.as_ref()?.message.name;
        let size = Point { x: 18.0 + 8.0 * name.chars().count() as f64, y: 22.0 };
        let bounds = self.around(middle(self.marked().next()?), size)?;
        let badge = painted(bounds, 11.0, (Some(TAKEN), None), 0.0);
        let words = Words {
            x: badge.x,
            y: badge.y + 3.0,
            width: badge.width,
            size: 13.0,
            text: name.into(),
            color: colour(0xffffff),
            is_bold: true,
            is_centred: true,
        };
        Some((badge, words))
    }

    /// A rectangle of the canvas around a point of the scene; `None` if the point is out of view.
    fn around(&self, at: Point, size: Point) -> Option<Rect> {
        let centre = self.camera.on_canvas(at);
        if !self.camera.window().contains(centre) {
            return None;
        }
        Some(Rect { corner: centre + Point { x: -size.x / 2.0, y: -size.y / 2.0 }, size })
    }

    /// Brings a point of the canvas within the borderland.
    fn near(&self, Point { x, y }: Point) -> Point {
        Point {
            x: x.clamp(-BORDERLAND, self.camera.canvas.x + BORDERLAND),
            y: y.clamp(-BORDERLAND, self.camera.canvas.y + BORDERLAND),
        }
    }

    fn clipped(&self, rect: Rect) -> Rect {
        let [corner, end] = [rect.corner, rect.end()].map(|at| self.near(at));
        Rect { corner, size: Point { x: end.x - corner.x, y: end.y - corner.y } }
    }
}

/// The point halfway along a link.
fn middle(link: &Link) -> Point {
    let steps = || {
        link.outline()
            .zip(link.outline().skip(1))
            .map(|(from, to)| (to, (to.x - from.x).hypot(to.y - from.y)))
    };
    let mut left = steps().map(|(_, length)| length).sum::<f64>() / 2.0;
    for (at, length) in steps() {
        left -= length;
        if left <= 0.0 {
            return at;
        }
    }
    link.points[0]
}

fn painted(
    Rect { corner, size }: Rect,
    radius: f64,
    (fill, stroke): (Option<u32>, Option<u32>),
    border: f64,
) -> Box {
    let [fill, stroke] = [fill, stroke].map(|paint| paint.map(colour).unwrap_or_default());
    let border = if stroke.alpha() == 0 { 0.0 } else { border as f32 };
    Box {
        x: corner.x as f32,
        y: corner.y as f32,
        width: size.x as f32,
        height: size.y as f32,
        radius: radius as f32,
        fill,
        stroke,
        border,
    }
}

/// Adds a line through points to the commands of a path.
pub(super) fn trace(commands: &mut String, points: impl IntoIterator<Item = Point>) {
    for (nth, Point { x, y }) in points.into_iter().enumerate() {
        write!(commands, "{}{x:.1} {y:.1}", if nth == 0 { 'M' } else { 'L' })
            .expect("a string takes all that is written");
    }
}
