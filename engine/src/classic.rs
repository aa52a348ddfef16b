//! The simulator for Classic DEVS.
//!
//! One step:
//!
//! 1. `select` picks one of the models that are due now.
//! 2. It gives its output (λ), changes state (δint), and is scheduled anew (ta).
//! 3. Each message follows its route. Each receiver changes state (δext) and is scheduled anew.
//!
//! When no model is due now, time moves to the earliest deadline.

use std::collections::{BTreeSet, VecDeque};

use crate::network::{Receiver, Wiring};
use crate::schedule::Schedule;
use crate::{Atomic, Delivery, ModelId, Network, Observer, Output, Outputs};
use crate::{Port, Ports, Simulation, Time};

/// How many further steps of a zero-time loop are run to find its models.
const LOOP_SAMPLE: u32 = 1000;

/// Simulates a [`Network`] by the rules of Classic DEVS. Drive it through [`Simulation`].
pub struct Simulator<A: Atomic<S>, S = (), O = ()> {
    network: Network<A>,
    shared: S,
    observer: O,
    schedule: Schedule,
    /// The second and later messages of the step under way.
    batch: Vec<(Port, A::Message)>,
    outputs: VecDeque<Output<A::Message>>,
    step_limit: u64,
}

/// Why a simulation cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// A message was injected at, or sent from, a port that was not declared.
    #[error("`{model}` has no port number {} for this message", .port.0)]
    #[non_exhaustive]
    NoSuchPort {
        /// The path of the model.
        model: String,
        /// The port.
        port: Port,
    },
    /// Models keep one another busy, and time cannot move on.
    #[error("past the limit of {limit} steps at one instant, at {time}; the loop runs through {}", .models.join(", "))]
    #[non_exhaustive]
    ZeroTimeLoop {
        /// The instant.
        time: Time,
        /// The limit; see [`Simulator::with_step_limit`].
        limit: u64,
        /// The paths of the models in the loop.
        models: Vec<String>,
    },
}

impl<A: Atomic<S>, S> Simulator<A, S> {
    /// A simulator at time zero. `shared` is lent to each model in turn; it is `()` in pure DEVS.
    pub fn new(network: Network<A>, shared: S) -> Self {
        Self::with_observer(network, shared, ())
    }
}

impl<A: Atomic<S>, S, O: Observer<A, S>> Simulator<A, S, O> {
    /// A simulator at time zero that reports to an observer.
    pub fn with_observer(network: Network<A>, shared: S, observer: O) -> Self {
        Self {
            schedule: Schedule::new(network.models.iter().map(A::time_advance)),
            network,
            shared,
            observer,
            batch: Vec::new(),
            outputs: VecDeque::new(),
            step_limit: 100_000_000,
        }
    }

    /// Sets how many steps may follow one another with no time passing and no input, before
    /// they count as an endless loop. The default is 100,000,000.
    pub fn with_step_limit(mut self, steps: u64) -> Self {
        self.step_limit = steps;
        self
    }

    /// The models, in their present states.
    pub fn network(&self) -> &Network<A> {
        &self.network
    }

    /// What the models share.
    pub fn shared(&self) -> &S {
        &self.shared
    }

    /// What the models share, to change between steps.
    pub fn shared_mut(&mut self) -> &mut S {
        &mut self.shared
    }

    /// The observer.
    pub fn observer(&self) -> &O {
        &self.observer
    }

    /// Runs until no model is due now.
    fn settle(&mut self) -> Result<(), SimulationError> {
        let mut steps_left = self.step_limit;
        let mut looping: BTreeSet<ModelId> = BTreeSet::new();
        let mut sampled: u32 = 0;
        while let Some(model) = self.schedule.take_imminent() {
            if let Err(port) = self.step(model) {
                return Err(SimulationError::NoSuchPort { model: self.network.path(model), port });
            }
            if steps_left > 0 {
                steps_left -= 1;
                continue;
            }
            looping.insert(model);
            sampled += 1;
            if sampled == LOOP_SAMPLE {
                return Err(SimulationError::ZeroTimeLoop {
                    time: self.schedule.now(),
                    limit: self.step_limit,
                    models: looping.into_iter().map(|model| self.network.path(model)).collect(),
                });
            }
        }
        Ok(())
    }

    /// The error is a port that the model used and does not have.
    #[inline(always)]
    fn step(&mut self, id: ModelId) -> Result<(), Port> {
        let model = &mut self.network.models[id.index()];
        let mut outputs = Outputs::new(&mut self.batch);
        model.output(&mut outputs, &self.shared);
        let first = outputs.into_first();
        model.internal(&mut self.shared);
        self.schedule.set(id, model.time_advance());
        self.observer.internal(self.schedule.now(), id, model);

        if let Some((port, message)) = first {
            let sent = self.send(Some(id), port, message);
            if !self.batch.is_empty() {
                return sent.and(self.send_batch(id));
            }
            return sent;
        }
        Ok(())
    }

    #[inline(never)]
    fn send_batch(&mut self, from: ModelId) -> Result<(), Port> {
        let mut batch = std::mem::take(&mut self.batch);
        let sent =
            batch.drain(..).try_for_each(|(port, message)| self.send(Some(from), port, message));
        self.batch = batch;
        sent
    }

    #[inline(always)]
    fn send(&mut self, from: Option<ModelId>, port: Port, message: A::Message) -> Result<(), Port> {
        let wiring: &Wiring = &self.network.wiring;
        let ports = from.map_or(wiring.inputs, |model| wiring.outputs[model.index()]);
        let time = self.schedule.now();
        for &Receiver { model: id, port: to_port } in wiring.route(ports, port).ok_or(port)? {
            let to = (id != ModelId::OUTSIDE).then_some(id);
            let delivery = Delivery { time, from, from_port: port, to, to_port };
            self.observer.message(delivery, &message, &mut self.shared);
            match self.network.models.get_mut(id.index()) {
                Some(model) => {
                    let elapsed = self.schedule.elapsed(id);
                    model.external(elapsed, to_port, message.clone(), &mut self.shared);
                    self.schedule.set(id, model.time_advance());
                    self.observer.external(time, id, model);
                }
                None => self.outputs.push_back(Output::new(time, to_port, message.clone())),
            }
        }
        Ok(())
    }
}

impl<A: Atomic<S>, S, O: Observer<A, S>> Simulation for Simulator<A, S, O> {
    type Message = A::Message;
    type Error = SimulationError;

    fn ports(&self) -> Ports {
        self.network.wiring.ports.clone()
    }

    fn now(&self) -> Time {
        self.schedule.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.schedule.next_deadline()
    }

    fn advance(&mut self, time: Time) -> Result<(), SimulationError> {
        let time = time.max(self.now());
        while let Some(deadline) = self.next_deadline()
            && deadline <= time
        {
            self.schedule.move_to(deadline);
            self.settle()?;
        }
        if time != Time::INFINITY {
            self.schedule.move_to(time);
        }
        Ok(())
    }

    fn inject(&mut self, port: Port, message: A::Message) -> Result<(), SimulationError> {
        if self.next_deadline() == Some(self.now()) {
            self.settle()?;
        }
        self.send(None, port, message).map_err(|port| SimulationError::NoSuchPort {
            model: self.network.wiring.names[0].text.to_string(),
            port,
        })?;
        self.settle()
    }

    fn poll_output(&mut self) -> Option<Output<A::Message>> {
        self.outputs.pop_front()
    }
}
