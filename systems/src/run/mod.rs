//! A run of a chart or of a system, for programs that take either.
//!
//! This is the one place that tells the two apart. Whatever drives a model drives a [`Run`].

pub mod conditions;

use std::path::PathBuf;

use harelay_engine::{Output, Port, Ports, Simulation, Time, ZeroTime};
use harelay_source::{Diagnostic, LoadError};
use harelay_statecharts::{Event, Fault, Instance};
use indexmap::IndexSet;
use serde_json::Value;

use crate::component::chart_variables;
use crate::loader::Model;
use crate::system::System;
use crate::trace::{TracedChart, Tracer};

/// An [`Instance`] or a [`System`], which is driven, watched and traced in one way.
///
/// The paths of a chart that runs by itself have no name in front: `state`, `out`, its variables.
pub struct Run(Kind);

enum Kind {
    Chart(Box<TracedChart>),
    System(Box<System>),
}

impl Run {
    /// The chart's instance, if this is the run of a chart by itself.
    #[inline]
    pub fn instance(&self) -> Option<&Instance> {
        match &self.0 {
            Kind::Chart(chart) => Some(&chart.instance),
            Kind::System(_) => None,
        }
    }

    /// The chart's instance, mutably. What is done through this reference is not traced.
    pub fn instance_mut(&mut self) -> Option<&mut Instance> {
        match &mut self.0 {
            Kind::Chart(chart) => Some(&mut chart.instance),
            Kind::System(_) => None,
        }
    }

    /// Gives the instance back, if this is the run of a chart by itself. Any trace is completed.
    pub fn into_instance(self) -> Option<Instance> {
        match self.0 {
            Kind::Chart(chart) => Some(chart.instance),
            Kind::System(_) => None,
        }
    }

    /// The system, if this is the run of one.
    pub fn system(&self) -> Option<&System> {
        match &self.0 {
            Kind::Chart(_) => None,
            Kind::System(system) => Some(system),
        }
    }

    /// A new run of the same model, at time zero. No file is read, and a chart by itself gets no bindings.
    ///
    /// # Errors
    ///
    /// Fails if the maker of one of your own blocks refuses what it took the first time.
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

    /// The events that the model expects: a system's inputs, and through `in` those of its charts.
    pub fn inputs(&self) -> Vec<String> {
        let mut inputs: IndexSet<String> = self.ports().inputs().collect();
        if inputs.shift_remove("in") {
            for (_, instance) in self.charts() {
                inputs.extend(instance.chart().inputs().into_iter().map(str::to_owned));
            }
        }
        inputs.into_iter().collect()
    }

    /// Sends an event now, and runs all that follows in zero time.
    ///
    /// # Errors
    ///
    /// Fails if the model has a fault, or is a system that has no input for the event.
    #[inline]
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Fault> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.inject(Instance::PORT, event.into()),
            Kind::System(system) => system.send(event),
        }
    }

    /// The model's charts, each with its path. The path of a chart by itself is empty.
    pub fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        let alone = self.instance().map(|instance| ("", instance));
        let within = self.system().map(System::charts);
        alone.into_iter().chain(within.into_iter().flatten())
    }

    /// Calls `visit` with each chart and its path, as to add a listener. `visit` must not send the
    /// chart events, nor advance it.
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
    ///
    /// # Errors
    ///
    /// Fails if the expression cannot be read or evaluated.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.instance.holds(expression),
            Kind::System(system) => system.holds(expression),
        }
    }

    /// Takes the oldest warning that a system's blocks have given during the run.
    pub fn poll_warning(&mut self) -> Option<Diagnostic> {
        match &mut self.0 {
            Kind::Chart(_) => None,
            Kind::System(system) => system.poll_warning(),
        }
    }

    /// The warnings of a system's blocks that apply if the run ends now.
    pub fn final_warnings(&self) -> Vec<Diagnostic> {
        match &self.0 {
            Kind::Chart(_) => Vec::new(),
            Kind::System(system) => system.final_warnings(),
        }
    }

    /// Whether nothing will change unless input comes.
    pub fn is_at_rest(&self) -> bool {
        self.next_deadline().is_none() && !self.system().is_some_and(System::is_moving)
    }

    /// Has all that happens from now on traced, in place of any earlier tracer.
    ///
    /// # Errors
    ///
    /// Fails if a tracked path matches nothing, or a file cannot be written.
    pub fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.trace(tracer),
            Kind::System(system) => system.trace(tracer),
        }
    }

    /// Writes what the tracer has buffered.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be written.
    #[inline]
    pub fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.flush_trace(),
            Kind::System(system) => system.flush_trace(),
        }
    }

    /// Completes the tracer's files. Dropping the run does that too, but can report no error.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be written.
    pub fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.finish_trace(),
            Kind::System(system) => system.finish_trace(),
        }
    }
}

/// Whether a result of a run goes on changing for as long as time passes, though nothing else happens.
pub fn measures_time(run: &Run) -> bool {
    run.system().is_some_and(System::measures_time)
}

impl Simulation for Run {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.ports(),
            Kind::System(system) => system.ports(),
        }
    }

    #[inline]
    fn now(&self) -> Time {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.now(),
            Kind::System(system) => system.now(),
        }
    }

    #[inline]
    fn next_deadline(&self) -> Option<Time> {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.next_deadline(),
            Kind::System(system) => system.next_deadline(),
        }
    }

    #[inline]
    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.advance(time),
            Kind::System(system) => system.advance(time),
        }
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.inject(port, event),
            Kind::System(system) => system.inject(port, event),
        }
    }

    #[inline]
    fn poll_output(&mut self) -> Option<Output<Event>> {
        match &mut self.0 {
            Kind::Chart(chart) => chart.poll_output(),
            Kind::System(system) => system.poll_output(),
        }
    }

    #[inline]
    fn is_finished(&self) -> bool {
        match &self.0 {
            Kind::Chart(chart) => chart.instance.is_finished(),
            Kind::System(system) => system.is_finished(),
        }
    }

    fn set_zero_time(&mut self, reading: ZeroTime) {
        match &mut self.0 {
            Kind::Chart(chart) => chart.set_zero_time(reading),
            Kind::System(system) => system.set_zero_time(reading),
        }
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
