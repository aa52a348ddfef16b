//! A figure in the language of Graphviz.

use super::{Visit, lines, walk};
use crate::figure::{Edge, Figure, Node, Notation, ROOT};
use crate::scene::ShapeKind;
use crate::text::printable;

/// A node with children is a cluster. Edges cannot end at a cluster, so it has a hidden point for them.
pub(crate) fn dot(figure: &Figure) -> String {
    let mut out = vec![
        "digraph {".to_owned(),
        format!(
            "  compound=true; labelloc=t; fontname=Helvetica; rankdir={}; label={};",
            if figure.is_across() { "LR" } else { "TB" },
            label(&figure.nodes[ROOT])
        ),
        "  node [fontname=Helvetica, fontsize=11]; edge [fontname=Helvetica, fontsize=10];"
            .to_owned(),
    ];
    let mut has_edges = vec![false; figure.nodes.len()];
    for end in figure.edges.iter().flat_map(|edge| edge.ends) {
        has_edges[end.node] = true;
    }
    let point = |node: usize| {
        if has_edges[node] {
            format!(" n{node} [shape=point, style=invis];")
        } else {
            String::new()
        }
    };
    if has_edges[ROOT] {
        out.push(format!(" {}", point(ROOT)));
    }
    for (visit, indent) in walk(figure) {
        match visit {
            Visit::Enter(number) if figure.nodes[number].children.is_empty() => {
                out.push(format!("{indent}n{number} [{}];", attributes(&figure.nodes[number])));
            }
            Visit::Enter(number) => {
                let node = &figure.nodes[number];
                out.push(format!("{indent}subgraph cluster_{number} {{"));
                out.push(format!(
                    "{indent}  label={}; style={};{}",
                    label(node),
                    style(node.kind),
                    point(number)
                ));
            }
            Visit::Leave(number) if figure.nodes[number].children.is_empty() => {}
            Visit::Leave(_) => out.push(format!("{indent}}}")),
        }
    }
    out.extend(figure.edges.iter().map(|edge| arrow(figure, edge)));
    out.join("\n") + "\n}\n"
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

fn arrow(figure: &Figure, Edge { ends, label, .. }: &Edge) -> String {
    let common = figure.common(ends[0].node, ends[1].node);
    let clips = ends
        .iter()
        .zip(["ltail", "lhead"])
        .filter(|(end, _)| end.node != common && !figure.nodes[end.node].children.is_empty());
    let mut attributes: Vec<String> =
        clips.map(|(end, name)| format!("{name}=cluster_{}", end.node)).collect();
    if !label.is_empty() {
        attributes.push(format!("label=\"{}\"", escape(&label.join(" "))));
    }
    let side =
        |end: usize| if figure.notation == Notation::System { [":e", ":w"][end] } else { "" };
    let [from, to] = [0, 1].map(|end| {
        format!(
            "n{}{}{}",
            ends[end].node,
            ends[end].pin.map(|pin| format!(":p{pin}")).unwrap_or_default(),
            side(end)
        )
    });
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
