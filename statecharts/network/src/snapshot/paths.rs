//! The ways from the variables to the nodes of a heap, written as `cart.items[0]`.

#![cfg_attr(not(feature = "ecmascript"), allow(dead_code))]

use std::collections::VecDeque;
use std::fmt;

use super::heap::{Heap, Item, Kind, Member, Node, NodeId};

/// One step of a path.
#[derive(Clone, Copy)]
pub(crate) enum Link<'a> {
    Value(&'a Item),
    Getter(&'a Item),
    Setter(&'a Item),
    /// To the symbol that is a property's key.
    Key,
    Element(usize),
    /// To a key or a value of a map's entry.
    Entry(usize),
    Inherits,
}

impl fmt::Display for Link<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Value(Item::Builtin(symbol)) => write!(f, "[{symbol}]"),
            Self::Value(key) => match key.as_text() {
                Some(key) => f.write_str(&step_to(key)),
                None => f.write_str("[…]"),
            },
            Self::Getter(key) => write!(f, "{}.<get>", Self::Value(key)),
            Self::Setter(key) => write!(f, "{}.<set>", Self::Value(key)),
            Self::Key => f.write_str(".<key>"),
            Self::Element(index) => write!(f, "[{index}]"),
            Self::Entry(index) => write!(f, "[{}][{}]", index / 2, index % 2),
            Self::Inherits => f.write_str(".__proto__"),
        }
    }
}

/// The step to a property: `.name`, or `["any text"]`.
pub(crate) fn step_to(key: &str) -> String {
    if !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$') {
        format!(".{key}")
    } else {
        format!("[{}]", serde_json::Value::from(key))
    }
}

/// The rest of `path`, if it begins with the whole of `step`. The first step of a path has no dot.
pub(crate) fn after_step<'a>(path: &'a str, step: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(step).or_else(|| path.strip_prefix(step.strip_prefix('.')?))?;
    (rest.is_empty() || rest.starts_with(['.', '['])).then_some(rest)
}

impl Member {
    /// The step to the member.
    pub(crate) fn step(&self) -> String {
        Link::Value(&self.key).to_string()
    }

    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let accessors = self.accessors.iter_mut().flat_map(|accessors| accessors.iter_mut());
        [&mut self.key, &mut self.value].into_iter().chain(accessors)
    }

    /// The nodes that the member refers to.
    pub(crate) fn links(&self) -> impl Iterator<Item = (Link<'_>, NodeId)> {
        let [getter, setter] = match self.accessors.as_deref() {
            Some([getter, setter]) => [getter, setter],
            None => [&Item::UNDEFINED; 2],
        };
        to_nodes([
            (Link::Value(&self.key), &self.value),
            (Link::Getter(&self.key), getter),
            (Link::Setter(&self.key), setter),
            (Link::Key, &self.key),
        ])
    }
}

impl Node {
    /// The nodes that this one refers to.
    pub(crate) fn links(&self) -> impl Iterator<Item = (Link<'_>, NodeId)> {
        let (contents, link): (&[Item], fn(usize) -> Link<'static>) = match &self.kind {
            Kind::Array(elements) | Kind::Set(elements) => (elements, Link::Element),
            Kind::Map(entries) => (entries, Link::Entry),
            _ => (&[], Link::Element),
        };
        let contents = contents.iter().enumerate().map(move |(index, item)| (link(index), item));
        let inherits = self.inherits.iter().map(|item| (Link::Inherits, item));
        self.members.iter().flat_map(Member::links).chain(to_nodes(contents.chain(inherits)))
    }

    /// Every item that may be a node.
    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let contents: &mut [Item] = match &mut self.kind {
            Kind::Array(contents) | Kind::Set(contents) | Kind::Map(contents) => contents,
            _ => &mut [],
        };
        let members = self.members.iter_mut().flat_map(Member::items_mut);
        members.chain(contents).chain(&mut self.inherits)
    }
}

fn to_nodes<'a>(
    items: impl IntoIterator<Item = (Link<'a>, &'a Item)>,
) -> impl Iterator<Item = (Link<'a>, NodeId)> {
    items.into_iter().filter_map(|(link, item)| Some((link, item.as_node()?)))
}

/// The shortest path to each node that can be reached.
pub(crate) struct Paths<'a> {
    /// The node before each, and the step from there.
    last_steps: Vec<Option<(NodeId, Link<'a>)>>,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(heap: &'a Heap) -> Self {
        Self::from_variables(heap, heap[Heap::ROOT].members.iter())
    }

    /// The paths that begin at some of the variables.
    pub(crate) fn from_variables(
        heap: &'a Heap,
        variables: impl Iterator<Item = &'a Member>,
    ) -> Self {
        let mut last_steps = vec![None; heap.0.len()];
        let mut pending: VecDeque<_> =
            variables.flat_map(Member::links).map(|link| (Heap::ROOT, link)).collect();
        while let Some((holder, (link, node))) = pending.pop_front() {
            if node != Heap::ROOT && last_steps[node].is_none() {
                last_steps[node] = Some((holder, link));
                pending.extend(heap[node].links().map(|link| (node, link)));
            }
        }
        Self { last_steps }
    }

    pub(crate) fn reaches(&self, node: NodeId) -> bool {
        node == Heap::ROOT || self.last_steps[node].is_some()
    }

    /// The path to a node; empty for the root, and for a node that cannot be reached.
    pub(crate) fn to(&self, mut node: NodeId) -> String {
        let mut steps: Vec<String> = Vec::new();
        while let Some((holder, link)) = self.last_steps[node] {
            steps.push(link.to_string());
            node = holder;
        }
        steps.reverse();
        steps.concat().trim_start_matches('.').to_owned()
    }

    /// The path to a node for a message, without the middle if it is long.
    pub(crate) fn short(&self, node: NodeId) -> String {
        let path: Vec<char> = self.to(node).chars().collect();
        if path.len() <= 100 {
            return path.iter().collect();
        }
        path[..60].iter().chain(&['…']).chain(&path[path.len() - 30..]).collect()
    }
}

impl Heap {
    /// The nodes along a path, from the root on, as far as it leads. The text is the rest of the path.
    pub(crate) fn walk<'p>(&self, mut path: &'p str) -> (Vec<NodeId>, &'p str) {
        let (mut nodes, mut node) = (vec![Self::ROOT], Self::ROOT);
        while let Some((next, rest)) = self[node]
            .links()
            .find_map(|(link, next)| Some((next, after_step(path, &link.to_string())?)))
        {
            (node, path) = (next, rest);
            nodes.push(node);
        }
        (nodes, path)
    }

    /// The node that a path leads to.
    pub(crate) fn find(&self, path: &str) -> Option<NodeId> {
        match self.walk(path) {
            (mut nodes, "") => nodes.pop(),
            _ => None,
        }
    }

    /// Drops the nodes that no variable leads to, and numbers the others anew.
    pub(crate) fn collect_garbage(&mut self) {
        let paths = Paths::new(self);
        let is_kept: Vec<bool> = (0..self.0.len()).map(|node| paths.reaches(node)).collect();
        let mut numbers: Vec<NodeId> = Vec::new();
        for (node, is_kept) in std::mem::take(&mut self.0).into_iter().zip(is_kept) {
            numbers.push(self.0.len());
            if is_kept {
                self.0.push(node);
            }
        }
        for item in self.0.iter_mut().flat_map(Node::items_mut) {
            if let Item::Node(node) = item {
                *node = numbers[*node];
            }
        }
    }

    /// Adds the variables of another heap, with all that they lead to.
    pub(crate) fn append(&mut self, mut other: Self) {
        for item in other.0.iter_mut().flat_map(Node::items_mut) {
            if let Item::Node(node) = item {
                *node += self.0.len() - 1;
            }
        }
        self[Self::ROOT].members.append(&mut other[Self::ROOT].members);
        self.0.extend(other.0.drain(1..));
    }
}
