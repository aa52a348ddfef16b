//! The atomic models of Modelica within a system. Each whole network of them is one model of the
//! simulator, but they have their own paths, values and places in a trace.

use harelay_engine::Time;
use harelay_source::Diagnostic;
use serde_json::{Map, Value};

use crate::component::NestedNetwork;
use crate::plan::Plan;
use crate::trace::{Change, Trace, Trackable};

impl NestedNetwork {
    /// Each part's path and variables.
    pub(super) fn variables<'p>(
        &self,
        plan: &'p Plan,
    ) -> impl Iterator<Item = (&'p str, Vec<(String, Value)>)> {
        let parts = self.parts.iter().zip(self.nested.simulation().parts());
        parts.map(|(id, part)| (&*plan[*id].path, part.variables()))
    }

    /// The numbers among each part's variables.
    pub(super) fn results<'p>(&self, plan: &'p Plan) -> Vec<(&'p str, Value)> {
        let mut results: Vec<(&str, Value)> = Vec::new();
        for (path, variables) in self.variables(plan) {
            let numbers: Map<String, Value> =
                variables.into_iter().filter(|(_, value)| value.is_number()).collect();
            if !numbers.is_empty() {
                results.push((path, numbers.into()));
            }
        }
        results
    }

    /// Adds what there is to track in each part, and notes the number of the first.
    pub(super) fn add_trackables(&mut self, plan: &Plan, trackables: &mut Vec<Trackable>) {
        self.first_traced = trackables.len();
        for (id, part) in self.parts.iter().zip(self.nested.simulation().parts()) {
            trackables.push(Trackable::of_part(&plan[*id], part.variables()));
        }
    }

    /// Writes each part's state as a trace begins, and has the transitions noted that it will show.
    pub(super) fn begin_trace(&mut self, trace: &mut Trace, now: Time) -> Result<(), Diagnostic> {
        let mut is_traced: Vec<bool> = Vec::new();
        for (number, part) in (self.first_traced..).zip(self.nested.simulation().parts()) {
            trace.begin(number, now, |_| part.variables())?;
            is_traced.push(trace.follows(number));
        }
        self.nested.simulation_mut().trace(is_traced);
        Ok(())
    }

    /// Writes the transitions that the parts have just made. Without a trace, no more are noted.
    pub(super) fn write_transitions(
        &mut self,
        trace: Option<&mut Trace>,
        time: Time,
    ) -> Result<(), Diagnostic> {
        let network = self.nested.simulation_mut();
        let transitions = network.take_transitions();
        let Some(trace) = trace else {
            network.trace(Vec::new());
            return Ok(());
        };
        for transition in transitions {
            let (number, was_due) = (self.first_traced + transition.part, transition.is_internal);
            let (sent, bag) = if was_due {
                (&transition.messages[..], &[][..])
            } else {
                (&[][..], &transition.messages[..])
            };
            for (port, message) in sent {
                trace.sent(number, *port, message);
            }
            trace.change(number, Change { time, was_due, bag }, |_| transition.variables)?;
        }
        Ok(())
    }
}
