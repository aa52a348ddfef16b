//! The children of a saved run in an edited chart. Each goes on under its `<invoke>`, and a new `<invoke>` starts.

use harelay_model::{Child, Given, Invoke};

use super::Fitting;
use crate::snapshot::format::Invocation;
use crate::snapshot::{Change, ChangeKind};

impl Fitting<'_> {
    /// Version 1 does not say which `<invoke>`s its chart had, but only which have started a child.
    pub(super) fn fit_invocations(&mut self, is_version_1: bool) {
        let chart = self.chart;
        let mut kept: Vec<Invocation> = Vec::new();
        let mut dropped: Vec<Invocation> = Vec::new();
        for mut child in std::mem::take(&mut self.session.data_model.invocations) {
            let state = chart.state(&child.state).filter(|state| self.active.contains(state));
            let invokes = state.map_or(&[][..], |state| chart[state].invokes());
            let is_free = |index: &usize| {
                !kept.iter().any(|other| other.state == child.state && other.index == *index)
            };
            let Some(index) = find(&child, invokes, (0..invokes.len()).filter(is_free).collect())
            else {
                self.changes.push(Change::new(ChangeKind::Dropped, "invoked chart", &child.id));
                dropped.push(child);
                continue;
            };
            child.index = index;
            if let Some(source) =
                fixed_source(&invokes[index]).filter(|source| *source != child.source)
            {
                self.changes.push(Change::new(
                    ChangeKind::Replaced,
                    "file of the invoked chart",
                    &child.id,
                ));
                child.source = source.to_owned();
            }
            kept.push(child);
        }
        for state in self.active.iter().map(|state| &chart[*state]) {
            let count = |children: &[Invocation]| {
                children.iter().filter(|child| child.state == state.id).count()
            };
            // An `<invoke>` that has failed has no child either, and is not tried again.
            let old =
                if is_version_1 { None } else { self.old.and_then(|old| old.state(&state.id)) };
            let known = old.map_or(count(&kept), |old| old.invokes.saturating_sub(count(&dropped)));
            if state.invokes().len() > known {
                self.session.data_model.invoking.push(state.id.to_string());
                self.changes.push(Change::new(ChangeKind::Added, "`<invoke>` of", &state.id));
            }
        }
        self.session.data_model.invocations = kept;
    }
}

/// Which of the `free` invokes is a child's: the one with its id, or else one that has none and its source.
fn find(child: &Invocation, invokes: &[Invoke], mut free: Vec<usize>) -> Option<usize> {
    if let Some(index) = free.iter().find(|index| invokes[**index].id.as_deref() == Some(&child.id))
    {
        return Some(*index);
    }
    free.retain(|index| {
        let invoke = &invokes[*index];
        let has_source = match fixed_source(invoke) {
            Some(source) => source == child.source,
            None => !child.source.is_empty(),
        };
        invoke.id.is_none() && has_source
    });
    free.iter().find(|index| **index == child.index).or(free.first()).copied()
}

/// What [`Invocation::source`] is for an invoke that does not compute it.
fn fixed_source(invoke: &Invoke) -> Option<&str> {
    match &invoke.child {
        Child::Inline(_) | Child::Missing => Some(""),
        Child::File(Given::Literal(name)) | Child::Service(name) => Some(name),
        Child::File(Given::Computed(_)) | Child::Content(_) => None,
    }
}
