//! Copies what only the edited chart has from its initial values: variables, methods and static members.

use std::mem::discriminant;

use rustc_hash::FxHashMap;

use super::super::super::analysis::{Form, SiteId};
use super::{Merge, noun, unnumbered};
use crate::snapshot::heap::{Function, Heap, Item, Member, NodeId};
use crate::snapshot::paths::Paths;
use crate::snapshot::{Change, ChangeKind};

/// Copies from the initial values to the saved ones.
struct Copier<'a> {
    initial: &'a Heap,
    /// The paths from the variables that both have. What one of them leads to is not copied but referred to.
    shared: Paths<'a>,
    counterparts: FxHashMap<NodeId, NodeId>,
}

impl Merge<'_, '_> {
    pub(super) fn add_what_is_new(&mut self, edited: &[(NodeId, SiteId)]) {
        let (initial, saved) = (self.initial, &self.heap[Heap::ROOT]);
        let (old, new): (Vec<&Member>, Vec<&Member>) = initial[Heap::ROOT]
            .members
            .iter()
            .partition(|variable| saved.members.iter().any(|saved| saved.key == variable.key));
        let shared = Paths::from_variables(initial, old.into_iter());
        let mut copier = Copier { initial, shared, counterparts: FxHashMap::default() };
        for variable in new {
            let Some(name) = variable.key.as_text().filter(|name| *name != Heap::EVENT) else {
                continue;
            };
            copier.copy(variable, &mut self.heap, Heap::ROOT);
            self.changes.push(Change::new(ChangeKind::Added, noun(initial, variable), name));
        }
        for (node, function) in initial.functions() {
            if copier.shared.reaches(node) && self.is_new(function) {
                self.add_function(&mut copier, node, function);
            }
        }
        for (node, site) in edited {
            self.add_static_members(&mut copier, *node, *site);
        }
    }

    /// With version 1, any function may be new but a class's method, which that version leaves to the class.
    fn is_new(&self, function: &Function) -> bool {
        match self.old {
            Some(old) => {
                let was_there = |name: &String| {
                    old.functions.iter().any(|old| unnumbered(old) == unnumbered(name))
                };
                !function.names.is_empty() && !function.names.iter().any(was_there)
            }
            None => self.code.with_source(&function.source).iter().all(|site| {
                !matches!(self.code.sites[*site].form, Form::Method { class: Some(_), .. })
            }),
        }
    }

    /// Adds a function at its place, together with the new objects on the way there.
    fn add_function(&mut self, copier: &mut Copier<'_>, node: NodeId, function: &Function) {
        let own_name = function.names.iter().find(|name| self.initial.find(name) == Some(node));
        let path = own_name.cloned().unwrap_or_else(|| copier.shared.to(node));
        let ((way, _), (saved_way, _)) = (self.initial.walk(&path), self.heap.walk(&path));
        let Some(last_holder) = way.len().checked_sub(2) else { return };
        let depth = last_holder.min(saved_way.len() - 1);
        let leads_on = |member: &&Member| member.links().any(|(_, next)| next == way[depth + 1]);
        let Some(member) = self.initial[way[depth]].members.iter().find(leads_on) else { return };

        let holder = saved_way[depth];
        if self.heap[holder].members.iter().any(|saved| saved.key == member.key) {
            // Data stays, unless the chart has turned it into a function.
            let is_function = saved_way
                .get(depth + 1)
                .is_some_and(|saved| self.heap[*saved].function().is_some());
            let is_surely_new = self.old.is_some() || self.code.globals.functions.contains(&path);
            if depth < last_holder || is_function || !is_surely_new {
                return;
            }
        }
        copier.copy(member, &mut self.heap, holder);
        self.changes.push(Change::new(ChangeKind::Added, "function", &path));
    }

    fn add_static_members(&mut self, copier: &mut Copier<'_>, node: NodeId, site: SiteId) {
        let Some(name) = &self.code.sites[site].name else { return };
        let Some(new) = self.initial.find(name) else { return };
        for member in self.initial[new].members.iter().filter(|member| !member.flags.is_hidden) {
            if !self.heap[node].members.iter().any(|saved| saved.key == member.key) {
                copier.copy(member, &mut self.heap, node);
                let path = format!("{name}{}", member.step());
                self.changes.push(Change::new(
                    ChangeKind::Added,
                    noun(self.initial, member),
                    &path,
                ));
            }
        }
    }
}

impl Copier<'_> {
    /// Gives `holder` a copy of a member, in place of any that has its key.
    fn copy(&mut self, member: &Member, heap: &mut Heap, holder: NodeId) {
        let mut member = member.clone();
        let mut next = heap.0.len();
        for item in member.items_mut() {
            self.translate(item, heap);
        }
        // The nodes that have been copied still refer to the initial values.
        while next < heap.0.len() {
            let mut node = heap[next].clone();
            for item in node.items_mut() {
                self.translate(item, heap);
            }
            heap[next] = node;
            next += 1;
        }
        let members = &mut heap[holder].members;
        match members.iter_mut().find(|saved| saved.key == member.key) {
            Some(saved) => *saved = member,
            None => members.push(member),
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
    fn saved(&self, node: NodeId, heap: &Heap) -> Option<NodeId> {
        if !self.shared.reaches(node) {
            return None;
        }
        let saved = heap.find(&self.shared.to(node))?;
        let is_like = match (heap[saved].function(), self.initial[node].function()) {
            (Some(saved), Some(initial)) => saved.source == initial.source,
            _ => discriminant(&heap[saved].kind) == discriminant(&self.initial[node].kind),
        };
        is_like.then_some(saved)
    }
}
