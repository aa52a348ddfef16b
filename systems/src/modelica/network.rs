//! Atomic models in the engine's Classic simulator.

use std::cell::RefCell;
use std::sync::Arc;

use harelay_engine::{Atomic, Coupled, Output, Outputs, Port, Ports, Simulation, Simulator, Time};
use harelay_source::Span;
use harelay_statecharts::{Event, Limits};
use serde_json::Value as Json;

use super::convert::{Fields, event_from, to_json};
use super::program::{Class, ClassId, Phase, Program, Type};
use super::{Counters, Fault, Interpreter, Value};
use crate::code;
use crate::expression::Dice;
use crate::message::{Message, duration};

/// An atomic model before any run: its class, with the values of its parameters.
#[derive(Debug)]
pub(crate) struct Blueprint {
    pub(crate) program: Arc<Program>,
    pub(crate) class: ClassId,
    pub(crate) members: Vec<Value>,
}

/// An atomic model in a run.
pub(crate) struct Part {
    blueprint: Arc<Blueprint>,
    /// The part's position among those of its network.
    number: usize,
    /// The output function may change the state and draw random numbers, though DEVS forbids that.
    inner: RefCell<Inner>,
    /// The time of the last transition.
    now: Time,
    /// What `timeAdvance` gave after that transition. Asking again could give another draw.
    advance: Time,
}

struct Inner {
    members: Vec<Value>,
    dice: Dice,
    /// What the output function has just sent.
    sent: Vec<(Port, Value)>,
}

/// What the parts of one network share.
pub(crate) struct Shared {
    limits: Limits,
    counters: Counters,
    /// The first fault, after which every part is passive.
    failure: Option<Failure>,
    /// Whether each part is traced; empty if none is.
    is_traced: Vec<bool>,
    transitions: Vec<Transition>,
}

/// A fault, with the part that it has stopped, if one part has.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) fault: Fault,
    pub(crate) part: Option<usize>,
}

/// A transition of a traced part.
pub(crate) struct Transition {
    pub(crate) part: usize,
    pub(crate) is_internal: bool,
    /// What the part has sent before an internal transition, or taken in an external one.
    pub(crate) messages: Vec<(Port, Message)>,
    pub(crate) variables: Vec<(String, Json)>,
}

/// A whole Modelica model of DEVS, which takes and gives the events of a system.
pub(crate) struct Network {
    simulator: Simulator<Part, RefCell<Shared>>,
    program: Arc<Program>,
    /// The event that each output port sends, without its data.
    outputs: Vec<Event>,
    /// Where the model is declared.
    span: Span,
}

impl Shared {
    /// `counters` has numbered the events among the parameters.
    pub(crate) fn new(limits: Limits, counters: Counters) -> RefCell<Self> {
        let (is_traced, transitions) = (Vec::new(), Vec::new());
        RefCell::new(Self { limits, counters, failure: None, is_traced, transitions })
    }
}

impl Part {
    /// Gives a model its first state, and runs its `initialization`.
    pub(crate) fn new(
        blueprint: Arc<Blueprint>,
        number: usize,
        dice: Dice,
        shared: &mut Shared,
    ) -> Self {
        let inner = Inner { members: blueprint.members.clone(), dice, sent: Vec::new() };
        let mut part = Self {
            blueprint,
            number,
            inner: RefCell::new(inner),
            now: Time::ZERO,
            advance: Time::INFINITY,
        };
        let class = part.blueprint.class;
        part.interpret(shared, None, |interpreter, members| {
            for slot in &part.class().order {
                interpreter.initialise(class, *slot, members)?;
            }
            Ok(())
        });
        part.transition(Phase::Initialization, None, shared);
        part
    }

    /// The fields that are no parameters and no ports. Those of `state` stand in its place.
    pub(crate) fn variables(&self) -> Vec<(String, Json)> {
        let (program, class) = (&*self.blueprint.program, self.class());
        let mut variables: Vec<(String, Json)> = Vec::new();
        for ((name, field), value) in class.fields.iter().zip(&self.inner.borrow().members) {
            let json = |value: &Value| to_json(value, program, Fields::WithoutParameters);
            match field.ty {
                _ if field.is_fixed() => {}
                Type::Port => {}
                Type::Record(state) if name == "state" => {
                    let values = json(value);
                    for (name, _) in program[state].fields.iter().filter(|(_, own)| !own.is_fixed())
                    {
                        let is_taken = class.fields.get(name).is_some_and(|own| !own.is_fixed());
                        let path = if is_taken { format!("state.{name}") } else { name.clone() };
                        variables.push((path, values[name].clone()));
                    }
                }
                _ => variables.push((name.clone(), json(value))),
            }
        }
        variables
    }

    /// The value at a path such as `state.job.size`, which may leave `state` out.
    pub(crate) fn value(&self, path: &str) -> Option<Json> {
        let members = self.inner.borrow().members.clone();
        let model = to_json(
            &Value::record(self.blueprint.class, members),
            &self.blueprint.program,
            Fields::All,
        );
        let find =
            |root: &Json| path.split('.').try_fold(root, |json, name| json.get(name)).cloned();
        model.get("state").and_then(find).or_else(|| find(&model))
    }

    fn class(&self) -> &Class {
        &self.blueprint.program[self.blueprint.class]
    }

    /// Does some work on the model's fields; `None` if that or any earlier work has failed.
    #[inline]
    fn interpret<T>(
        &self,
        shared: &mut Shared,
        phase: Option<Phase>,
        work: impl FnOnce(&mut Interpreter<'_>, &mut [Value]) -> Result<T, Fault>,
    ) -> Option<T> {
        if shared.failure.is_some() {
            return None;
        }
        let Inner { members, dice, sent } = &mut *self.inner.borrow_mut();
        let mut interpreter =
            Interpreter::new(&self.blueprint.program, &shared.limits, &mut shared.counters, dice);
        interpreter.now = self.now;
        if phase == Some(Phase::Output) {
            (interpreter.now, interpreter.sent) = (self.now + self.advance, Some(sent));
        }
        let result = work(&mut interpreter, members);
        result
            .map_err(|fault| shared.failure = Some(Failure { fault, part: Some(self.number) }))
            .ok()
    }

    /// Calls the function of a phase, if the model has one, and returns the number that this gives.
    #[inline]
    fn call(
        &self,
        phase: Phase,
        arrival: Option<(Time, Port)>,
        shared: &mut Shared,
    ) -> Option<f64> {
        let function = &self.blueprint.program.functions[self.class().behaviour[phase as usize]?];
        self.interpret(shared, Some(phase), |interpreter, members| {
            interpreter.arrival = arrival;
            match interpreter.perform(function, members)? {
                // What is left of a time, less the time that has elapsed, may be a rounding error below zero.
                Some(seconds) if phase == Phase::TimeAdvance && seconds < -1e-9 => {
                    let message =
                        format!("`timeAdvance` gives {seconds}, and a time cannot be negative");
                    Err(Fault::new(code::MODEL_FAULT, function.span, message))
                }
                result => Ok(result),
            }
        })?
    }

    /// Calls a function that changes the state, and then `timeAdvance`.
    fn transition(&mut self, phase: Phase, arrival: Option<(Time, Port)>, shared: &mut Shared) {
        self.call(phase, arrival, shared);
        self.advance = match self.call(Phase::TimeAdvance, None, shared) {
            Some(seconds) if seconds.is_finite() => {
                duration(seconds.max(0.0)).unwrap_or(Time::INFINITY)
            }
            _ => Time::INFINITY,
        };
    }

    /// Notes a transition for the trace. `messages` have gone out before it, or else have caused it.
    #[inline]
    fn note(&self, is_internal: bool, messages: &[(Port, Value)], shared: &mut Shared) {
        if shared.is_traced.get(self.number) != Some(&true) || shared.failure.is_some() {
            return;
        }
        let program = &*self.blueprint.program;
        let message = |(port, value): &(Port, Value)| {
            let name = if let Value::Record(record) = value {
                &program[record.class].name
            } else {
                "event"
            };
            (*port, Event::new(name).with_data(to_json(value, program, Fields::All)).into())
        };
        let messages = messages.iter().map(message).collect();
        shared.transitions.push(Transition {
            part: self.number,
            is_internal,
            messages,
            variables: self.variables(),
        });
    }
}

impl Atomic<RefCell<Shared>> for Part {
    type Message = Value;

    fn ports(&self) -> Ports {
        self.class().ports.clone()
    }

    fn time_advance(&self) -> Time {
        self.advance
    }

    fn output(&self, outputs: &mut Outputs<'_, Value>, shared: &RefCell<Shared>) {
        let mut shared = shared.borrow_mut();
        self.call(Phase::Output, None, &mut shared);
        if shared.failure.is_none() {
            for (port, event) in &self.inner.borrow().sent {
                outputs.send(*port, event.clone());
            }
        }
    }

    fn internal(&mut self, shared: &mut RefCell<Shared>) {
        self.now += self.advance;
        self.transition(Phase::Internal, None, shared.get_mut());
        self.note(true, &self.inner.borrow().sent, shared.get_mut());
        self.inner.get_mut().sent.clear();
    }

    /// The port keeps the event until the next one comes, since Song's models peek at it a step later.
    fn external(&mut self, elapsed: Time, port: Port, event: Value, shared: &mut RefCell<Shared>) {
        self.now += elapsed;
        let slot = self.class().inputs[port.0 as usize];
        self.inner.get_mut().members[slot] = event;
        self.transition(Phase::External, Some((elapsed, port)), shared.get_mut());
        if !shared.get_mut().is_traced.is_empty() {
            let event = self.inner.get_mut().members[slot].clone();
            self.note(false, &[(port, event)], shared.get_mut());
        }
    }
}

impl Network {
    /// A run of a `model` whose parts have been made with `shared`. It is declared at `span`.
    pub(crate) fn new(
        model: Coupled<Part>,
        shared: RefCell<Shared>,
        program: Arc<Program>,
        span: Span,
    ) -> Self {
        let limit = shared.borrow().limits.microsteps as u64;
        let simulator = Simulator::new(model.flatten(), shared).with_step_limit(limit);
        let outputs = simulator.ports().outputs().map(Event::new).collect();
        Self { simulator, program, outputs, span }
    }

    /// The atomic models, in the order of their declarations.
    pub(crate) fn parts(&self) -> impl ExactSizeIterator<Item = &Part> {
        self.simulator.network().models()
    }

    /// Says for each part whether its transitions are to be noted.
    pub(crate) fn trace(&mut self, is_traced: Vec<bool>) {
        self.simulator.shared_mut().get_mut().is_traced = is_traced;
    }

    pub(crate) fn take_transitions(&mut self) -> Vec<Transition> {
        std::mem::take(&mut self.simulator.shared_mut().get_mut().transitions)
    }

    fn check(&mut self, step: Result<(), harelay_engine::SimulationError>) -> Result<(), Failure> {
        if let Some(failure) = &self.simulator.shared_mut().get_mut().failure {
            return Err(failure.clone());
        }
        step.map_err(|error| Failure {
            fault: Fault::new(code::ZERO_TIME_LOOP, self.span, error.to_string()),
            part: None,
        })
    }
}

impl Simulation for Network {
    type Message = Event;
    type Error = Failure;

    fn ports(&self) -> Ports {
        self.simulator.ports()
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }

    /// A fault from before the first step is due at once, so that a step reports it.
    fn next_deadline(&self) -> Option<Time> {
        match self.simulator.shared().borrow().failure {
            Some(_) => Some(self.now()),
            None => self.simulator.next_deadline(),
        }
    }

    fn advance(&mut self, time: Time) -> Result<(), Failure> {
        let step = self.simulator.advance(time);
        self.check(step)
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Failure> {
        let step = self.simulator.inject(port, event_from(event.data()));
        self.check(step)
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        let Output { time, port, message, .. } = self.simulator.poll_output()?;
        let data = to_json(&message, &self.program, Fields::All);
        Some(Output::new(time, port, self.outputs[port.0 as usize].clone().with_data(data)))
    }
}
