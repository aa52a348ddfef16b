//! From a figure to a scene.
//!
//! 1. [`plan`] decides, for the children of each node, which lie above which. An edge that crosses
//!    borders is split into an *arc* for each level that it passes, which meet at *gates*.
//! 2. From the innermost nodes outward, [`layers`] has dagre place the children of one node and
//!    routes the arcs between them, or [`tiles`] puts regions side by side. [`frame`] adds the title.
//!    So a node's size is known before it is placed, and nothing can stick out of it or overlap.
//! 3. [`assemble`] adds up the offsets, and joins each edge's arcs into one curve.
//!
//! It is all worded for a flow downward. A figure that flows to the right is turned on the way in and out.

mod assemble;
mod frame;
mod layers;
mod level;
mod plan;
mod routes;
mod tiles;

use std::collections::HashMap;

use harelay_statecharts::Diagnostic;

use self::plan::Plan;
use crate::figure::Figure;
use crate::geometry::{Point, Rect, point};
use crate::text::Paragraph;
use crate::{Scene, TextStyle};

/// Of nodes and edges together, and of the ranks that all edges pass.
const LARGEST: usize = 20_000;

/// One end of an edge: its number, and 0 for its tail or 1 for its head.
type Tip = (usize, usize);

/// The top and the bottom, as indexes.
const TOP: usize = 0;
const BOTTOM: usize = 1;

/// A node with all that is in it, measured from its own corner.
#[derive(Clone, Debug, Default)]
struct Block {
    size: Point,
    heading: Paragraph,
    heading_at: Point,
    /// Where the content's corner is.
    inset: Point,
    content: Content,
}

/// The children of a node and the arcs between them, measured from the content's corner.
#[derive(Clone, Debug, Default)]
struct Content {
    size: Point,
    /// Where each child is.
    children: Vec<Rect>,
    /// For each arc, its points from the top down, and the corner of its label.
    routes: Vec<(Vec<Point>, Option<Point>)>,
    /// How far along its side each edge passes that goes on to something inside.
    gates: HashMap<Tip, f64>,
}

pub(crate) fn lay_out(mut figure: Figure) -> Result<Scene, Diagnostic> {
    check_size(figure.nodes.len() + figure.edges.len(), "shapes and links")?;
    let plan = Plan::within_budget(&mut figure);
    check_size(plan.lengths().sum(), "stretches of line")?;
    let labels: Vec<Paragraph> = figure
        .edges
        .iter()
        .map(|edge| Paragraph::default().with(&edge.label, TextStyle::LINK, &edge.origin))
        .collect();
    let mut blocks: Vec<Block> = vec![Block::default(); figure.nodes.len()];
    for node in (0..figure.nodes.len()).rev() {
        let board = Board { figure: &figure, plan: &plan, labels: &labels, blocks: &blocks };
        let content = if figure.nodes[node].is_tiled {
            tiles::arrange(board, node)
        } else {
            layers::arrange(board, node)
        };
        blocks[node] = frame::around(board, node, content);
    }
    Ok(assemble::scene(Board { figure: &figure, plan: &plan, labels: &labels, blocks: &blocks }))
}

fn check_size(count: usize, what: &str) -> Result<(), Diagnostic> {
    let error = || {
        Diagnostic::error(format!("{count} {what} are past the limit of {LARGEST} for a picture"))
    };
    if count > LARGEST { Err(error().with_hint("DOT and Mermaid have no limit")) } else { Ok(()) }
}

/// What is known so far.
#[derive(Clone, Copy)]
struct Board<'a> {
    figure: &'a Figure,
    plan: &'a Plan,
    /// By edge.
    labels: &'a [Paragraph],
    /// By node.
    blocks: &'a [Block],
}

impl Board<'_> {
    fn turn(self, at: Point) -> Point {
        at.turned(self.figure.is_across())
    }

    /// How far along a node's side an edge must meet it, if a gate or a pin says so.
    fn fixed_offset(self, node: usize, tip: Tip) -> Option<f64> {
        let (block, end) = (&self.blocks[node], self.figure.edges[tip.0].ends[tip.1]);
        let gate = block.content.gates.get(&tip).map(|offset| self.turn(block.inset).x + offset);
        gate.or(end
            .pin
            .filter(|_| end.node == node)
            .map(|pin| frame::pin_height(&self.figure.nodes[node], block, pin)))
    }

    /// The room that one of a node's loops takes beside it.
    fn loop_size(self, edge: usize) -> Point {
        let label = self.labels[edge].size();
        point(label.x + assemble::LOOP_WIDTH, label.y.max(20.0) + 6.0)
    }

    /// The same for all of them.
    fn loops_size(self, node: usize) -> Point {
        let each = self.plan.loops[node].iter().map(|edge| self.loop_size(*edge));
        each.fold(Point::default(), |all, one| point(all.x.max(one.x), all.y + one.y))
    }
}
