//! Fits saved variables to an edited chart, by the rules of the interpreter's upgrade, where they are only data.

use super::heap::declarations;
use super::value::Value;
use super::{Done, Job, Native, Surroundings, unknown};
use crate::snapshot::format::Variables;
use crate::snapshot::heap::{Flags, Heap, Item};
use crate::snapshot::{Change, ChangeKind};

impl<S: Surroundings> Job<'_, S> {
    /// The variables must have their initial values. `has_failed` says that a top-level script has failed on
    /// the way to those, and `is_top` that no other chart has invoked this one.
    pub(crate) fn upgrade(
        &mut self,
        saved: &Variables,
        has_failed: bool,
        is_top: bool,
    ) -> Done<(Variables, Vec<Change>)> {
        if has_failed || saved.heap.functions().next().is_some() {
            return unknown("an upgrade of functions, or with a `<script>` that fails");
        }
        let (mut heap, mut changes) = (saved.heap.clone(), Vec::new());
        self.drop_variables(saved, &mut heap, &mut changes);
        let initial = self.native.to_heap(self.chart, None, &[]);
        for member in &mut heap[Heap::ROOT].members {
            let name = member.key.as_text().unwrap_or_default();
            let Some(new) = initial[Heap::ROOT].member(name).filter(|new| new.flags.is_lexical)
            else {
                if member.flags.is_lexical {
                    member.flags = Flags::default();
                }
                continue;
            };
            member.flags = new.flags;
            if new.flags.is_read_only && new.value.as_node().is_none() && new.value != member.value
            {
                if !is_top {
                    return unknown("an edited constant of an invoked chart");
                }
                changes.push(Change::new(ChangeKind::Replaced, "constant", name));
                member.value = new.value.clone();
            }
        }
        self.add_variables(&initial, &mut heap, &mut changes)?;
        heap.collect_garbage();
        let declarations = Some(declarations(self.chart));
        Ok((Variables { random_draws: saved.random_draws, heap, declarations }, changes))
    }

    /// A variable that only the run has created stays, if that can be told.
    fn drop_variables(&self, saved: &Variables, heap: &mut Heap, changes: &mut Vec<Change>) {
        heap[Heap::ROOT].members.retain(|member| {
            let name = member.key.as_text().unwrap_or(Heap::EVENT);
            let is_gone = name != Heap::EVENT
                && self.chart.subset.variables.named(name).is_none()
                && saved.declarations.as_ref().is_none_or(|old| old.variables.contains(name));
            if is_gone {
                changes.push(Change::new(ChangeKind::Dropped, "variable", name));
            }
            !is_gone && member.value != Item::Uninitialised(())
        });
    }

    /// Copies the variables that only the `initial` values have.
    fn add_variables(
        &self,
        initial: &Heap,
        heap: &mut Heap,
        changes: &mut Vec<Change>,
    ) -> Done<()> {
        let mut added = Native::new(self.chart);
        for member in &initial[Heap::ROOT].members {
            let name = member.key.as_text().unwrap_or_default();
            let (Some(id), None) =
                (self.chart.subset.variables.named(name), heap[Heap::ROOT].member(name))
            else {
                continue;
            };
            let value: &Value = &self.native.values[id.index()];
            if value.is_shared() {
                return unknown("a new variable that refers to the data of another");
            }
            added.create(id, value.clone(), member.flags.is_fixed);
            changes.push(Change::new(ChangeKind::Added, "variable", name));
        }
        heap.append(added.to_heap(self.chart, None, &[]));
        Ok(())
    }
}
