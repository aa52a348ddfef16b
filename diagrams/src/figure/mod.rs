//! What a diagram has, before anything has a position.

mod chart;
mod labels;
mod network;
mod system;

use std::collections::HashMap;

use harelay_model::{Course, Position};

pub(crate) use self::chart::of_chart;
pub(crate) use self::network::of_network;
pub(crate) use self::system::of_plan;
use crate::origin::Origin;
use crate::scene::ShapeKind;

/// The frame around all.
pub(crate) const ROOT: usize = 0;

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(crate) notation: Notation,
    /// The nodes, each after its parent.
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    /// The courses that the text gives to edges, by the edges' numbers.
    pub(crate) courses: HashMap<usize, Course>,
}

/// The conventions by which a figure is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// A chart flows downward.
    Chart,
    /// A network flows to the right.
    Network,
    /// A system flows to the right, and its edges always leave on the right and enter on the left.
    System,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) kind: ShapeKind,
    pub(crate) title: String,
    /// Phrases below the title, each in its parts.
    pub(crate) notes: Vec<(Vec<String>, Origin)>,
    /// The node around this one. The root is its own parent.
    pub(crate) parent: usize,
    pub(crate) children: Vec<usize>,
    /// Whether the children are regions, which lie side by side and fill the node.
    pub(crate) is_tiled: bool,
    pub(crate) is_final: bool,
    pub(crate) pins: Vec<Pin>,
    /// Where the text puts the node, if it does.
    pub(crate) position: Option<Position>,
    pub(crate) origin: Origin,
}

/// A port on the side of a block.
#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub(crate) name: String,
    pub(crate) is_input: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// The tail and the head.
    pub(crate) ends: [End; 2],
    pub(crate) label: Vec<String>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub(crate) node: usize,
    pub(crate) pin: Option<usize>,
}

impl Edge {
    /// The nodes at the tail and at the head.
    pub(crate) fn nodes(&self) -> [usize; 2] {
        self.ends.map(|end| end.node)
    }
}

impl Figure {
    fn new(notation: Notation) -> Self {
        Self { notation, nodes: Vec::new(), edges: Vec::new(), courses: HashMap::new() }
    }

    /// Whether the text says where any state is.
    pub(crate) fn has_positions(&self) -> bool {
        self.nodes.iter().any(|node| node.position.is_some() && node.kind != ShapeKind::Initial)
    }

    pub(crate) fn is_across(&self) -> bool {
        self.notation != Notation::Chart
    }

    pub(crate) fn add(
        &mut self,
        parent: usize,
        kind: ShapeKind,
        title: &str,
        origin: Origin,
    ) -> usize {
        let number = self.nodes.len();
        if number != ROOT {
            self.nodes[parent].children.push(number);
        }
        self.nodes.push(Node {
            kind,
            title: title.to_owned(),
            notes: Vec::new(),
            parent,
            children: Vec::new(),
            is_tiled: false,
            is_final: false,
            pins: Vec::new(),
            position: None,
            origin,
        });
        number
    }

    fn join(&mut self, ends: [usize; 2], label: Vec<String>, origin: &Origin) {
        self.edges.push(Edge {
            ends: ends.map(|node| End { node, pin: None }),
            label,
            origin: origin.clone(),
        });
    }

    /// A node, its parent, and so on up to the root.
    pub(crate) fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |node| match *node {
            ROOT => None,
            inner => Some(self.nodes[inner].parent),
        })
    }

    /// The innermost node that is, or has in it, both of two.
    pub(crate) fn common(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            (a, b) = (a.min(b), self.nodes[a.max(b)].parent);
        }
        a
    }

    /// The node itself, or the first around it, in which there is room between the children.
    pub(crate) fn with_room(&self, node: usize) -> usize {
        self.lineage(node).find(|node| !self.nodes[*node].is_tiled).unwrap_or(ROOT)
    }
}
