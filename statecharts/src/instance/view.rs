//! A running chart's states, variables and readiness, as a trace or a display wants them.

use std::sync::mpsc;

use serde_json::Value;

use super::Instance;
use crate::chart::{Kind, QueryId, StateId};
use crate::network::Shared;
use crate::{Event, RecordKind};

impl Instance {
    /// What is active in the document, which is given as `None`, and in each region of a parallel
    /// state: an atomic state or a parallel one, or `None` if the region is not active.
    pub fn regions(&self) -> Vec<(Option<&str>, Option<&str>)> {
        let Shared { chart, data, .. } = self.top.shared();
        let innermost = |region: StateId| {
            let active_child = |state: &StateId| {
                let mut children =
                    chart[*state].children.iter().filter(|_| chart[*state].kind != Kind::Parallel);
                children.find(|child| data.scope.contains(**child)).copied()
            };
            let line = std::iter::successors(Some(region), active_child);
            line.last().filter(|state| *state != StateId::ROOT && data.scope.contains(*state))
        };
        let regions = chart
            .proper_states()
            .filter(|state| chart[chart[*state].parent].kind == Kind::Parallel);
        let id = |state: StateId| chart[state].id.as_str();
        let own = (None, innermost(StateId::ROOT).map(id));
        [own]
            .into_iter()
            .chain(regions.map(|region| (Some(id(region)), innermost(region).map(id))))
            .collect()
    }

    /// Whether a transition would take an event if it came now. Guards are tried on a copy, so the
    /// run stays as it is. Where none can be made, as with Rust bindings, they count as true.
    pub fn would_take(&mut self, event: &Event) -> bool {
        let Shared { chart, data, .. } = self.top.shared();
        let key = chart.triggers.key(event.name());
        let mut ready = chart
            .transitions
            .iter()
            .filter(|transition| {
                let is_active =
                    |state: StateId| state == StateId::ROOT || data.scope.contains(state);
                let mut asked =
                    transition.queries.clone().map(|query| chart[QueryId(query)].subject);
                transition.keys.contains(key)
                    && is_active(transition.source)
                    && asked.all(is_active)
            })
            .peekable();
        if data.is_finished || ready.peek().is_none() {
            return false;
        }
        ready.any(|transition| !transition.evaluates_cond)
            || self.try_on_a_copy(event).unwrap_or(true)
    }

    fn try_on_a_copy(&mut self, event: &Event) -> Option<bool> {
        // A snapshot would first do what is due.
        if self.next_deadline() == Some(self.now()) || self.top.shared().data.host.is_some() {
            return None;
        }
        let (mut copy, (sender, verdicts)) = (Self::new(&self.blueprint), mpsc::channel());
        copy.restore(&self.snapshot().ok()?).ok()?;
        copy.listen(move |record| match record.kind {
            RecordKind::Transition { .. } => _ = sender.send(true),
            RecordKind::Ignored { .. } | RecordKind::Deferred { .. } => _ = sender.send(false),
            _ => {}
        });
        let _ = copy.send(event.clone());
        verdicts.try_recv().ok()
    }

    /// Each `<data>` with its value, as `<log>` would give it. One that has none yet is `null`.
    pub fn variables(&mut self) -> Vec<(String, Value)> {
        let Shared { chart, data, .. } = self.top.shared_mut();
        chart.tree.data().map(|datum| (datum.id.to_string(), data.variable(chart, datum))).collect()
    }
}
