//! Places the children of one node in layers. dagre finds their order and how far along each lies.

use std::collections::{HashMap, HashSet};

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Ranker};

use super::level::{Arc, Level, Subgraph, Vertex};
use super::routes::{Placement, Spread, label_size, room};
use super::{BOTTOM, Content, Context, Route, TOP};
use crate::geometry::{Point, Rect, point};

/// The gap between subgraphs.
const GAP: f64 = 28.0;
/// The most arcs for which dagre finds the ranks by its best method in good time.
const LARGE: usize = 60;

/// Places the children of a node. The connected subgraphs lie side by side. If no edge has to get
/// out, they also wrap into rows.
pub(super) fn arrange(context: Context<'_>, node: usize) -> Content {
    let level = &context.topology.levels[node];
    let placements: Vec<Placement> = level
        .subgraphs
        .iter()
        .map(|subgraph| Placement::new(context, level, subgraph, spread(context, level, subgraph)))
        .collect();
    let area: f64 =
        placements.iter().map(|placed| (placed.size.x + GAP) * (placed.size.y + GAP)).sum();
    let widest = if level.has_gates() { f64::INFINITY } else { (1.4 * area.sqrt()).max(600.0) };

    let mut content = Content {
        children: vec![Rect::default(); context.figure.nodes[node].children.len()],
        routes: vec![Route::default(); level.arcs.len()],
        ..Content::default()
    };
    let (mut corner, mut size) = (Point::default(), Point::default());
    for placed in placements {
        if corner.x > 0.0 && corner.x + placed.size.x > widest {
            corner = point(0.0, size.y + GAP);
        }
        for (vertex, bounds) in placed.children {
            content.children[vertex] = Rect {
                corner: context.turn(corner + bounds.corner),
                size: context.turn(bounds.size),
            };
        }
        content
            .gates
            .extend(placed.gates.into_iter().map(|(tip, offset)| (tip, corner.x + offset)));
        for (arc, Route { points, label }) in placed.routes {
            let place = |at: Point| context.turn(corner + at);
            content.routes[arc] =
                Route { points: points.into_iter().map(place).collect(), label: label.map(place) };
        }
        size = point(size.x.max(corner.x + placed.size.x), size.y.max(corner.y + placed.size.y));
        corner.x += placed.size.x + GAP;
    }
    Content { size: context.turn(size), ..content }
}

/// Sorts a subgraph by where its arcs meet gates and pins. dagre knows nothing of those, but where
/// it finds no better order it keeps the one given.
fn by_gates(context: Context<'_>, level: &Level, subgraph: &Subgraph) -> Subgraph {
    let Subgraph { mut vertices, mut arcs } = subgraph.clone();
    let off_centre = |arc: Arc, side: usize| match level.vertices[arc.ends[side]] {
        child @ Vertex::Child(node) => context
            .fixed_offset(node, arc.tip(side))
            .map_or(0.0, |x| x / room(context, child).x - 0.5),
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

    vertices.sort_by(|a, b| pulls[a].total_cmp(&pulls[b]));
    arcs.sort_by(|a, b| pull(a).total_cmp(&pull(b)));
    Subgraph { vertices, arcs }
}

fn spread(context: Context<'_>, level: &Level, subgraph: &Subgraph) -> Spread {
    let Subgraph { vertices, arcs } = subgraph;
    if arcs.is_empty() {
        return Spread { vertices: vec![0.0], arcs: Vec::new() };
    }
    let mut graph: Graph<NodeLabel, EdgeLabel> =
        Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    let width = |vertex: &usize| room(context, level.vertices[*vertex]).x;
    let sorted = by_gates(context, level, subgraph);
    for vertex in &sorted.vertices {
        graph.set_node(
            format!("v{vertex}"),
            Some(NodeLabel { width: width(vertex), height: 10.0, ..NodeLabel::default() }),
        );
    }
    let names =
        |arc: usize| (level.arcs[arc].ends.map(|vertex| format!("v{vertex}")), format!("a{arc}"));
    for number in sorted.arcs {
        let (arc, ([upper, lower], name)) = (level.arcs[number], names(number));
        let Point { x: width, y: height } = label_size(context, arc);
        // With each arc as short as it may be, dagre has no choice but the level's ranks.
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
    // dagre recurses along each path.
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

/// dagre's quick method sinks each vertex as far as it can. So the vertices with nothing below are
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
