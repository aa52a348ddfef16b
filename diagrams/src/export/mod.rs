//! Diagrams as text, for other programs. In each format, users' names stay text.

mod dot;
mod mermaid;
mod svg;

pub(crate) use self::dot::dot;
pub(crate) use self::mermaid::mermaid;

use crate::figure::{Figure, Node, ROOT};

/// A step of a walk through a figure's tree.
enum Visit {
    Enter(usize),
    Leave(usize),
}

/// Visits the nodes below the root, each with the indentation of its depth. The walk does not
/// recurse, so a figure may be of any depth.
fn walk(figure: &Figure) -> impl Iterator<Item = (Visit, String)> {
    let below = |node: usize, depth: usize| {
        figure.nodes[node].children.iter().rev().map(move |child| (Visit::Enter(*child), depth + 1))
    };
    let mut pending: Vec<(Visit, usize)> = below(ROOT, 0).collect();
    std::iter::from_fn(move || {
        let (visit, depth) = pending.pop()?;
        if let Visit::Enter(node) = visit {
            pending.push((Visit::Leave(node), depth));
            pending.extend(below(node, depth));
        }
        Some((visit, "  ".repeat(depth.min(30))))
    })
}

/// A node's title, and then each of its notes.
fn lines(node: &Node) -> impl Iterator<Item = String> {
    [node.title.clone()].into_iter().chain(node.notes.iter().map(|(parts, _)| parts.join(" ")))
}
