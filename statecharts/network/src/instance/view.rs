//! A running chart's states, variables and readiness, as a trace or a display wants them.

use std::sync::mpsc;

use harelay_model::{StateId, Transition};
use serde_json::Value;

use super::{Instance, scripting};
use crate::data::{declarations, outside};
use crate::event::Event;
use crate::network::Shared;
use crate::record::RecordKind;

impl Instance {
    /// What is active in the document, which is given as `None`, and in each region of a parallel
    /// state: an atomic state or a parallel one, or `None` if the region is not active.
    pub fn regions(&self) -> Vec<(Option<&str>, Option<&str>)> {
        let Shared { chart, data, .. } = self.top.shared();
        data.status.scope.regions(chart)
    }

    /// Whether a transition would take an event if it came now. Guards are tried on a copy, so the
    /// run stays as it is. Where none can be made, as with Rust bindings, they count as true.
    pub fn would_take(&mut self, event: &Event) -> bool {
        let Shared { chart, data, .. } = self.top.shared();
        let key = chart.triggers.key(event.name());
        let is_active =
            |state: StateId| state == StateId::ROOT || data.status.scope.contains(state);
        let is_ready = |transition: &&Transition| {
            transition.keys.contains(key)
                && is_active(transition.source)
                && chart.queries_of(transition).iter().all(|query| is_active(query.subject))
        };
        let mut ready = chart.transitions.iter().filter(is_ready).peekable();
        if data.status.is_finished
            || ready.peek().is_none()
            || declarations::misfit(chart, event).is_some()
        {
            return false;
        }
        ready.any(|transition| !transition.evaluates_guard)
            || self.try_on_a_copy(event).unwrap_or(true)
    }

    /// Another instance in the same state, whose stand-in gives the same standing answers; `None` if none can be made.
    pub(super) fn copy(&mut self) -> Option<Self> {
        // A snapshot would first do what is due.
        if self.next_deadline() == Some(self.now()) || scripting::has_host(self) {
            return None;
        }
        let mut copy = self.chart().instantiate();
        if let Some(stand_in) = scripting::stand_in(self) {
            *scripting::stand_in_mut(&mut copy) = stand_in.with_the_same_guards();
            for (name, standing) in stand_in.functions() {
                scripting::stand_in_for(&mut copy, name, standing.clone());
            }
        }
        copy.restore(&self.snapshot().ok()?).ok()?;
        Some(copy)
    }

    fn try_on_a_copy(&mut self, event: &Event) -> Option<bool> {
        let (mut copy, (sender, verdicts)) = (self.copy()?, mpsc::channel());
        copy.listen(move |record| match record.kind {
            RecordKind::Transition { .. } => _ = sender.send(true),
            RecordKind::Ignored { .. } | RecordKind::Deferred { .. } => _ = sender.send(false),
            _ => {}
        });
        let _ = copy.send(event.clone());
        let has_lacked_an_answer = scripting::stand_in_mut(&mut copy).take_misfit().is_some();
        if has_lacked_an_answer { None } else { verdicts.try_recv().ok() }
    }

    /// Each `<data>` with its value, as `<log>` would give it. A variable that has none yet is `null`.
    pub fn variables(&mut self) -> Vec<(String, Value)> {
        let Shared { chart, data, .. } = self.top.shared_mut();
        outside::variables(chart, data)
    }
}

/// Whether the chart of `instance` has started a QuickJS runtime. Those that it has invoked do not count.
pub fn has_interpreter(instance: &Instance) -> bool {
    instance.top.shared().data.variables.has_interpreter()
}
