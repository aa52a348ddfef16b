//! What is under the pointer, and what a click on it does.

use harelay::diagrams::{Link, Origin, Point, Scene, Shape, ShapeKind};

use super::paint::SMALLEST_TEXT;
use crate::bench::Order;

/// How many pixels of the canvas count as on a line or a port.
const REACH: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Click {
    Plain,
    /// A right click in the diagram, or a click on a circle in the tree.
    ForBreakpoint,
}

#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    /// The kind of shape; `None` for a link.
    pub(super) kind: Option<ShapeKind>,
    pub(super) origin: &'a Origin,
}

impl<'a> Target<'a> {
    /// Finds what is at a point of the scene. A port goes before a link or its label, and that
    /// before the innermost box.
    pub(super) fn at(scene: &'a Scene, at: Point, scale: f64) -> Option<Self> {
        let reach = REACH / scale.max(0.5);
        let shape = |wanted: &dyn Fn(&Shape) -> bool| {
            scene
                .shapes
                .iter()
                .rev()
                .find(|shape| wanted(shape))
                .map(|shape| Self { kind: Some(shape.kind), origin: &shape.origin })
        };
        let label = scene
            .labels
            .iter()
            .find(|label| label.bounds.contains(at) && label.style.size * scale >= SMALLEST_TEXT)
            .map(|label| &label.origin);
        let link = || {
            let is_near = |link: &&Link| {
                link.outline().zip(link.outline().skip(1)).any(|ends| distance(at, ends) < reach)
            };
            scene.links.iter().find(is_near).map(|link| &link.origin)
        };
        let is_port = |shape: &Shape| {
            shape.kind == ShapeKind::Port && shape.bounds.grown(reach.min(REACH)).contains(at)
        };
        let has_the_label =
            |shape: &Shape| Some(&shape.origin) == label && shape.kind != ShapeKind::Bar;
        if let Some(target) = shape(&is_port).or_else(|| shape(&has_the_label)) {
            return if target.kind == Some(ShapeKind::Frame) { None } else { Some(target) };
        }
        if let Some(origin) = label.or_else(link) {
            return Some(Self { kind: None, origin });
        }
        let innermost = shape(&|shape| {
            shape.bounds.contains(at)
                && !matches!(shape.kind, ShapeKind::FinalRing | ShapeKind::FinalDot)
        });
        innermost.filter(|target| target.kind != Some(ShapeKind::Frame))
    }

    /// What a click on the target orders. `chart` is the path of the chart that is shown.
    pub(super) fn order(self, chart: &str, click: Click) -> Option<Order> {
        let name = self.origin.name.clone();
        Some(match (self.kind, self.origin.part) {
            (Some(ShapeKind::History), _) => return None,
            (None | Some(ShapeKind::Bar), Some(_)) => Order::Breakpoint(name),
            (_, Some(_)) if click == Click::ForBreakpoint => Order::Breakpoint(name),
            (_, Some(_)) => Order::Track(format!(
                "{chart}{}active.{name}",
                if chart.is_empty() { "" } else { "." }
            )),
            (Some(ShapeKind::Port), None) => Order::Track(name),
            (Some(ShapeKind::Block | ShapeKind::Chart | ShapeKind::Coupled), None) => {
                Order::Choose(name)
            }
            _ => return None,
        })
    }

    pub(super) fn describe(self) -> String {
        let hint = match self.order("", Click::Plain) {
            Some(Order::Breakpoint(_)) => "click for a breakpoint",
            Some(Order::Track(_)) if self.origin.part.is_some() => {
                "click to plot it, right-click for a breakpoint"
            }
            Some(Order::Track(_)) => "click to plot it",
            Some(_) if self.kind == Some(ShapeKind::Chart) => "click for its states",
            Some(_) => "click for its data",
            None => "",
        };
        let name: String = self.origin.name.chars().take(90).collect();
        [name, self.origin.place.to_string(), hint.to_owned()]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<String>>()
            .join("   ·   ")
    }
}

/// The distance from a point to a stretch of line.
fn distance(at: Point, (from, to): (Point, Point)) -> f64 {
    let (along, toward) = ((to.x - from.x, to.y - from.y), (at.x - from.x, at.y - from.y));
    let share = ((along.0 * toward.0 + along.1 * toward.1)
        / (along.0 * along.0 + along.1 * along.1).max(1e-9))
    .clamp(0.0, 1.0);
    (toward.0 - share * along.0).hypot(toward.1 - share * along.1)
}
