//! Beginning and ending the trace of a system.

use harelay_engine::{Port, Simulation, Time};
use harelay_source::Diagnostic;

use super::System;
use crate::component::Body;
use crate::plan::Endpoint;
use crate::trace::{ModelAlias, Trace, Tracer, Trackable};

impl System {
    /// Has all that happens from now on traced, in place of any earlier tracer.
    ///
    /// # Errors
    ///
    /// Fails if one of the tracer's patterns matches nothing, or if a file cannot be written.
    pub fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.finish_trace()?;
        let now = self.now();
        let (_, models) = self.simulator.parts_mut();
        let mut trackables: Vec<Trackable> =
            models.map(|model| Trackable::of_component(model, &self.plan)).collect();
        for model in self.simulator.parts_mut().1 {
            if let Body::Network(network) = &mut model.body {
                network.add_trackables(&self.plan, &mut trackables);
            }
        }
        let mut aliases: Vec<ModelAlias> = Vec::new();
        for alias in &self.plan.aliases {
            let feeders = alias.feeders.iter().map(|end| (self.number_in_trace(end), end.port));
            aliases.push(ModelAlias { path: alias.path.clone(), feeders: feeders.collect() });
        }
        let mut trace = Trace::new(tracer, self.name(), self.own_ports(), trackables, aliases)?;
        let (observer, models) = self.simulator.parts_mut();
        for (number, model) in models.enumerate() {
            match &mut model.body {
                Body::Network(network) => network.begin_trace(&mut trace, now)?,
                _ => trace.begin(number, now, |states| model.variables_at(now, states))?,
            }
        }
        for (number, signals) in observer.signals.iter().enumerate() {
            for (last, port) in signals.iter().zip((0_u32..).map(Port)) {
                if let Some(sent) = last {
                    trace.resume(number, now, port, sent.signal)?;
                }
            }
        }
        observer.trace = Some(trace);
        Ok(())
    }

    /// Writes what the tracer has buffered.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be written.
    pub fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        match &mut self.observer_mut().trace {
            Some(trace) => trace.flush(),
            None => Ok(()),
        }
    }

    /// Completes the tracer's files. Dropping the system does that too, but can report no error.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be written.
    pub fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        let written = self.write_rows_before(self.now() + Time::from_nanos(1));
        match self.observer_mut().trace.take() {
            Some(trace) => trace.finish(self.now()).and(written),
            None => Ok(()),
        }
    }

    /// The number in a trace of the block, the chart or the atomic model that has a port.
    fn number_in_trace(&self, end: &Endpoint) -> usize {
        let path = &self.plan[end.component].path;
        let Some(&(id, number)) = self.parts.get(path) else { return self.ids[path].index() };
        match self.simulator.network().model(id).map(|model| &model.body) {
            Some(Body::Network(network)) => network.first_traced + number,
            _ => unreachable!("a part is in a network"),
        }
    }
}
