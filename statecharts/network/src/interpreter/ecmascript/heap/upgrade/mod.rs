//! Fits the variables of a saved run to an edited chart: data comes from the snapshot, and code from the chart.
//!
//! This works on two heaps, and runs nothing. One is the snapshot's. The other holds the initial values,
//! as a new run of the edited chart has them.

mod additions;
mod copier;
mod edits;

use rquickjs::Ctx;

use super::super::analysis::Code;
use super::link::{Refusal, link};
use super::saved_code;
use crate::snapshot::format::{Declarations, Variables};
use crate::snapshot::heap::{Flags, Heap, Item, Member};
use crate::snapshot::paths::Paths;
use crate::snapshot::{Change, ChangeKind};

struct Merge<'a, 'js> {
    ctx: &'a Ctx<'js>,
    code: &'a Code,
    /// What the snapshot's chart declared. Version 1 does not say.
    old: Option<&'a Declarations>,
    initial: &'a Heap,
    /// Whether every run starts with those values, since they depend on nothing but the chart's text.
    is_repeatable: bool,
    saved: &'a Heap,
    /// The result. Until the end, its nodes have the numbers that they have in `saved`.
    heap: Heap,
    changes: Vec<Change>,
}

/// The error says which value has no place in the edited chart.
pub(super) fn merge(
    ctx: &Ctx<'_>,
    code: &Code,
    saved: &Variables,
    initial: &Heap,
    is_repeatable: bool,
) -> Result<(Variables, Vec<Change>), String> {
    let old = saved.declarations.as_ref();
    let mut merge = Merge {
        ctx,
        code,
        old,
        initial,
        is_repeatable,
        saved: &saved.heap,
        heap: saved.heap.clone(),
        changes: Vec::new(),
    };
    merge.drop_variables();
    let (edited, homeless) = merge.replace_functions();
    merge.redeclare_variables();
    merge.add_what_is_new(&edited);
    let paths = Paths::new(&merge.heap);
    if let Some(refusal) = homeless.iter().find(|refusal| paths.reaches(refusal.node)) {
        return Err(refusal.explain(&merge.heap, "upgraded"));
    }
    merge.heap.collect_garbage();
    merge.changes.dedup();
    merge.check()?;
    let declarations = Some(saved_code::declarations(code));
    Ok((
        Variables { random_draws: saved.random_draws, heap: merge.heap, declarations },
        merge.changes,
    ))
}

impl Merge<'_, '_> {
    /// A variable that only the run has created stays, if that can be told.
    fn drop_variables(&mut self) {
        let (globals, initial) = (&self.code.globals, &self.initial[Heap::ROOT]);
        let is_gone = |variable: &mut Member| match variable.key.as_text() {
            Some(Heap::EVENT) | None => false,
            Some(name) => {
                initial.member(name).is_none()
                    && !globals.declared.contains(name)
                    && !globals.assigned.contains(name)
                    && self.old.is_none_or(|old| old.variables.contains(name))
            }
        };
        let gone: Vec<Member> = self.heap[Heap::ROOT].members.extract_if(.., is_gone).collect();
        for variable in gone {
            let name = variable.key.as_text().unwrap_or_default();
            self.changes.push(Change::new(ChangeKind::Dropped, noun(&self.heap, &variable), name));
        }
        self.heap[Heap::ROOT].members.retain(|variable| variable.value != Item::Uninitialised(()));
    }

    /// Gives each variable the keyword that it has in the chart, and each constant its value there.
    fn redeclare_variables(&mut self) {
        for place in 0..self.heap[Heap::ROOT].members.len() {
            let variable = &mut self.heap[Heap::ROOT].members[place];
            let Some(name) = variable.key.as_text().map(str::to_owned) else { continue };
            let mut declared = self.initial[Heap::ROOT].members.iter();
            let lexical = declared.find(|new| new.key == variable.key && new.flags.is_lexical);
            match lexical {
                Some(new) => variable.flags = new.flags,
                None if variable.flags.is_lexical => variable.flags = Flags::default(),
                None => {}
            }
            if let Some(new) = lexical.filter(|new| new.flags.is_read_only) {
                self.update_constant(place, &name, &new.value);
            }
        }
    }

    fn update_constant(&mut self, place: usize, name: &str, new: &Item) {
        if self.is_repeatable || self.code.globals.constants.contains(name) {
            if self.take_constant(place, new) {
                self.changes.push(Change::new(ChangeKind::Replaced, "constant", name));
            }
        } else if self.are_scripts_edited()
            && new.as_node().is_none()
            && *new != self.heap[Heap::ROOT].members[place].value
        {
            let change = Change::new(ChangeKind::Kept, "constant", name);
            self.changes.push(change.and(", whose value may depend on the run"));
        }
    }

    /// With version 1 this is not known.
    fn are_scripts_edited(&self) -> bool {
        self.old.is_some_and(|old| old.scripts != self.code.scripts)
    }

    /// Takes a value that no run can change: a primitive, or a frozen object of them. Says whether it differed.
    fn take_constant(&mut self, place: usize, new: &Item) -> bool {
        let old = &mut self.heap[Heap::ROOT].members[place].value;
        let Some(new) = new.as_node().map(|node| &self.initial[node]) else {
            return std::mem::replace(old, new.clone()) != *new;
        };
        let is_frozen = new.is_closed
            && new.holds_only_properties()
            && new.links().next().is_none()
            && new.members.iter().all(|member| member.flags.is_read_only);
        match old.as_node() {
            Some(old) if is_frozen => std::mem::replace(&mut self.heap[old], new.clone()) != *new,
            _ => false,
        }
    }

    fn check(&mut self) -> Result<(), String> {
        for (node, reason) in saved_code::doubtful(self.ctx, self.code, &self.heap) {
            if self.old.is_some() || !self.heap[node].is_partial {
                return Err(Refusal { node, reason }.explain(&self.heap, "upgraded"));
            }
            // Version 1 saved some closures as plain functions, and restored them in the global scope.
            let change =
                Change::new(ChangeKind::Kept, "function", &Paths::new(&self.heap).short(node));
            self.changes
                .push(change.and(format_args!(" with global names only, although {reason}")));
            saved_code::make_foreign(&mut self.heap, node);
        }
        match link(self.ctx, &self.heap, self.code) {
            Ok(_) => Ok(()),
            Err(refusal) => Err(refusal.explain(&self.heap, "upgraded")),
        }
    }
}

/// What a report calls a member.
fn noun(heap: &Heap, member: &Member) -> &'static str {
    match member.value.as_node().and_then(|node| heap[node].function()) {
        Some(_) => "function",
        None => "variable",
    }
}

/// A function's name without the number that tells it from others of that name.
fn unnumbered(name: &str) -> &str {
    match name.rsplit_once('#') {
        Some((stem, number)) if number.chars().all(|c| c.is_ascii_digit() || c == '/') => stem,
        _ => name,
    }
}
