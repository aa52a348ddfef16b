//! `Run` for a build without systems, in which every run is that of a chart and has no trace.
//!
//! The methods are those of `harelay_systems::Run` that this crate calls.

use crate::engine::{Port, Ports, Simulation};
use crate::{Diagnostic, Event, Fault, Instance, Output, Time, ZeroTime};

#[derive(Debug)]
pub(crate) struct Run(Instance);

impl Run {
    pub(crate) fn instance(&self) -> Option<&Instance> {
        Some(&self.0)
    }

    pub(crate) fn instance_mut(&mut self) -> Option<&mut Instance> {
        Some(&mut self.0)
    }

    pub(crate) fn into_instance(self) -> Option<Instance> {
        Some(self.0)
    }

    pub(crate) fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        std::iter::once(("", &self.0))
    }

    pub(crate) fn visit_charts(&mut self, mut visit: impl FnMut(&str, &mut Instance)) {
        visit("", &mut self.0);
    }

    pub(crate) fn send(&mut self, event: Event) -> Result<(), Fault> {
        self.0.send(event)
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.0.next_deadline().is_none()
    }

    pub(crate) fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        Ok(())
    }
}

/// The functions of `harelay_systems::conditions`.
pub(crate) mod conditions {
    use harelay_statecharts::tools::{self, Verdict, Violation};

    use super::Run;

    pub(crate) fn judge(run: &mut Run, condition: &str) -> Verdict {
        tools::judge(&mut run.0, condition)
    }

    pub(crate) fn watch(run: &mut Run, number: usize, condition: &str) {
        tools::watch(&mut run.0, number, condition);
    }

    pub(crate) fn take_violation(run: &mut Run) -> Option<Violation> {
        tools::take_violation(&mut run.0)
    }

    pub(crate) fn stop_watching(run: &mut Run) {
        tools::stop_watching(&mut run.0);
    }
}

impl From<Instance> for Run {
    fn from(instance: Instance) -> Self {
        Self(instance)
    }
}

impl Simulation for Run {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        self.0.ports()
    }

    fn now(&self) -> Time {
        self.0.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.0.next_deadline()
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        self.0.advance(time)
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        self.0.inject(port, event)
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.0.poll_output()
    }

    fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    fn set_zero_time(&mut self, reading: ZeroTime) {
        self.0.set_zero_time(reading);
    }
}
