//! From a figure to a scene.
//!
//! 1. [`topology`] decides, for the children of each node, which lie above which. An edge that crosses
//!    borders is split into an *arc* for each level that it passes, which meet at *gates*.
//! 2. From the innermost nodes outward, [`layers`] has dagre place the children of one node and
//!    routes the arcs between them, or [`tiles`] puts regions side by side. [`frame`] adds the title.
//!    So a node's size is known before it is placed, and nothing can stick out of it or overlap.
//! 3. [`assemble`] adds up the offsets, and joins each edge's arcs into one curve.
//!
//! The layout is worded for a flow downward. A level that flows to the right is turned on the way
//! in and out. [`fit`] chooses those levels for a window's shape.
//!
//! A chart whose text says where its states are is laid out by [`given`] instead.

mod assemble;
mod fit;
mod frame;
mod given;
mod layers;
mod level;
mod routes;
mod tiles;
mod topology;

use std::collections::HashMap;

use harelay_source::{Diagnostic, code};

use self::topology::Topology;
use crate::figure::{Edge, Figure, Notation, ROOT};
use crate::geometry::{Point, Rect, point};
use crate::scene::Scene;
use crate::text::{Paragraph, TextStyle};

/// The limit on nodes and edges together, and on the ranks that all edges pass.
const LARGEST: usize = 20_000;

/// An end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Tip {
    edge: usize,
    /// 0 for the tail, or 1 for the head.
    end: usize,
}

/// The top and the bottom, as indexes.
const TOP: usize = 0;
const BOTTOM: usize = 1;

/// A node with all that is in it, measured from its own corner.
#[derive(Clone, Debug, Default)]
struct NodeLayout {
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
    /// The route of each arc.
    routes: Vec<Route>,
    /// How far along its side each edge passes that goes on to something inside.
    gates: HashMap<Tip, f64>,
}

/// Where an arc is drawn.
#[derive(Clone, Debug, Default)]
struct Route {
    /// The points, from the top down.
    points: Vec<Point>,
    /// The corner of the label, if the arc has one.
    label: Option<Point>,
}

/// Lays a figure out, if possible for a window whose width is `aspect` times its height.
pub(crate) fn lay_out(figure: &Figure, aspect: Option<f64>) -> Result<Scene, Diagnostic> {
    check_size(figure.nodes.len() + figure.edges.len(), "shapes and links")?;
    if figure.has_positions() {
        return Ok(given::lay_out(figure));
    }
    let mut figure = figure.clone();
    let topology = Topology::within_budget(&mut figure);
    check_size(topology.lengths().sum(), "stretches of line")?;
    let labels = link_labels(&figure);
    let directions = match aspect {
        Some(aspect) if aspect > 0.0 && figure.notation == Notation::Chart => {
            fit::directions(&figure, &topology, aspect, |directions| {
                node_layouts(Context::new(&figure, &topology, &labels, directions))[ROOT].size
            })
        }
        _ => vec![figure.is_across(); figure.nodes.len()],
    };
    let context = Context::new(&figure, &topology, &labels, &directions);
    Ok(assemble::scene(Context { layouts: &node_layouts(context), ..context }))
}

fn link_labels(figure: &Figure) -> Vec<Paragraph> {
    let label = |edge: &Edge| Paragraph::default().with(&edge.label, TextStyle::LINK, &edge.origin);
    figure.edges.iter().map(label).collect()
}

/// Lays each node out, the innermost first.
fn node_layouts(context: Context<'_>) -> Vec<NodeLayout> {
    let nodes = &context.figure.nodes;
    let mut layouts: Vec<NodeLayout> = vec![NodeLayout::default(); nodes.len()];
    for node in (0..nodes.len()).rev() {
        let context = Context { layouts: &layouts, ..context.inside(node) };
        let content = if nodes[node].is_tiled {
            tiles::arrange(context, node)
        } else {
            layers::arrange(context, node)
        };
        layouts[node] = frame::around(context, node, content);
    }
    layouts
}

fn check_size(count: usize, what: &str) -> Result<(), Diagnostic> {
    if count <= LARGEST {
        return Ok(());
    }
    let message = format!("{count} {what} are past the limit of {LARGEST} for a picture");
    Err(code::LIMIT.error(message).with_hint("DOT and Mermaid have no limit"))
}

/// What the layout knows so far.
#[derive(Clone, Copy)]
struct Context<'a> {
    figure: &'a Figure,
    topology: &'a Topology,
    /// The label of each edge.
    labels: &'a [Paragraph],
    /// The layout of each node.
    layouts: &'a [NodeLayout],
    /// For each node, whether its level flows to the right.
    directions: &'a [bool],
    /// Whether the level at hand flows to the right.
    is_across: bool,
}

impl<'a> Context<'a> {
    /// The context of the outermost level, before any node is laid out.
    fn new(
        figure: &'a Figure,
        topology: &'a Topology,
        labels: &'a [Paragraph],
        directions: &'a [bool],
    ) -> Self {
        Self { figure, topology, labels, layouts: &[], directions, is_across: directions[ROOT] }
    }

    /// The context of the level of a node's children.
    fn inside(self, node: usize) -> Self {
        Self { is_across: self.directions[node], ..self }
    }

    /// The context of the level in which a node lies.
    fn outside(self, node: usize) -> Self {
        self.inside(self.figure.nodes[node].parent)
    }

    fn turn(self, at: Point) -> Point {
        at.turned(self.is_across)
    }

    /// How far along a node's side an edge must meet it, if a gate or a pin says so.
    fn fixed_offset(self, node: usize, tip: Tip) -> Option<f64> {
        let (layout, end) = (&self.layouts[node], self.figure.edges[tip.edge].ends[tip.end]);
        if let Some(offset) = layout.content.gates.get(&tip) {
            return Some(self.turn(layout.inset).x + offset);
        }
        match end.pin {
            Some(pin) if end.node == node => {
                Some(frame::pin_height(&self.figure.nodes[node], layout, pin))
            }
            _ => None,
        }
    }

    /// The room that one of a node's loops takes beside it.
    fn loop_size(self, edge: usize) -> Point {
        let label = self.turn(self.labels[edge].size());
        point(label.x + assemble::LOOP_WIDTH, label.y.max(20.0) + 6.0)
    }

    /// The room that all of a node's loops take beside it.
    fn loops_size(self, node: usize) -> Point {
        let each = self.topology.loops[node].iter().map(|edge| self.loop_size(*edge));
        each.fold(Point::default(), |all, one| point(all.x.max(one.x), all.y + one.y))
    }
}
