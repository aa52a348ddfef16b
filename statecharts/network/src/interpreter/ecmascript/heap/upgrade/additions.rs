//! Copies what only the edited chart has from its initial values: variables, methods and static members,
//! and the functions that it has put in the place of others.

use super::super::super::analysis::{Form, SiteId};
use super::super::saved_code;
use super::copier::Copier;
use super::{Merge, noun, unnumbered};
use crate::snapshot::heap::{Function, Heap, Member, NodeId};
use crate::snapshot::paths::Paths;
use crate::snapshot::{Change, ChangeKind};

/// What a function of the chart's may take the place of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Overwrite {
    /// A value that is no function, if the chart has surely turned it into one.
    Data,
    Anything,
}

impl Merge<'_, '_> {
    pub(super) fn add_what_is_new(&mut self, edited: &[(NodeId, SiteId)]) {
        let (initial, saved) = (self.initial, &self.heap[Heap::ROOT]);
        let (old, new): (Vec<&Member>, Vec<&Member>) = initial[Heap::ROOT]
            .members
            .iter()
            .partition(|variable| saved.members.iter().any(|saved| saved.key == variable.key));
        let shared = Paths::from_variables(initial, old.into_iter());
        let mut copier = Copier::new(initial, shared);
        for variable in new {
            let Some(name) = variable.key.as_text().filter(|name| *name != Heap::EVENT) else {
                continue;
            };
            copier.member(variable, &mut self.heap, Heap::ROOT);
            self.changes.push(Change::new(ChangeKind::Added, noun(initial, variable), name));
        }
        for (node, function) in initial.functions() {
            if copier.shared.reaches(node) && self.is_new(function) {
                let own_name = function.names.iter().find(|name| initial.find(name) == Some(node));
                let path = own_name.cloned().unwrap_or_else(|| copier.shared.to(node));
                self.put_function(&mut copier, &path, Overwrite::Data);
            }
        }
        for (path, definition) in &self.code.definitions {
            self.follow_definition(&mut copier, path, definition);
        }
        for (node, _) in initial.functions() {
            self.follow_base(&mut copier, node);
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

    /// Follows an edit of what a name stands for, such as `const price = retail` to `const price = sale`.
    fn follow_definition(&mut self, copier: &mut Copier<'_>, path: &str, definition: &str) {
        let Some(new) = self.initial.find(path).and_then(|node| self.initial[node].function())
        else {
            return;
        };
        let old = self.old.and_then(|old| old.definitions.get(path));
        let is_edited = self.old.is_some() && old.is_none_or(|old| old != definition);
        let Some(held) = self.heap.find(path).filter(|node| self.heap[*node].function().is_some())
        else {
            if is_edited || (self.old.is_none() && self.is_new(new)) {
                self.put_function(copier, path, Overwrite::Data);
            }
            return;
        };
        if self.heap[held].function().is_some_and(|function| function.source == new.source) {
            return;
        }
        let is_constant = self.initial[Heap::ROOT]
            .member(path)
            .is_some_and(|variable| variable.flags.is_read_only);
        let is_as_it_began = old.is_some_and(|old| self.saved.find(old) == Some(held));
        if (is_constant && self.is_repeatable) || (is_edited && (is_constant || is_as_it_began)) {
            self.put_function(copier, path, Overwrite::Anything);
        } else if is_edited {
            let change = Change::new(ChangeKind::Kept, "function", path);
            self.changes.push(change.and(", which the run may have put there"));
        }
    }

    /// Follows an edit of what a constructor's `prototype` inherits from. A class has that in its text.
    fn follow_base(&mut self, copier: &mut Copier<'_>, constructor: NodeId) {
        let Some(new) = self.initial[constructor].prototype_property() else { return };
        let saved = copier.saved(constructor, &self.heap);
        let Some((saved, old)) =
            saved.and_then(|saved| Some((saved, self.heap[saved].prototype_property()?)))
        else {
            return;
        };
        let (Some(mut base), Some(_)) =
            (self.initial[new].inherits.clone(), &self.heap[old].inherits)
        else {
            return;
        };
        copier.item(&mut base, &mut self.heap);
        if self.heap[old].inherits.as_ref() != Some(&base)
            && (self.old.is_none() || self.are_scripts_edited())
        {
            self.heap[old].inherits = Some(base);
            self.changes.push(Change::new(
                ChangeKind::Replaced,
                "base of",
                &saved_code::name_of(&self.heap, saved),
            ));
        }
    }

    /// Puts the function that a path leads to at its place, together with the new objects on the way there.
    fn put_function(&mut self, copier: &mut Copier<'_>, path: &str, overwrite: Overwrite) {
        let ((way, _), (saved_way, _)) = (self.initial.walk(path), self.heap.walk(path));
        let Some(last_holder) = way.len().checked_sub(2) else { return };
        let depth = last_holder.min(saved_way.len() - 1);
        let leads_on = |member: &&Member| {
            member.links().any(|(_, next)| next == way[depth + 1])
                && path.contains(member.step().trim_start_matches('.'))
        };
        let members = self.initial[way[depth]].members.iter().filter(leads_on);
        // Several members may hold the function, and the path ends in the one that is meant.
        let Some(member) = members
            .max_by_key(|member| path.ends_with(&member.step()) || path == &member.step()[1..])
        else {
            return;
        };

        let holder = saved_way[depth];
        let is_taken = self.heap[holder].members.iter().any(|saved| saved.key == member.key);
        let is_function =
            saved_way.get(depth + 1).is_some_and(|saved| self.heap[*saved].function().is_some());
        let is_surely_new = self.old.is_some() || self.code.globals.functions.contains(path);
        let may_overwrite = overwrite == Overwrite::Anything || (is_surely_new && !is_function);
        if is_taken && (depth < last_holder || !may_overwrite) {
            return;
        }
        copier.member(member, &mut self.heap, holder);
        // A function that has only been moved in the text is neither dropped nor added.
        let dropped = Change::new(ChangeKind::Dropped, "function", path);
        let was_there = self.changes.extract_if(.., |change| *change == dropped).count() > 0;
        let kind = if is_function || was_there { ChangeKind::Replaced } else { ChangeKind::Added };
        self.changes.push(Change::new(kind, "function", path));
    }

    fn add_static_members(&mut self, copier: &mut Copier<'_>, node: NodeId, site: SiteId) {
        let Some(name) = &self.code.sites[site].name else { return };
        let Some(new) = self.initial.find(name) else { return };
        for member in self.initial[new].members.iter().filter(|member| !member.flags.is_hidden) {
            if !self.heap[node].members.iter().any(|saved| saved.key == member.key) {
                copier.member(member, &mut self.heap, node);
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
