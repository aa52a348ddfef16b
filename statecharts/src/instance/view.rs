//! A running chart's states and variables, as a trace or a display wants them.

use serde_json::Value;

use super::Instance;
use crate::chart::{Kind, StateId};
use crate::network::Shared;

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

    /// Each `<data>` with its value, as `<log>` would give it. One that has none yet is `null`.
    pub fn variables(&mut self) -> Vec<(String, Value)> {
        let Shared { chart, data, .. } = self.top.shared_mut();
        chart.tree.data().map(|datum| (datum.id.to_string(), data.variable(chart, datum))).collect()
    }
}
