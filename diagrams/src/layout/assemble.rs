//! Puts the blocks into one another, as a scene.

use super::frame::{FINAL_MARK, PADDING, pin_height};
use super::{Board, TOP, tiles};
use crate::figure::ROOT;
use crate::geometry::{Point, Rect, point};
use crate::text::{self, Paragraph};
use crate::{Label, Link, Origin, Scene, Shape, ShapeKind, TextStyle};

/// From a node's side to the label of a loop.
pub(super) const LOOP_WIDTH: f64 = 27.0;
/// The radius of the corners of a turn.
const TURN: f64 = 12.0;
const PIN: f64 = 7.0;

/// The shapes of the nodes have the nodes' own numbers.
pub(super) fn scene(board: Board<'_>) -> Scene {
    let shapes = board.figure.nodes.iter().enumerate().map(|(number, node)| Shape {
        kind: node.kind,
        bounds: Rect { size: board.blocks[number].size, ..Rect::default() },
        parent: Some(node.parent).filter(|_| number != ROOT),
        origin: node.origin.clone(),
    });
    let mut scene = Scene {
        shapes: shapes.collect(),
        dividers: Vec::new(),
        links: Vec::new(),
        labels: Vec::new(),
    };
    for node in 0..board.figure.nodes.len() {
        scene.place_children(board, node);
        scene.decorate(board, node);
        scene.add_loops(board, node);
    }
    (0..board.figure.edges.len())
        .filter(|edge| !board.plan.arcs[*edge].is_empty())
        .for_each(|edge| scene.add_link(board, edge));
    scene
}

impl Scene {
    fn inset(&self, board: Board<'_>, node: usize) -> Point {
        self.shapes[node].bounds.corner + board.blocks[node].inset
    }

    fn place_children(&mut self, board: Board<'_>, node: usize) {
        let (children, inset) = (&board.figure.nodes[node].children, self.inset(board, node));
        let placed = children.iter().zip(&board.blocks[node].content.children);
        let mut placed: Vec<(Rect, bool)> = placed
            .map(|(child, bounds)| {
                (
                    Rect { corner: inset + bounds.corner, ..*bounds },
                    self.shapes[*child].kind == ShapeKind::Region,
                )
            })
            .collect();
        if board.figure.nodes[node].is_tiled {
            self.dividers.extend(tiles::stretch(&mut placed, self.shapes[node].bounds));
        }
        children
            .iter()
            .zip(placed)
            .for_each(|(child, (bounds, _))| self.shapes[*child].bounds = bounds);
    }

    /// Its heading, its pins, and the mark of a final state.
    fn decorate(&mut self, board: Board<'_>, number: usize) {
        let (node, block, bounds) =
            (&board.figure.nodes[number], &board.blocks[number], self.shapes[number].bounds);
        let is_plain = node.children.is_empty() && node.kind != ShapeKind::Region && !node.is_final;
        let first = self.labels.len();
        let spare = if node.kind == ShapeKind::Relay {
            (bounds.size.y - block.heading.size().y) / 2.0 - block.heading_at.y
        } else {
            0.0
        };
        self.write(&block.heading, bounds.corner + block.heading_at + point(0.0, spare));
        for label in self.labels[first..]
            .iter_mut()
            .filter(|label| is_plain && (label.style != TextStyle::NOTE || !node.pins.is_empty()))
        {
            let room = bounds.end().x - block.heading_at.x - label.bounds.corner.x;
            (label.is_centred, label.bounds.size.x) = (true, label.bounds.size.x.max(room));
        }
        if let Some(title) = self.labels.get_mut(first).filter(|title| title.text == node.title) {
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
        for (row, pin) in node.pins.iter().enumerate() {
            let (text, y) =
                (text::printable(&pin.name), bounds.corner.y + pin_height(node, block, row));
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

    fn write(&mut self, paragraph: &Paragraph, mut corner: Point) {
        for line in &paragraph.0 {
            let bounds = Rect {
                corner: corner + point(line.indent, 0.0),
                size: text::size(&line.text, line.style),
            };
            self.labels.push(Label {
                text: line.text.clone(),
                bounds,
                is_centred: false,
                title_of: None,
                style: line.style,
                origin: line.origin.clone(),
            });
            corner.y = bounds.end().y;
        }
    }

    /// They lie one below the other on its right.
    fn add_loops(&mut self, board: Board<'_>, node: usize) {
        let bounds = self.shapes[node].bounds;
        let (x, mut top) = (
            bounds.end().x,
            bounds.corner.y + ((bounds.size.y - board.loops_size(node).y) / 2.0).floor(),
        );
        for &edge in &board.plan.loops[node] {
            let (label, height) = (&board.labels[edge], board.loop_size(edge).y);
            let y = top + height / 2.0;
            let points = vec![
                point(x, y - 7.0),
                point(x + 28.0, y - 13.0),
                point(x + 28.0, y + 13.0),
                point(x, y + 7.0),
            ];
            self.links.push(Link {
                ends: [node, node],
                points,
                origin: board.figure.edges[edge].origin.clone(),
            });
            self.write(label, point(x + LOOP_WIDTH, (y - label.size().y / 2.0).floor()));
            top += height;
        }
    }

    fn add_link(&mut self, board: Board<'_>, edge: usize) {
        let mut stops: Vec<Point> = Vec::new();
        for &(node, arc) in &board.plan.arcs[edge] {
            let ((points, label), inset, first) =
                (&board.blocks[node].content.routes[arc], self.inset(board, node), stops.len());
            stops.extend(points.iter().map(|at| board.turn(inset + *at)));
            if board.plan.levels[node].arcs[arc].is_reversed {
                stops[first..].reverse();
            }
            label.iter().for_each(|corner| self.write(&board.labels[edge], inset + *corner));
        }
        let ends = board.figure.edges[edge].ends.map(|end| end.node);
        let [start, end] = [(0, stops[0]), (1, stops[stops.len() - 1])].map(|(tip, nearest)| {
            let bounds = self.shapes[ends[tip]].bounds;
            point(
                nearest.x,
                board
                    .turn(if board.plan.sides[edge][tip] == TOP {
                        bounds.corner
                    } else {
                        bounds.end()
                    })
                    .y,
            )
        });
        let points = curve([start].into_iter().chain(stops).chain([end]))
            .into_iter()
            .map(|at| board.turn(at))
            .collect();
        self.links.push(Link { ends, points, origin: board.figure.edges[edge].origin.clone() });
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
        // One straight stretch after another is one.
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
