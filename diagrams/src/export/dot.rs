//! A figure in the language of Graphviz.

use std::collections::BTreeSet;

use super::{Visit, lines, walk};
use crate::figure::{Edge, Figure, Node, Notation, ROOT};
use crate::scene::ShapeKind;
use crate::text::printable;

/// The places in an edge's `ends`.
const TAIL: usize = 0;
const HEAD: usize = 1;

/// A node with children is a cluster. Edges cannot end at a cluster, so it has hidden points for them,
/// and they are cut off at its border. Graphviz cuts only an edge whose other end is outside. So an
/// edge between a cluster and itself, or what is in it, makes a turn outside, at a point of no size.
pub(crate) fn dot(figure: &Figure) -> String {
    // For each cluster, its hidden points, and the turns outside it.
    let mut points: Vec<BTreeSet<String>> = vec![BTreeSet::new(); figure.nodes.len()];
    let mut turns: Vec<Vec<String>> = vec![Vec::new(); figure.nodes.len()];
    let mut arrows: Vec<String> = Vec::new();
    for (number, edge) in figure.edges.iter().enumerate() {
        let nodes = edge.ends.map(|end| end.node);
        let common = figure.common(nodes[TAIL], nodes[HEAD]);
        let is_turning = nodes.contains(&common) && is_cluster(figure, common);
        let mut names = [TAIL, HEAD].map(|which| end(figure, edge, which));
        for which in [TAIL, HEAD] {
            // With a point of its own, an edge does not meet the border where all others do.
            if is_turning && nodes[which] == common {
                names[which] = format!("{}{number}", ["tail", "head"][which]);
                points[common].insert(names[which].clone());
            } else if is_cluster(figure, nodes[which]) {
                points[nodes[which]].insert(format!("n{}", nodes[which]));
            }
        }
        if is_turning {
            let turn = format!("turn{number}");
            arrows.extend(turning_arrow(figure, edge, &names, &turn));
            turns[common].push(turn);
        } else {
            arrows.push(arrow(figure, edge, &names));
        }
    }
    let open_cluster = |number: usize, indent: &str| {
        let node = &figure.nodes[number];
        let mut lines: Vec<String> = Vec::new();
        for turn in &turns[number] {
            lines.push(format!("{indent}{turn} [shape=point, width=0];"));
        }
        let hidden: String = points[number]
            .iter()
            .map(|name| format!(" {name} [shape=point, style=invis];"))
            .collect();
        lines.push(format!("{indent}subgraph cluster_{number} {{"));
        lines.push(format!("{indent}  label={}; style={};{hidden}", label(node), style(node.kind)));
        lines
    };

    // The root has a border only if an edge needs one.
    let has_frame = !points[ROOT].is_empty();
    let mut out = vec![
        "digraph {".to_owned(),
        format!(
            "  compound=true; labelloc=t; fontname=Helvetica; rankdir={}; label={};",
            if figure.is_across() { "LR" } else { "TB" },
            if has_frame { "\"\"".to_owned() } else { label(&figure.nodes[ROOT]) }
        ),
        "  node [fontname=Helvetica, fontsize=11]; edge [fontname=Helvetica, fontsize=10];"
            .to_owned(),
    ];
    if has_frame {
        out.extend(open_cluster(ROOT, "  "));
    }
    for (visit, indent) in walk(figure) {
        match visit {
            Visit::Enter(number) if is_cluster(figure, number) => {
                out.extend(open_cluster(number, &indent))
            }
            Visit::Enter(number) => {
                out.push(format!("{indent}n{number} [{}];", attributes(&figure.nodes[number])));
            }
            Visit::Leave(number) if is_cluster(figure, number) => out.push(format!("{indent}}}")),
            Visit::Leave(_) => {}
        }
    }
    if has_frame {
        out.push("  }".to_owned());
    }
    out.extend(arrows);
    out.join("\n") + "\n}\n"
}

fn is_cluster(figure: &Figure, node: usize) -> bool {
    node == ROOT || !figure.nodes[node].children.is_empty()
}

fn style(kind: ShapeKind) -> &'static str {
    match kind {
        ShapeKind::Region => "dashed",
        ShapeKind::State | ShapeKind::Composite | ShapeKind::Port => "rounded",
        _ => "solid",
    }
}

fn attributes(node: &Node) -> String {
    match node.kind {
        ShapeKind::Initial => "shape=point, width=0.15".to_owned(),
        ShapeKind::Bar => {
            "shape=box, style=filled, fillcolor=black, height=0.06, label=\"\"".to_owned()
        }
        ShapeKind::History => format!("shape=circle, width=0.3, margin=0, label={}", label(node)),
        ShapeKind::Block | ShapeKind::Chart => format!("shape=record, label=\"{}\"", record(node)),
        kind => format!(
            "shape=box, style={}{}, label={}",
            style(kind),
            if node.is_final { ", peripheries=2" } else { "" },
            label(node)
        ),
    }
}

/// A block's inputs, its heading and its outputs, in three columns.
fn record(node: &Node) -> String {
    let field = |text: &str| {
        "{}|<>"
            .chars()
            .fold(escape(text), |text, special| text.replace(special, &format!("\\{special}")))
    };
    let [inputs, outputs] = [true, false].map(|is_input| {
        let pins = node.pins.iter().enumerate().filter(|(_, pin)| pin.is_input == is_input);
        pins.map(|(number, pin)| format!("<p{number}>{}", field(&pin.name)))
            .collect::<Vec<String>>()
            .join("|")
    });
    let heading = lines(node).map(|line| field(&line)).collect::<Vec<String>>().join("\\n");
    let columns = [inputs, heading, outputs]
        .into_iter()
        .filter(|column| !column.is_empty())
        .map(|column| format!("{{{column}}}"));
    format!("{{{}}}", columns.collect::<Vec<String>>().join("|"))
}

/// An edge between the nodes with these `names`.
fn arrow(figure: &Figure, edge: &Edge, names: &[String; 2]) -> String {
    let mut attributes = Vec::from_iter(clip(figure, edge.ends[TAIL].node, "ltail"));
    attributes.extend(clip(figure, edge.ends[HEAD].node, "lhead"));
    attributes.extend(edge_label(edge));
    statement(&names[TAIL], &names[HEAD], &attributes)
}

/// The two halves of an edge that meet at `turn`. Both start there, so that Graphviz puts it above the cluster.
fn turning_arrow(figure: &Figure, edge: &Edge, names: &[String; 2], turn: &str) -> [String; 2] {
    let mut halves = [vec!["dir=none".to_owned()], Vec::new()];
    for which in [TAIL, HEAD] {
        halves[which].push("tailclip=false".to_owned());
        halves[which].extend(clip(figure, edge.ends[which].node, "lhead"));
    }
    // A node comes after those around it. The half that ends at the outer one is short, and gets the label.
    let outer = if edge.ends[TAIL].node < edge.ends[HEAD].node { TAIL } else { HEAD };
    halves[outer].extend(edge_label(edge));
    [TAIL, HEAD].map(|which| statement(turn, &names[which], &halves[which]))
}

/// The node at the `TAIL` or the `HEAD` of an edge, with its port.
fn end(figure: &Figure, edge: &Edge, which: usize) -> String {
    let pin = edge.ends[which].pin.map(|pin| format!(":p{pin}")).unwrap_or_default();
    let side = if figure.notation == Notation::System { [":e", ":w"][which] } else { "" };
    format!("n{}{pin}{side}", edge.ends[which].node)
}

/// The `attribute` that cuts an edge off at the border of `node`, if that is a cluster.
fn clip(figure: &Figure, node: usize, attribute: &str) -> Option<String> {
    if is_cluster(figure, node) { Some(format!("{attribute}=cluster_{node}")) } else { None }
}

fn edge_label(edge: &Edge) -> Option<String> {
    if edge.label.is_empty() {
        None
    } else {
        Some(format!("label=\"{}\"", escape(&edge.label.join(" "))))
    }
}

fn statement(from: &str, to: &str, attributes: &[String]) -> String {
    if attributes.is_empty() {
        format!("  {from} -> {to};")
    } else {
        format!("  {from} -> {to} [{}];", attributes.join(", "))
    }
}

fn label(node: &Node) -> String {
    format!("\"{}\"", lines(node).map(|line| escape(&line)).collect::<Vec<String>>().join("\\n"))
}

/// Escapes a text for a quoted string. Graphviz reads entities in a label too.
fn escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
