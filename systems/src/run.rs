//! A run of a chart or of a system, for programs that take either.

use std::path::PathBuf;

use harelay_engine::{Output, Port, Ports, Simulation, Time};
use harelay_statecharts::{Diagnostic, Event, Fault, Instance, LoadError};
use serde_json::Value;

use crate::component::chart_variables;
use crate::trace::TracedChart;
use crate::{Model, System, Tracer};

/// An [`Instance`] or a [`System`], which is driven, watched and traced in one way.
///
/// The paths of a chart that runs by itself have no name in front: `state`, `out`, its variables.
pub struct Run(Kind);

enum Kind {
    Chart(Box<TracedChart>),
    System(Box<System>),
}

/// What both kinds do under one name.
macro_rules! either {
    ($kind:expr, $inner:ident => $call:expr) => {
        match $kind {
            Kind::Chart($inner) => $call,
            Kind::System($inner) => $call,
        }
    };
}

impl Run {
    /// The chart, if it is one that runs by itself.
    pub fn instance(&self) -> Option<&Instance> {
        if let Kind::Chart(chart) = &self.0 { Some(&chart.instance) } else { None }
    }

    /// The same. What is done to it through this is not traced.
    pub fn instance_mut(&mut self) -> Option<&mut Instance> {
        if let Kind::Chart(chart) = &mut self.0 { Some(&mut chart.instance) } else { None }
    }

    /// The system, if it is one.
    pub fn system(&self) -> Option<&System> {
        if let Kind::System(system) = &self.0 { Some(system) } else { None }
    }

    /// A new run of the same model, at time zero. It reads no file, and a chart's has no bindings.
    pub fn restart(&self) -> Result<Self, LoadError> {
        match &self.0 {
            Kind::Chart(chart) => Ok(chart.instance.chart().instantiate().into()),
            Kind::System(system) => system.restart().map(Self::from),
        }
    }

    /// The files that the model was read from.
    pub fn files(&self) -> Vec<PathBuf> {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.chart().files(),
            Kind::System(system) => system.files(),
        }
    }

    /// The events that it expects: a system's inputs, and through `in` those of its charts.
    pub fn inputs(&self) -> Vec<String> {
        let ports = self.ports();
        let mut inputs: indexmap::IndexSet<String> = ports.inputs().collect();
        if inputs.shift_remove("in") {
            for (_, instance) in self.charts() {
                inputs.extend(instance.chart().inputs().into_iter().map(str::to_owned));
            }
        }
        inputs.into_iter().collect()
    }

    /// Sends an event now, and runs all that follows in zero time.
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Fault> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.inject(Instance::PORT, event.into()),
            Kind::System(system) => system.send(event),
        }
    }

    /// Its charts, each with its path. That of a chart by itself is empty.
    pub fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        let alone = self.instance().map(|instance| ("", instance));
        alone.into_iter().chain(self.system().into_iter().flat_map(System::charts))
    }

    /// Lets `visit` listen to each chart. It must not send it events, nor advance it.
    pub fn visit_charts(&mut self, mut visit: impl FnMut(&str, &mut Instance)) {
        match &mut self.0 {
            Kind::Chart(chart) => visit("", &mut chart.instance),
            Kind::System(system) => system.visit_charts(visit),
        }
    }

    /// The first `most` variables and signals within a component, with their paths and present
    /// values. The empty path is the whole model.
    pub fn values(&mut self, component: &str, most: usize) -> Vec<(String, Value)> {
        match &mut self.0 {
            Kind::Chart(chart) => {
                chart_variables(&mut chart.instance, &[]).into_iter().take(most).collect()
            }
            Kind::System(system) => system.values(component, most),
        }
    }

    /// Whether an expression is true: one of a chart's data model, or one over a system's values.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.instance.holds(expression),
            Kind::System(system) => system.holds(expression),
        }
    }

    /// Whether nothing will change unless input comes.
    pub fn is_at_rest(&self) -> bool {
        self.next_deadline().is_none() && !self.system().is_some_and(System::is_moving)
    }

    /// Has all that happens from now on traced, in place of any earlier tracer.
    pub fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        either!(&mut self.0, run => run.trace(tracer))
    }

    /// Writes what the tracer has buffered.
    pub fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        either!(&mut self.0, run => run.flush_trace())
    }

    /// Completes the tracer's files. Dropping the run does that too, but can report no error.
    pub fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        either!(&mut self.0, run => run.finish_trace())
    }
}

impl Simulation for Run {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        either!(&self.0, run => run.ports())
    }

    fn now(&self) -> Time {
        either!(&self.0, run => run.now())
    }

    fn next_deadline(&self) -> Option<Time> {
        either!(&self.0, run => run.next_deadline())
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        either!(&mut self.0, run => run.advance(time))
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        either!(&mut self.0, run => run.inject(port, event))
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        either!(&mut self.0, run => run.poll_output())
    }

    fn is_finished(&self) -> bool {
        either!(&self.0, run => run.is_finished())
    }
}

impl From<Instance> for Run {
    fn from(instance: Instance) -> Self {
        Self(Kind::Chart(Box::new(TracedChart::new(instance))))
    }
}

impl From<System> for Run {
    fn from(system: System) -> Self {
        Self(Kind::System(Box::new(system)))
    }
}

impl From<Model> for Run {
    fn from(model: Model) -> Self {
        match model {
            Model::Chart(chart) => chart.instantiate().into(),
            Model::System(system) => Self(Kind::System(system)),
        }
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.fmt(f),
            Kind::System(system) => system.fmt(f),
        }
    }
}
