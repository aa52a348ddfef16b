//! A system that runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_engine::{
    Coupled, ModelId, Output, ParallelAtomic, ParallelObserver, ParallelSimulator, Port, Ports,
};
use harelay_engine::{Simulation, SimulationError, Time};
use harelay_statecharts::{Diagnostic, Event, Fault, Instance, LoadError, Overrides};
use serde_json::Value;

use crate::component::{Body, Component};
use crate::expression::{Expression, Operand};
use crate::read::{Alias, Description, Recipe};
use crate::trace::{Change, Outline, Trace};
use crate::{Message, Signal, Tracer};

/// One run of a system. It has no thread and reads no clock: drive it as a [`Simulation`].
///
/// What goes in and out are events. One that is [sent](Self::send) goes to the input port of its name.
/// An output has the name of its port, and as its data the event's, or the signal's value.
pub struct System {
    simulator: ParallelSimulator<Component, Watcher>,
    description: Description,
    ports: Ports,
    ids: HashMap<Arc<str>, ModelId>,
    has_taken_input: bool,
}

/// How much there is in a system, with every copy of every template.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Blocks, charts and copies of templates.
    pub components: usize,
    /// Theirs, and the system's own.
    pub ports: usize,
    /// Each from one port to one port.
    pub couplings: usize,
}

#[derive(Default)]
struct Watcher {
    /// For each model and output port, the last signal, and when it was sent.
    signals: Vec<Vec<Option<(Time, Signal)>>>,
    trace: Option<Trace>,
    /// The first. After it nothing runs.
    fault: Option<Fault>,
}

impl ParallelObserver<Component> for Watcher {
    fn sent(&mut self, time: Time, id: ModelId, port: Port, message: &Message) {
        if let (Message::Signal(signal), Some(last)) =
            (message, self.signals[id.index()].get_mut(port.0 as usize))
        {
            *last = Some((time, *signal));
        }
        self.trace.iter_mut().for_each(|trace| trace.sent(id.index(), port, message));
    }

    fn transition(
        &mut self,
        time: Time,
        id: ModelId,
        model: &mut Component,
        was_due: bool,
        bag: &[(Port, Message)],
    ) {
        let written = self.trace.as_mut().map_or(Ok(()), |trace| {
            trace
                .change(id.index(), Change { time, was_due, bag }, |states| model.variables(states))
        });
        if self.fault.is_none() {
            self.fault = model.fault(time).or(written.err().map(Fault::from));
        }
    }
}

impl System {
    pub(crate) fn new(model: Coupled<Component>, description: Description) -> Self {
        let network = model.flatten();
        let ids =
            network.models().map(|model| Arc::clone(&model.path)).zip(network.ids()).collect();
        let signals =
            network.models().map(|model| vec![None; model.ports().outputs().len()]).collect();
        let simulator =
            ParallelSimulator::with_observer(network, Watcher { signals, ..Watcher::default() })
                .with_step_limit(description.step_limit);
        Self { ports: simulator.ports(), simulator, description, ids, has_taken_input: false }
    }

    /// The file that it was loaded from, with links resolved.
    pub fn path(&self) -> Option<&Path> {
        self.description.path.as_deref()
    }

    /// The text that it was loaded from.
    pub fn text(&self) -> &str {
        self.description.root.text()
    }

    /// Its own file, and all others that it has read.
    pub fn files(&self) -> Vec<PathBuf> {
        self.recipe().files()
    }

    /// A new run of it, at time zero. It reads no file.
    pub fn restart(&self) -> Result<Self, LoadError> {
        let mut again = self.recipe().make()?;
        again.description.warnings.clone_from(&self.description.warnings);
        Ok(again)
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.description.recipe
    }

    /// The `name` of its `<system>`, or else that of its file.
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// What the loader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.description.warnings
    }

    /// How much there is in it.
    pub fn size(&self) -> Size {
        self.description.size
    }

    /// The parameters that the loader has set.
    pub fn parameters(&self) -> &[(String, String)] {
        &self.description.parameters
    }

    /// What it and its charts were loaded with.
    pub fn overrides(&self) -> Overrides {
        self.description.overrides
    }

    /// Sends an event now, and runs all that follows in zero time. It goes to the input of its
    /// name, or else to the one called `in`. If there is neither, that is a fault that changes nothing.
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Fault> {
        let event = event.into();
        let port = self.ports.input(event.name()).or(self.ports.input("in"));
        let unknown = || Diagnostic::error(format!("the system has no input `{}`", event.name()));
        self.inject(port.ok_or_else(unknown)?, event)
    }

    /// Whether an event has been sent to the system, so that loading it again gives another run.
    pub fn has_taken_input(&self) -> bool {
        self.has_taken_input
    }

    /// Its charts, each with its path.
    pub fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        self.simulator.network().models().filter_map(|model| Some((&*model.path, model.chart()?)))
    }

    /// Lets `visit` listen to each chart. It must not send it events, nor advance it.
    pub fn visit_charts(&mut self, mut visit: impl FnMut(&str, &mut Instance)) {
        for Component { path, body, .. } in self.simulator.parts_mut().1 {
            if let Body::Chart(chart, _) = body {
                visit(path, chart.simulation_mut());
            }
        }
    }

    /// For each block that has results, such as a sink or an integrator, its path and an object of its
    /// variables and its signals' present values.
    pub fn results(&self) -> Vec<(&str, Value)> {
        let models = self.simulator.network().models().zip(&self.simulator.observer().signals);
        let results = models.filter_map(|(model, signals)| match &model.body {
            Body::Block(block) if block.has_results() => {
                let signals = signal_values(&block.ports(), signals, self.now()).into_iter();
                let variables =
                    block.variables().into_iter().map(|(name, value)| (name.to_owned(), value));
                Some((&*model.path, Value::Object(signals.chain(variables).collect())))
            }
            _ => None,
        });
        results.collect()
    }

    pub(crate) fn values(&mut self, component: &str, most: usize) -> Vec<(String, Value)> {
        let (now, (watcher, models)) = (self.now(), self.simulator.parts_mut());
        let is_within = |path: &str| {
            component.is_empty()
                || path
                    .strip_prefix(component)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let each = models.zip(&watcher.signals).filter(|(model, _)| is_within(&model.path)).map(
            |(model, signals)| {
                let own = signal_values(&model.ports(), signals, now)
                    .into_iter()
                    .chain(model.variables(&[]));
                own.map(|(name, value)| (format!("{}.{name}", model.path), value))
            },
        );
        each.flatten().take(most).collect()
    }

    /// Whether a signal is changing. It can do so for ever with nothing scheduled, as a ramp does.
    pub fn is_moving(&self) -> bool {
        self.simulator
            .observer()
            .signals
            .iter()
            .flatten()
            .flatten()
            .any(|(_, signal)| signal.moves())
    }

    /// The present value of a variable, or of the signal at an output port: `tank.out`, `sink.count`.
    pub fn value(&mut self, path: &str) -> Option<Value> {
        let signal = |system: &Self, id: ModelId, port: u32| {
            system.simulator.observer().signals[id.index()][port as usize]
        };
        let feeders = self
            .description
            .aliases
            .iter()
            .filter(|alias| alias.path == path)
            .flat_map(|alias| &alias.feeders);
        let mut latest = feeders
            .filter_map(|(block, port)| signal(self, self.ids[block], *port))
            .max_by_key(|(time, _)| *time);
        if let Some((id, name)) = path
            .match_indices('.')
            .find_map(|(dot, _)| Some((*self.ids.get(&path[..dot])?, &path[dot + 1..])))
        {
            let model = self.simulator.model_mut(id)?;
            if let Some((_, value)) = model.variables(&[]).into_iter().find(|(own, _)| own == name)
            {
                return Some(value);
            }
            latest = model.ports().output(name).and_then(|port| signal(self, id, port.0));
        }
        latest.map(|(_, signal)| signal.at(self.now()).into())
    }

    /// Whether an expression over such [values](Self::value) is true.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        let expression = Expression::parse(expression)?;
        let variable = |number: usize| match expression.names[number].as_str() {
            "t" => Ok(self.now().as_secs_f64().into()),
            name => self
                .value(name)
                .map(|value| Operand::from_json(&value))
                .ok_or_else(|| format!("there is no variable or signal `{name}`")),
        };
        expression
            .evaluate(variable, None)
            .and_then(Operand::number)
            .map(|value| value != 0.0)
            .map_err(Diagnostic::error)
    }

    /// Has all that happens from now on traced, in place of any earlier tracer.
    pub fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.finish_trace()?;
        let now = self.now();
        let outlines = self.simulator.parts_mut().1.map(Outline::of_component).collect();
        let feeders = |alias: &Alias| {
            alias
                .feeders
                .iter()
                .map(|(block, port)| (self.ids[block].index(), Port(*port)))
                .collect()
        };
        let aliases = self
            .description
            .aliases
            .iter()
            .map(|alias| (alias.path.clone(), feeders(alias)))
            .collect();
        let mut trace =
            Trace::new(tracer, (&self.description.name, &self.ports), outlines, aliases)?;
        let (watcher, models) = self.simulator.parts_mut();
        models.enumerate().try_for_each(|(number, model)| {
            trace.begin(number, now, |states| model.variables(states))
        })?;
        for (number, signals) in watcher.signals.iter().enumerate() {
            let ports = signals.iter().zip((0_u32..).map(Port));
            ports
                .filter_map(|(last, port)| Some((port, last.as_ref()?.1)))
                .try_for_each(|(port, signal)| trace.resume(number, now, port, signal))?;
        }
        watcher.trace = Some(trace);
        Ok(())
    }

    /// Writes what the tracer has buffered.
    pub fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        self.simulator.parts_mut().0.trace.as_mut().map_or(Ok(()), Trace::flush)
    }

    /// Completes the tracer's files. Dropping the system does that too, but can report no error.
    pub fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        let now = self.now();
        self.simulator.parts_mut().0.trace.take().map_or(Ok(()), |trace| trace.finish(now))
    }

    /// The first fault so far, with that of a step.
    fn check(&mut self, step: Result<(), SimulationError>) -> Result<(), Fault> {
        let fault = step.err().map(|error| {
            let first = match &error {
                SimulationError::ZeroTimeLoop { models, .. } => models.first(),
                SimulationError::NoSuchPort { model, .. } => Some(model),
                _ => None,
            };
            let id =
                first.and_then(|path| self.ids.get(path.get(self.description.name.len() + 1..)?));
            let (model, error) = (
                id.and_then(|id| self.simulator.network().model(*id)),
                Diagnostic::error(error.to_string()),
            );
            model
                .map_or_else(
                    || self.description.root.place(error.clone()),
                    |model| model.place(error.clone()),
                )
                .into()
        });
        let first = &mut self.simulator.parts_mut().0.fault;
        *first = first.take().or(fault);
        first.clone().map_or(Ok(()), Err)
    }
}

/// The outputs that have sent a signal, with its value now.
fn signal_values(
    ports: &Ports,
    signals: &[Option<(Time, Signal)>],
    now: Time,
) -> Vec<(String, Value)> {
    ports
        .outputs()
        .zip(signals)
        .filter_map(|(port, last)| Some((port, last.as_ref()?.1.at(now).into())))
        .collect()
}

impl Simulation for System {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.simulator.next_deadline().filter(|_| self.simulator.observer().fault.is_none())
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.now());
        while self.next_deadline().is_some_and(|deadline| deadline <= time) {
            let step = self.simulator.step();
            self.check(step)?;
        }
        self.check(Ok(()))?;
        let idle = self.simulator.advance(time);
        self.check(idle)
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        let (now, message) = (self.now(), Message::Event(event));
        self.advance(now)?;
        self.has_taken_input = true;
        self.simulator
            .parts_mut()
            .0
            .trace
            .as_mut()
            .map_or(Ok(()), |trace| trace.input(now, port, &message))?;
        let step = self.simulator.deliver(port, message);
        self.check(step)?;
        self.advance(now)
    }

    /// An event that leaves through a port called `out` keeps its own name.
    fn poll_output(&mut self) -> Option<Output<Event>> {
        let Output { time, port, message, .. } = self.simulator.poll_output()?;
        let named = Event::new(self.ports.outputs().nth(port.0 as usize).unwrap_or_default());
        let event = match message {
            Message::Event(event) if named.name() == "out" => event,
            Message::Event(event) => {
                event.data().cloned().into_iter().fold(named, Event::with_data)
            }
            Message::Signal(signal) => named.with_data(signal.at(time)),
        };
        Some(Output::new(time, port, event))
    }
}

impl Drop for System {
    fn drop(&mut self) {
        let _ = self.finish_trace();
    }
}

impl std::fmt::Debug for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("System")
            .field("name", &self.description.name)
            .field("now", &self.now())
            .finish_non_exhaustive()
    }
}
