//! Copies from the initial values of an edited chart to the saved ones.

use std::mem::discriminant;

use rustc_hash::FxHashMap;

use crate::snapshot::heap::{Heap, Item, Member, NodeId};
use crate::snapshot::paths::Paths;

pub(super) struct Copier<'a> {
    initial: &'a Heap,
    /// The paths from the variables that both have. What one of them leads to is not copied but referred to.
    pub(super) shared: Paths<'a>,
    counterparts: FxHashMap<NodeId, NodeId>,
}

impl<'a> Copier<'a> {
    pub(super) fn new(initial: &'a Heap, shared: Paths<'a>) -> Self {
        Self { initial, shared, counterparts: FxHashMap::default() }
    }

    /// Gives `holder` a copy of a member, in place of any that has its key.
    pub(super) fn member(&mut self, member: &Member, heap: &mut Heap, holder: NodeId) {
        let mut member = member.clone();
        for item in member.items_mut() {
            self.item(item, heap);
        }
        let members = &mut heap[holder].members;
        match members.iter_mut().find(|saved| saved.key == member.key) {
            Some(saved) => *saved = member,
            None => members.push(member),
        }
    }

    /// Turns an item of the initial values into one of `heap`, which gets all that it leads to and lacks.
    pub(super) fn item(&mut self, item: &mut Item, heap: &mut Heap) {
        let mut next = heap.0.len();
        self.translate(item, heap);
        // The nodes that have been copied still refer to the initial values.
        while next < heap.0.len() {
            let mut node = heap[next].clone();
            for item in node.items_mut() {
                self.translate(item, heap);
            }
            heap[next] = node;
            next += 1;
        }
    }

    fn translate(&mut self, item: &mut Item, heap: &mut Heap) {
        let Item::Node(node) = item else { return };
        let counterpart = match self.counterparts.get(node) {
            Some(known) => *known,
            None => {
                self.saved(*node, heap).unwrap_or_else(|| heap.push(self.initial[*node].clone()))
            }
        };
        self.counterparts.insert(*node, counterpart);
        *node = counterpart;
    }

    /// The saved node that stands where an initial one does, if it is of the same kind.
    pub(super) fn saved(&self, node: NodeId, heap: &Heap) -> Option<NodeId> {
        let is_like = |(initial, saved): (&NodeId, &NodeId)| {
            let (initial, saved) = (&self.initial[*initial], &heap[*saved]);
            match (saved.function(), initial.function()) {
                (Some(saved), Some(initial)) => saved.source == initial.source,
                _ => discriminant(&saved.kind) == discriminant(&initial.kind),
            }
        };
        let names = self.initial[node].function().map(|function| function.names.clone());
        let shortest = self.shared.reaches(node).then(|| self.shared.to(node));
        for path in names.into_iter().flatten().chain(shortest) {
            let ((way, ""), (saved_way, "")) = (self.initial.walk(&path), heap.walk(&path)) else {
                continue;
            };
            if way.last() == Some(&node) && way.iter().zip(&saved_way).all(is_like) {
                return saved_way.last().copied();
            }
        }
        None
    }
}
