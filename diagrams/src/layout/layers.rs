//! Places the children of one node in layers. dagre finds their order and how far along each lies.

use std::collections::{HashMap, HashSet};

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Ranker};

use super::level::{Arc, Level, Vertex};
use super::routes::Part;
use super::{BOTTOM, Board, Content, TOP};
use crate::geometry::{Point, Rect, point};

/// Between connected parts.
const GAP: f64 = 28.0;
/// With more arcs than this, dagre takes too long to find the ranks by its best method.
const LARGE: usize = 60;
/// Between a line and its label.
pub(super) const LABEL_GAP: f64 = 6.0;

/// The connected parts lie side by side. If no edge has to get out, they also wrap into rows.
pub(super) fn arrange(board: Board<'_>, node: usize) -> Content {
    let level = &board.plan.levels[node];
    let parts: Vec<Part> = level
        .parts
        .iter()
        .map(|(vertices, arcs)| {
            Part::new(board, level, (vertices, arcs), spread(board, level, vertices, arcs))
        })
        .collect();
    let area: f64 = parts.iter().map(|part| (part.size.x + GAP) * (part.size.y + GAP)).sum();
    let has_gates = level.vertices.iter().any(|vertex| matches!(vertex, Vertex::Gate(..)));
    let widest = if has_gates { f64::INFINITY } else { (1.4 * area.sqrt()).max(600.0) };

    let mut content = Content {
        children: vec![Rect::default(); board.figure.nodes[node].children.len()],
        routes: vec![(Vec::new(), None); level.arcs.len()],
        ..Content::default()
    };
    let (mut corner, mut size) = (Point::default(), Point::default());
    for part in parts {
        if corner.x > 0.0 && corner.x + part.size.x > widest {
            corner = point(0.0, size.y + GAP);
        }
        for (vertex, bounds) in part.children {
            content.children[vertex] =
                Rect { corner: board.turn(corner + bounds.corner), size: board.turn(bounds.size) };
        }
        content.gates.extend(part.gates.into_iter().map(|(tip, offset)| (tip, corner.x + offset)));
        for (arc, points, label) in part.routes {
            let place = |at: Point| board.turn(corner + at);
            content.routes[arc] = (points.into_iter().map(place).collect(), label.map(place));
        }
        size = point(size.x.max(corner.x + part.size.x), size.y.max(corner.y + part.size.y));
        corner.x += part.size.x + GAP;
    }
    Content { size: board.turn(size), ..content }
}

/// How far along its layer each thing of a connected part lies.
pub(super) struct Spread {
    /// The left side of each vertex, in the order of the part's.
    pub(super) vertices: Vec<f64>,
    /// For each arc, where it passes each rank between its ends, and each half rank.
    pub(super) arcs: Vec<Vec<f64>>,
}

/// With the loops beside it.
pub(super) fn room(board: Board<'_>, vertex: Vertex) -> Point {
    let Vertex::Child(node) = vertex else { return Point::default() };
    board.turn(board.blocks[node].size) + point(board.loops_size(node).x, 0.0)
}

/// With the gap before it, if there is one.
pub(super) fn label_size(board: Board<'_>, arc: Arc) -> Point {
    let label = &board.labels[arc.edge];
    if arc.has_label && !label.0.is_empty() {
        board.turn(label.size()) + point(LABEL_GAP, 0.0)
    } else {
        Point::default()
    }
}

/// dagre knows nothing of gates and pins, but where it finds no better order it keeps the one given.
fn by_gates(
    board: Board<'_>,
    level: &Level,
    vertices: &[usize],
    arcs: &[usize],
) -> (Vec<usize>, Vec<usize>) {
    let off_centre = |arc: Arc, side: usize| match level.vertices[arc.ends[side]] {
        child @ Vertex::Child(node) => {
            board.fixed_offset(node, arc.tip(side)).map_or(0.0, |x| x / room(board, child).x - 0.5)
        }
        _ => 0.0,
    };
    let mut pulls: HashMap<usize, f64> = vertices.iter().map(|vertex| (*vertex, 0.0)).collect();
    for (arc, side) in
        arcs.iter().flat_map(|arc| [TOP, BOTTOM].map(|side| (level.arcs[*arc], side)))
    {
        *pulls.entry(arc.ends[side]).or_default() += off_centre(arc, 1 - side);
    }
    let pull =
        |arc: &usize| off_centre(level.arcs[*arc], TOP) + off_centre(level.arcs[*arc], BOTTOM);
    let (mut vertices, mut arcs) = (vertices.to_vec(), arcs.to_vec());
    vertices.sort_by(|a, b| pulls[a].total_cmp(&pulls[b]));
    arcs.sort_by(|a, b| pull(a).total_cmp(&pull(b)));
    (vertices, arcs)
}

fn spread(board: Board<'_>, level: &Level, vertices: &[usize], arcs: &[usize]) -> Spread {
    if arcs.is_empty() {
        return Spread { vertices: vec![0.0], arcs: Vec::new() };
    }
    let mut graph: Graph<NodeLabel, EdgeLabel> =
        Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    let width = |vertex: &usize| room(board, level.vertices[*vertex]).x;
    let (sorted_vertices, sorted_arcs) = by_gates(board, level, vertices, arcs);
    for vertex in &sorted_vertices {
        graph.set_node(
            format!("v{vertex}"),
            Some(NodeLabel { width: width(vertex), height: 10.0, ..NodeLabel::default() }),
        );
    }
    let names =
        |arc: usize| (level.arcs[arc].ends.map(|vertex| format!("v{vertex}")), format!("a{arc}"));
    for number in sorted_arcs {
        let (arc, ([upper, lower], name)) = (level.arcs[number], names(number));
        let Point { x: width, y: height } = label_size(board, arc);
        // With each arc as short as it may be, dagre has no choice but the plan's ranks.
        let label = EdgeLabel {
            minlen: level.span(arc),
            width,
            height,
            labelpos: LabelPos::Right,
            label_offset: 0.0,
            ..EdgeLabel::default()
        };
        graph.set_edge(upper, lower, Some(label), Some(&name));
    }
    let ranker = if arcs.len() > LARGE {
        add_spine(&mut graph, level, vertices, arcs);
        Ranker::LongestPath
    } else {
        Ranker::NetworkSimplex
    };
    let options = LayoutOptions {
        ranker,
        nodesep: 26.0,
        edgesep: 14.0,
        tie_keep_first: true,
        ..LayoutOptions::default()
    };
    // It recurses along each path.
    let stack = (64 << 10)
        + (4 << 10)
            * arcs.iter().map(|arc| 2 * level.span(level.arcs[*arc]) as usize).sum::<usize>();
    stacker::maybe_grow(stack, stack, || dagre::layout(&mut graph, Some(options)));

    let left = |vertex: &usize| {
        graph.node(&format!("v{vertex}")).and_then(|node| node.x).unwrap_or(0.0)
            - width(vertex) / 2.0
    };
    let passes = |number: &usize| {
        let ([upper, lower], name) = names(*number);
        let points = graph.edge(&upper, &lower, Some(&name)).map_or(&[][..], |edge| &edge.points);
        let count = 2 * level.span(level.arcs[*number]) as usize - 1;
        (1..=count).map(|nth| points.get(nth).map_or(0.0, |at| at.x.round())).collect()
    };
    Spread {
        vertices: vertices.iter().map(left).map(f64::round).collect(),
        arcs: arcs.iter().map(passes).collect(),
    }
}

/// dagre's quick method sinks each vertex as far as it can. So those with nothing below them are
/// propped up, on a hidden chain that has a vertex in each rank.
fn add_spine(
    graph: &mut Graph<NodeLabel, EdgeLabel>,
    level: &Level,
    vertices: &[usize],
    arcs: &[usize],
) {
    let uppers: HashSet<usize> = arcs.iter().map(|arc| level.arcs[*arc].ends[TOP]).collect();
    let last = vertices.iter().map(|vertex| level.ranks[*vertex]).max().unwrap_or(0);
    let sinks =
        vertices.iter().filter(|vertex| !uppers.contains(vertex) && level.ranks[**vertex] < last);
    let props = sinks.clone().map(|vertex| (format!("v{vertex}"), level.ranks[*vertex] + 1));
    let first = sinks.map(|vertex| level.ranks[*vertex] + 1).min().unwrap_or(last);
    for (upper, rank) in props.chain((first..last).map(|rank| (format!("s{rank}"), rank + 1))) {
        graph.set_node(format!("s{rank}"), Some(NodeLabel::default()));
        graph.set_edge(upper, format!("s{rank}"), Some(EdgeLabel::default()), None);
    }
}
