//! A system that runs.

pub(crate) mod conditions;
mod parts;
mod rows;
mod tracing;
mod values;
mod warnings;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_engine::{ModelId, Output, ParallelObserver, ParallelSimulator, Port, Ports};
use harelay_engine::{Simulation, SimulationError, Time};
use harelay_source::{Diagnostic, LoadError};
use harelay_statecharts::{Event, Fault, Instance, Overrides};

use self::conditions::Watch;
use self::warnings::Warnings;
use crate::block::Block;
use crate::blocks::Library;
use crate::component::{Body, RunningComponent};
use crate::message::{Message, Signal, renamed};
use crate::plan::{Component, ComponentId, Plan};
use crate::trace::{Change, Trace};
use crate::{code, network};

/// A run of a system. The run has no thread and reads no clock: drive it as a [`Simulation`].
///
/// What goes in and out are events. An event that is [sent](Self::send) goes to the input port of its
/// name. An output has the name of its port, and as its data the event's, or the signal's value.
pub struct System {
    plan: Arc<Plan>,
    /// Makes the blocks of a new run.
    library: Library,
    simulator: ParallelSimulator<RunningComponent, Observer>,
    /// The model of each block and chart, by its path.
    ids: HashMap<Arc<str>, ModelId>,
    /// The network of each atomic model of Modelica and its number there, by its path.
    parts: HashMap<Arc<str>, (ModelId, usize)>,
    /// The blocks whose variables change between their transitions.
    measuring: Vec<ModelId>,
    has_taken_input: bool,
    watch: Option<Watch>,
}

/// How much there is in a system, with every copy of every template.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Blocks, charts and copies of templates.
    pub components: usize,
    /// The ports of those components, and the system's own.
    pub ports: usize,
    /// Couplings, each from one port to one port.
    pub couplings: usize,
}

impl Size {
    pub(crate) fn of(plan: &Plan) -> Self {
        let Plan { components, couplings, .. } = plan;
        let ports = components.iter().map(|component| &component.ports);
        Self {
            components: components.len() - 1,
            ports: ports.map(|ports| ports.inputs().len() + ports.outputs().len()).sum(),
            couplings: couplings.len(),
        }
    }
}

/// Keeps what the simulator does not: the signals, the trace, the warnings and the first fault.
struct Observer {
    plan: Arc<Plan>,
    /// The last signal at each output port of each model.
    signals: Vec<Vec<Option<SentSignal>>>,
    trace: Option<Trace>,
    warnings: Warnings,
    /// The first fault, after which nothing runs.
    fault: Option<Fault>,
}

#[derive(Clone, Copy)]
struct SentSignal {
    time: Time,
    signal: Signal,
}

/// The plan that a run was built from.
pub fn plan_of(system: &System) -> &Plan {
    &system.plan
}

impl ParallelObserver<RunningComponent> for Observer {
    fn sent(&mut self, time: Time, id: ModelId, port: Port, message: &Message) {
        if let Message::Signal(signal) = *message
            && let Some(last) = self.signals[id.index()].get_mut(port.0 as usize)
        {
            *last = Some(SentSignal { time, signal });
        }
        if let Some(trace) = &mut self.trace {
            trace.sent(id.index(), port, message);
        }
    }

    fn transition(
        &mut self,
        time: Time,
        id: ModelId,
        model: &mut RunningComponent,
        was_due: bool,
        bag: &[(Port, Message)],
    ) {
        let change = Change { time, was_due, bag };
        let written = match (&mut model.body, &mut self.trace) {
            (Body::Network(network), trace) => network.write_transitions(trace.as_mut(), time),
            (_, Some(trace)) => trace.change(id.index(), change, |states| model.variables(states)),
            (_, None) => Ok(()),
        };
        self.warnings.collect(time, model, &self.plan);
        if self.fault.is_none() {
            self.fault = model.fault(time, &self.plan).or(written.err().map(Fault::from));
        }
    }
}

impl System {
    /// A run of a plan that has no errors, with its `blocks` in the order of the components.
    pub(crate) fn new(plan: Arc<Plan>, library: Library, blocks: Vec<Box<dyn Block>>) -> Self {
        let network = network::network(&plan, &library, blocks);
        let components = || network.models().map(|model| &plan[model.id]);
        let ids =
            components().map(|component| Arc::clone(&component.path)).zip(network.ids()).collect();
        let signals =
            components().map(|component| vec![None; component.ports.outputs().len()]).collect();
        let mut parts: HashMap<Arc<str>, (ModelId, usize)> = HashMap::new();
        for (model, id) in network.models().zip(network.ids()) {
            if let Body::Network(network) = &model.body {
                let numbered = network.parts.iter().enumerate();
                parts.extend(
                    numbered.map(|(number, part)| (Arc::clone(&plan[*part].path), (id, number))),
                );
            }
        }
        let is_measuring =
            |component: &Component| component.is_standard && component.element == "statistics";
        let measuring = components()
            .zip(network.ids())
            .filter(|(own, _)| is_measuring(own))
            .map(|(_, id)| id)
            .collect();
        let observer = Observer {
            plan: Arc::clone(&plan),
            signals,
            trace: None,
            warnings: Warnings::default(),
            fault: None,
        };
        let simulator = ParallelSimulator::with_observer(network, observer)
            .with_step_limit(plan.limits.microsteps as u64);
        Self {
            plan,
            library,
            simulator,
            ids,
            parts,
            measuring,
            has_taken_input: false,
            watch: None,
        }
    }

    /// The file that the system was loaded from, with links resolved.
    pub fn path(&self) -> Option<&Path> {
        self.plan.path.as_deref()
    }

    /// The text that the system was loaded from.
    pub fn text(&self) -> &str {
        self.plan.sources[self.plan[ComponentId::SYSTEM].span.source].text()
    }

    /// The system's own file, and all others that were read for it.
    pub fn files(&self) -> Vec<PathBuf> {
        self.plan.files.clone()
    }

    /// A new run of the system, at time zero. No file is read.
    ///
    /// # Errors
    ///
    /// Fails only if a [block of your own](crate::SystemLoader::block) cannot be made again, or
    /// then has other ports.
    pub fn restart(&self) -> Result<Self, LoadError> {
        let blocks = network::blocks(&self.plan, &self.library)?;
        Ok(Self::new(Arc::clone(&self.plan), self.library.clone(), blocks))
    }

    /// The `name` of the `<system>`, or else that of its file.
    pub fn name(&self) -> &str {
        self.plan.name()
    }

    /// What the loader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.plan.diagnostics
    }

    /// How much there is in the system.
    pub fn size(&self) -> Size {
        Size::of(&self.plan)
    }

    /// The parameters that the loader has set.
    pub fn parameters(&self) -> &[(String, String)] {
        &self.plan.parameters
    }

    /// The overrides that the system and its charts were loaded with.
    pub fn overrides(&self) -> Overrides {
        self.plan.overrides
    }

    /// The [tolerance](crate::SystemLoader::tolerance) that the loader was given, if any.
    pub fn tolerance_override(&self) -> Option<f64> {
        self.plan.tolerance_override
    }

    /// The [experiment](crate::SystemLoader::experiment) that the loader was told to choose, if any.
    pub fn experiment(&self) -> Option<&str> {
        self.plan.experiment.as_deref()
    }

    /// When a Modelica model says that its run is to end, by `annotation(experiment(StopTime = …))`.
    /// The system does not stop by itself then.
    pub fn stop_time(&self) -> Option<Time> {
        self.plan.stop_time
    }

    /// Sends an event now, and runs all that follows in zero time. The event goes to the input of
    /// its name, or else to the one called `in`.
    ///
    /// # Errors
    ///
    /// Fails if the system has neither input, which changes nothing, or with the fault that has
    /// stopped the system.
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Fault> {
        let (event, ports): (Event, &Ports) = (event.into(), self.own_ports());
        let Some(port) = ports.input(event.name()).or(ports.input("in")) else {
            let message = format!("the system has no input `{}`", event.name());
            return Err(code::UNKNOWN_PORT.error(message).into());
        };
        self.inject(port, event)
    }

    /// Whether an event has been sent to the system, so that loading it again gives another run.
    pub fn has_taken_input(&self) -> bool {
        self.has_taken_input
    }

    /// The system's charts, each with its path.
    pub fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        let models = self.simulator.network().models();
        models.filter_map(|model| Some((&*self.plan[model.id].path, model.chart()?)))
    }

    /// Lets `visit` listen to each chart. `visit` must not send the chart events, nor advance it.
    pub fn visit_charts(&mut self, mut visit: impl FnMut(&str, &mut Instance)) {
        let (_, models) = self.simulator.parts_mut();
        for model in models {
            if let Body::Chart(chart, _) = &mut model.body {
                visit(&self.plan[model.id].path, chart.simulation_mut());
            }
        }
    }

    fn own_ports(&self) -> &Ports {
        &self.plan[ComponentId::SYSTEM].ports
    }

    fn observer_mut(&mut self) -> &mut Observer {
        self.simulator.parts_mut().0
    }

    /// Notes the outcome of a step, and returns the first fault so far.
    fn check(&mut self, step: Result<(), SimulationError>) -> Result<(), Fault> {
        if let Err(error) = step {
            let fault = self.fault(&error);
            self.observer_mut().fault.get_or_insert(fault);
        }
        match &self.simulator.observer().fault {
            Some(fault) => Err(fault.clone()),
            None => Ok(()),
        }
    }

    /// An error of the simulator, at the first component that it names, or else at the system.
    #[cold]
    fn fault(&self, error: &SimulationError) -> Fault {
        let (code, path) = match error {
            SimulationError::ZeroTimeLoop { models, .. } => (code::ZERO_TIME_LOOP, models.first()),
            SimulationError::NoSuchPort { model, .. } => (code::UNKNOWN_PORT, Some(model)),
            _ => (code::BLOCK_FAULT, None),
        };
        // The engine's paths begin with the system's name and a dot.
        let id = path.and_then(|path| self.ids.get(path.get(self.name().len() + 1..)?));
        let model = id.and_then(|id| self.simulator.network().model(*id));
        let component = model.map_or(ComponentId::SYSTEM, |model| model.id);
        self.plan.point(code.error(error.to_string()), component).into()
    }
}

impl Simulation for System {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        self.own_ports().clone()
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        match self.simulator.observer().fault {
            Some(_) => None,
            None => self.simulator.next_deadline(),
        }
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.now());
        while let Some(deadline) = self.next_deadline().filter(|deadline| *deadline <= time) {
            self.write_rows_before(deadline)?;
            let step = self.simulator.step();
            self.check(step)?;
            conditions::after_step(self);
        }
        self.check(Ok(()))?;
        self.write_rows_before(time)?;
        let idle = self.simulator.advance(time);
        self.check(idle)?;
        conditions::after_step(self);
        Ok(())
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        let (now, message) = (self.now(), Message::Event(event));
        self.advance(now)?;
        self.has_taken_input = true;
        if let Some(trace) = &mut self.observer_mut().trace {
            trace.input(now, port, &message)?;
        }
        let step = self.simulator.deliver(port, message);
        self.check(step)?;
        conditions::after_step(self);
        self.advance(now)
    }

    /// An event that leaves through a port called `out` keeps its own name.
    fn poll_output(&mut self) -> Option<Output<Event>> {
        let Output { time, port, message, .. } = self.simulator.poll_output()?;
        let named = Event::new(self.own_ports().outputs().nth(port.0 as usize).unwrap_or_default());
        let event = match message {
            Message::Event(event) if named.name() == "out" => event,
            Message::Event(event) => renamed(&event, named),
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
            .field("name", &self.name())
            .field("now", &self.now())
            .finish_non_exhaustive()
    }
}
