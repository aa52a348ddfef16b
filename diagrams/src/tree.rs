//! A diagram as an indented list.

use std::collections::HashSet;

use harelay_statecharts::PartId;

use crate::figure::{Figure, ROOT};
use crate::origin::Origin;
use crate::scene::ShapeKind;

/// A row of [`Diagram::tree`](crate::Diagram::tree).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// How many rows this row lies within.
    pub depth: usize,
    /// The kind of the state or the component; `None` for a transition.
    pub kind: Option<ShapeKind>,
    /// The name to show. A transition's is without its source.
    pub title: String,
    /// What the row stands for.
    pub origin: Origin,
}

pub(crate) fn branches(figure: &Figure) -> Vec<Branch> {
    use ShapeKind::{Bar, Frame, History, Initial, Port};
    let mut leaving: Vec<Vec<&Origin>> = figure
        .nodes
        .iter()
        .map(|node| node.notes.iter().map(|(_, origin)| origin).collect())
        .collect();
    for edge in &figure.edges {
        leaving[edge.ends[0].node].push(&edge.origin);
    }
    // The depth of each node's children, and the states and transitions so far.
    let (mut depths, mut seen) = (vec![0; figure.nodes.len()], HashSet::<PartId>::new());
    let mut branches: Vec<Branch> = Vec::new();
    for (number, node) in figure.nodes.iter().enumerate() {
        if matches!(node.kind, Bar | History | Initial | Port) {
            continue;
        }
        depths[number] = depths[node.parent] + usize::from(number != ROOT);
        if let Some(part) = node.origin.part {
            seen.insert(part);
        }
        if node.kind != Frame {
            branches.push(Branch {
                depth: depths[node.parent],
                kind: Some(node.kind),
                title: node.title.clone(),
                origin: node.origin.clone(),
            });
        }
        leaving[number].sort_by_key(|origin| &origin.place);
        for &origin in &leaving[number] {
            if !origin.part.is_some_and(|part| seen.insert(part)) {
                continue;
            }
            let title = origin
                .name
                .strip_prefix(&node.origin.name)
                .unwrap_or(&origin.name)
                .trim_start()
                .to_owned();
            branches.push(Branch {
                depth: depths[number],
                kind: None,
                title,
                origin: origin.clone(),
            });
        }
    }
    branches
}
