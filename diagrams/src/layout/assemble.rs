//! Puts the layouts of the nodes into one another, as a scene.

use super::frame::{FINAL_MARK, PADDING, pin_height};
use super::tiles::{self, Tile};
use super::topology::ArcId;
use super::{Context, Route, TOP};
use crate::figure::ROOT;
use crate::geometry::{Point, Rect, point};
use crate::origin::Origin;
use crate::scene::{Label, Link, Scene, Shape, ShapeKind};
use crate::text::{self, Paragraph, TextStyle};

/// The distance from a node's side to the label of a loop.
pub(super) const LOOP_WIDTH: f64 = 27.0;
/// The radius of the corners of a turn.
const TURN: f64 = 12.0;
const PIN: f64 = 7.0;

/// A scene with just a shape for each node, which has the node's own number and size.
pub(super) fn unplaced(context: Context<'_>) -> Scene {
    let shapes = context.figure.nodes.iter().enumerate().map(|(number, node)| Shape {
        kind: node.kind,
        bounds: Rect { size: context.layouts[number].size, ..Rect::default() },
        parent: if number == ROOT { None } else { Some(node.parent) },
        origin: node.origin.clone(),
    });
    let (nodes, edges) = (context.figure.nodes.len(), context.figure.edges.len());
    Scene {
        shapes: shapes.collect(),
        dividers: Vec::new(),
        links: Vec::with_capacity(edges),
        labels: Vec::with_capacity(nodes + edges),
    }
}

pub(super) fn scene(context: Context<'_>) -> Scene {
    let mut scene = unplaced(context);
    for node in 0..context.figure.nodes.len() {
        scene.place_children(context, node);
        scene.decorate(context, node);
        scene.add_loops(context, node);
    }
    for (edge, arcs) in context.topology.arcs.iter().enumerate() {
        if !arcs.is_empty() {
            scene.add_link(context, edge);
        }
    }
    scene
}

impl Scene {
    fn inset(&self, context: Context<'_>, node: usize) -> Point {
        self.shapes[node].bounds.corner + context.layouts[node].inset
    }

    fn place_children(&mut self, context: Context<'_>, node: usize) {
        let (children, inset) = (&context.figure.nodes[node].children, self.inset(context, node));
        let placed = children.iter().zip(&context.layouts[node].content.children);
        let mut placed: Vec<Tile> = placed
            .map(|(child, bounds)| Tile {
                bounds: Rect { corner: inset + bounds.corner, ..*bounds },
                is_region: self.shapes[*child].kind == ShapeKind::Region,
            })
            .collect();
        if context.figure.nodes[node].is_tiled {
            self.dividers.extend(tiles::stretch(&mut placed, self.shapes[node].bounds));
        }
        for (child, tile) in children.iter().zip(placed) {
            self.shapes[*child].bounds = tile.bounds;
        }
    }

    /// Adds a node's heading, its pins, and the mark of a final state.
    pub(super) fn decorate(&mut self, context: Context<'_>, number: usize) {
        let (node, layout, bounds) =
            (&context.figure.nodes[number], &context.layouts[number], self.shapes[number].bounds);
        let is_plain = node.children.is_empty() && node.kind != ShapeKind::Region && !node.is_final;
        let first = self.labels.len();
        let spare = if node.kind == ShapeKind::Relay {
            (bounds.size.y - layout.heading.size().y) / 2.0 - layout.heading_at.y
        } else {
            0.0
        };
        self.write(layout.heading.clone(), bounds.corner + layout.heading_at + point(0.0, spare));
        for label in &mut self.labels[first..] {
            if !is_plain || (label.style == TextStyle::NOTE && node.pins.is_empty()) {
                continue;
            }
            let room = bounds.end().x - layout.heading_at.x - label.bounds.corner.x;
            (label.is_centred, label.bounds.size.x) = (true, label.bounds.size.x.max(room));
        }
        if let Some(title) = self.labels.get_mut(first)
            && title.text == node.title
        {
            title.title_of = Some(number);
        }
        if node.is_final {
            let ring = Rect {
                corner: bounds.corner + PADDING,
                size: point(FINAL_MARK - 6.0, FINAL_MARK - 6.0),
            };
            let origin = Origin { part: None, ..node.origin.clone() };
            self.shapes.push(Shape {
                kind: ShapeKind::FinalRing,
                bounds: ring,
                parent: Some(number),
                origin: origin.clone(),
            });
            self.shapes.push(Shape {
                kind: ShapeKind::FinalDot,
                bounds: ring.grown(-3.5),
                parent: Some(self.shapes.len() - 1),
                origin,
            });
        }
        self.add_pins(context, number);
    }

    fn add_pins(&mut self, context: Context<'_>, number: usize) {
        let (node, layout, bounds) =
            (&context.figure.nodes[number], &context.layouts[number], self.shapes[number].bounds);
        for (row, pin) in node.pins.iter().enumerate() {
            let (text, y) =
                (text::printable(&pin.name), bounds.corner.y + pin_height(node, layout, row));
            let (size, origin) = (
                text::size(&text, TextStyle::LINK),
                Origin {
                    name: format!("{}.{}", node.origin.name, pin.name),
                    ..node.origin.clone()
                },
            );
            let (dot, name) = if pin.is_input {
                (bounds.corner.x, bounds.corner.x + PIN + 4.0)
            } else {
                (bounds.end().x - PIN, bounds.end().x - PIN - 3.0 - size.x)
            };
            let dot = Rect { corner: point(dot, y - PIN / 2.0), size: point(PIN, PIN) };
            self.shapes.push(Shape {
                kind: ShapeKind::Port,
                bounds: dot,
                parent: Some(number),
                origin: origin.clone(),
            });
            let bounds = Rect { corner: point(name, y - size.y / 2.0), size };
            self.labels.push(Label {
                text,
                bounds,
                is_centred: false,
                title_of: None,
                style: TextStyle::LINK,
                origin,
            });
        }
    }

    pub(super) fn write(&mut self, paragraph: Paragraph, mut corner: Point) {
        for line in paragraph.0 {
            let bounds = Rect {
                corner: corner + point(line.indent, 0.0),
                size: text::size(&line.text, line.style),
            };
            self.labels.push(Label {
                text: line.text,
                bounds,
                is_centred: false,
                title_of: None,
                style: line.style,
                origin: line.origin,
            });
            corner.y = bounds.end().y;
        }
    }

    /// Adds a node's loops, which lie in a column on its right. In a level that flows to the right,
    /// they lie in a row below it.
    pub(super) fn add_loops(&mut self, context: Context<'_>, node: usize) {
        let (context, bounds) = (context.outside(node), self.shapes[node].bounds);
        let (corner, size) = (context.turn(bounds.corner), context.turn(bounds.size));
        let x = corner.x + size.x;
        let mut top = corner.y + ((size.y - context.loops_size(node).y) / 2.0).floor();
        for &edge in &context.topology.loops[node] {
            let (label, height) = (&context.labels[edge], context.loop_size(edge).y);
            let y = top + height / 2.0;
            let points = [
                point(x, y - 7.0),
                point(x + 28.0, y - 13.0),
                point(x + 28.0, y + 13.0),
                point(x, y + 7.0),
            ];
            self.links.push(Link {
                ends: [node, node],
                points: points.map(|at| context.turn(at)).to_vec(),
                origin: context.figure.edges[edge].origin.clone(),
            });
            let at = point(x + LOOP_WIDTH, (y - context.turn(label.size()).y / 2.0).floor());
            self.write(label.clone(), context.turn(at));
            top += height;
        }
    }

    fn add_link(&mut self, context: Context<'_>, edge: usize) {
        // All the levels that one edge passes flow the same way.
        let context = context.inside(context.topology.arcs[edge][0].node);
        let mut stops: Vec<Point> = Vec::new();
        for &ArcId { node, arc } in &context.topology.arcs[edge] {
            let Route { points, label } = &context.layouts[node].content.routes[arc];
            let (inset, first) = (self.inset(context, node), stops.len());
            stops.extend(points.iter().map(|at| context.turn(inset + *at)));
            if context.topology.levels[node].arcs[arc].is_reversed {
                stops[first..].reverse();
            }
            if let Some(corner) = label {
                self.write(context.labels[edge].clone(), inset + *corner);
            }
        }
        let ends = context.figure.edges[edge].nodes();
        let [start, end] = [(0, stops[0]), (1, stops[stops.len() - 1])].map(|(tip, nearest)| {
            let bounds = self.shapes[ends[tip]].bounds;
            let is_top = context.topology.sides[edge][tip] == TOP;
            let corner = if is_top { bounds.corner } else { bounds.end() };
            point(nearest.x, context.turn(corner).y)
        });
        let points = curve([start].into_iter().chain(stops).chain([end]))
            .into_iter()
            .map(|at| context.turn(at))
            .collect();
        self.links.push(Link { ends, points, origin: context.figure.edges[edge].origin.clone() });
    }
}

/// A curve that passes each stop upright. Between two at one height, it turns back.
fn curve(stops: impl Iterator<Item = Point>) -> Vec<Point> {
    let (mut points, mut heading) = (Vec::<Point>::new(), 1.0_f64);
    for to in stops {
        let Some(from) = points.last().copied() else {
            points.push(to);
            continue;
        };
        let (is_straight, is_level) = ((to.x - from.x).abs() < 0.01, (to.y - from.y).abs() < 0.01);
        if is_straight && is_level {
            continue;
        }
        if is_level {
            let (run, reach) = (
                from.y + heading * TURN,
                (to.x - from.x).signum() * TURN.min((to.x - from.x).abs() / 2.0),
            );
            let (first, second) = (point(from.x + reach, run), point(to.x - reach, run));
            points.extend([
                point(from.x, run),
                point(from.x, run),
                first,
                first,
                second,
                second,
                point(to.x, run),
                point(to.x, run),
                to,
            ]);
            heading = -heading;
            continue;
        }
        let bend = from.y.midpoint(to.y);
        heading = (to.y - from.y).signum();
        // Straight stretches that follow one another are joined.
        let from = match points[..] {
            [.., before, _, _, _]
                if is_straight
                    && (from.y - before.y) * heading > 0.0
                    && (before.x - from.x).abs() < 0.01 =>
            {
                points.truncate(points.len() - 3);
                before
            }
            _ => from,
        };
        points.extend([point(from.x, bend), point(to.x, bend), to]);
    }
    points
}
