//! The simulator for Classic DEVS.
//!
//! One step:
//!
//! 1. `select` picks one of the models that are due now.
//! 2. That model gives its output (λ), changes state (δint), and is scheduled anew (ta).
//! 3. Each message follows its route. Each receiver changes state (δext) and is scheduled anew.
//!
//! When no model is due now, time moves to the earliest deadline.

use std::collections::{BTreeSet, VecDeque};

use crate::atomic::{Atomic, Outputs};
use crate::error::{LOOP_SAMPLE, SimulationError};
use crate::network::{Member, ModelId, Network, Receiver};
use crate::observer::{Delivery, Observer};
use crate::port::{Port, Ports};
use crate::schedule::{Schedule, Standing};
use crate::simulation::{Output, Simulation, ZeroTime};
use crate::slot::Slot;
use crate::time::Time;

/// Simulates a [`Network`] by the rules of Classic DEVS. Drive it through [`Simulation`].
pub struct Simulator<A: Atomic<S>, S = (), O = ()> {
    network: Network<A>,
    shared: S,
    observer: O,
    schedule: Schedule,
    /// The second and later messages of the step under way.
    batch: Vec<(Port, A::Message)>,
    #[expect(clippy::box_collection, reason = "it keeps a simulator without outputs small")]
    outputs: Option<Box<VecDeque<Output<A::Message>>>>,
    step_limit: u64,
    zero_time: ZeroTime,
}

impl<A: Atomic<S>, S> Simulator<A, S> {
    /// A simulator at time zero. `shared` is lent to each model in turn; it is `()` in pure DEVS.
    pub fn new(network: Network<A>, shared: S) -> Self {
        Self::with_observer(network, shared, ())
    }
}

impl<A: Atomic<S>, S, O: Observer<A, S>> Simulator<A, S, O> {
    /// A simulator at time zero that reports to an observer.
    pub fn with_observer(mut network: Network<A>, shared: S, observer: O) -> Self {
        let mut schedule = Schedule::new();
        for (member, id) in network.members.iter_mut().zip(0_u32..) {
            member.slot = Slot::PASSIVE;
            schedule.set(ModelId(id), member, &shared);
        }
        Self {
            schedule,
            network,
            shared,
            observer,
            batch: Vec::new(),
            outputs: None,
            step_limit: 100_000_000,
            zero_time: ZeroTime::default(),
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

    /// Jumps to `time`, does there what was due by then, and runs all that follows in zero time.
    ///
    /// # Errors
    ///
    /// Fails if a model sends from a port that it has not declared, or if the
    /// [step limit](Self::with_step_limit) is passed.
    pub fn jump_to(&mut self, time: Time) -> Result<(), SimulationError> {
        self.schedule.move_to(
            time.max(self.schedule.now()),
            &mut self.network.members,
            &self.shared,
        );
        self.settle()
    }

    /// Gives each model that is due now one step.
    fn round(&mut self) -> Result<(), SimulationError> {
        let due: Vec<ModelId> = std::iter::from_fn(|| self.schedule.take_imminent()).collect();
        for id in due {
            self.steps_from(id, &mut 1)?;
        }
        Ok(())
    }

    /// Runs until no model is due now.
    fn settle(&mut self) -> Result<(), SimulationError> {
        if self.run(self.step_limit)?.is_none() {
            return Ok(());
        }
        let mut looping: BTreeSet<ModelId> = BTreeSet::new();
        for _ in 0..LOOP_SAMPLE {
            let Some(model) = self.run(1)? else { return Ok(()) };
            looping.insert(model);
        }
        Err(self.network.zero_time_loop(self.schedule.now(), self.step_limit, looping))
    }

    /// Makes up to `steps` steps. If more are due, returns the model that is next.
    // This is the hot loop. The three functions below and the three of `Schedule` that are marked
    // `inline(always)` must all end up in it: left to the compiler, an event of the benchmarks'
    // charts takes 7 to 14% more instructions. Forcing anything else gains nothing.
    #[inline(never)]
    fn run(&mut self, mut steps: u64) -> Result<Option<ModelId>, SimulationError> {
        while let Some(id) = self.schedule.take_imminent() {
            if let Some(next) = self.steps_from(id, &mut steps)? {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// Makes the step of an imminent model, and any that follow straight from it. If `steps` run
    /// out, returns the model that is next.
    #[inline(always)]
    fn steps_from(
        &mut self,
        id: ModelId,
        steps: &mut u64,
    ) -> Result<Option<ModelId>, SimulationError> {
        if !self.network.members[id.index()].slot.claim() {
            return Ok(None);
        }
        match self.run_chain(id, steps) {
            ChainEnd::Done => Ok(None),
            ChainEnd::Undelivered(from, port, message) => {
                self.send_batch(from, (port, message)).map(|()| None)
            }
            ChainEnd::OutOfSteps(next) => {
                self.schedule.set(next, &mut self.network.members[next.index()], &self.shared);
                Ok(Some(next))
            }
        }
    }

    /// Makes a step of `id`, and goes on for as long as each step sends one message to one
    /// model that `select` then picks. Most steps are like that, and this is their short way.
    #[inline(always)]
    fn run_chain(&mut self, mut id: ModelId, steps: &mut u64) -> ChainEnd<A::Message> {
        let Self { network, shared, observer, schedule, batch, .. } = self;
        let (members, routes) = (network.members.as_mut_slice(), network.wiring.routes.as_slice());
        let mut member = &mut members[id.index()];
        while *steps > 0 {
            *steps -= 1;
            let mut outputs = Outputs::new(batch);
            member.model.output(&mut outputs, shared);
            let first = outputs.into_first();
            member.model.internal(shared);
            schedule.set(id, member, shared);
            observer.internal(schedule.now(), id, &member.model);

            let Some((port, message)) = first else { return ChainEnd::Done };
            let to = member.outputs.pick(routes, port).map_or(Receiver::NOBODY, |route| route.only);
            member = match members.get_mut(to.model.index()) {
                Some(receiver) if batch.is_empty() => receiver,
                _ => return ChainEnd::Undelivered(id, port, message),
            };
            let delivery = Delivery::new(schedule.now(), Some(id), port, to);
            id = to.model;
            Self::receive(member, delivery, message, schedule, shared, observer);
            if schedule.set_unless_next(id, member, shared) == Standing::Scheduled {
                return ChainEnd::Done;
            }
        }
        ChainEnd::OutOfSteps(id)
    }

    /// Delivers all the messages of a step, and keeps their buffer for the next.
    #[inline(never)]
    fn send_batch(
        &mut self,
        from: ModelId,
        first: (Port, A::Message),
    ) -> Result<(), SimulationError> {
        let mut batch = std::mem::take(&mut self.batch);
        for (port, message) in std::iter::once(first).chain(batch.drain(..)) {
            self.send(Some(from), port, message)?;
        }
        self.batch = batch;
        Ok(())
    }

    /// Delivers a message from a model's output port, or from one of the network's input ports.
    fn send(
        &mut self,
        from: Option<ModelId>,
        port: Port,
        message: A::Message,
    ) -> Result<(), SimulationError> {
        let Self { network, shared, observer, schedule, outputs, .. } = self;
        let wiring = &network.wiring;
        let ports = from.map_or(wiring.inputs, |model| network.members[model.index()].outputs);
        let Some(receivers) = wiring.receivers_of(ports, port) else {
            return Err(network.no_such_port(from, port));
        };
        for (&to, message) in receivers.iter().zip(std::iter::repeat_n(message, receivers.len())) {
            let delivery = Delivery::new(schedule.now(), from, port, to);
            if let Some(member) = network.members.get_mut(to.model.index()) {
                Self::receive(member, delivery, message, schedule, shared, observer);
                schedule.set(to.model, member, shared);
            } else {
                observer.message(delivery, &message, shared);
                outputs.get_or_insert_default().push_back(Output::new(
                    delivery.time,
                    to.port,
                    message,
                ));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn receive(
        member: &mut Member<A>,
        delivery: Delivery,
        message: A::Message,
        schedule: &Schedule,
        shared: &mut S,
        observer: &mut O,
    ) {
        observer.message(delivery, &message, shared);
        member.model.external(
            member.slot.elapsed(schedule.now()),
            delivery.to_port,
            message,
            shared,
        );
        if let Some(id) = delivery.to {
            observer.external(delivery.time, id, &member.model);
        }
    }
}

/// Why a chain of steps has ended.
enum ChainEnd<M> {
    Done,
    /// A step has sent several messages, or one that does not go to exactly one model.
    Undelivered(ModelId, Port, M),
    /// The steps have run out, and this model is next.
    OutOfSteps(ModelId),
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
        if self.zero_time == ZeroTime::Elapsing && time != Time::INFINITY {
            self.schedule.move_to(time, &mut self.network.members, &self.shared);
            return self.round();
        }
        while let Some(deadline) = self.next_deadline()
            && deadline <= time
        {
            self.jump_to(deadline)?;
        }
        if time == Time::INFINITY { Ok(()) } else { self.jump_to(time) }
    }

    fn inject(&mut self, port: Port, message: A::Message) -> Result<(), SimulationError> {
        if self.zero_time == ZeroTime::Elapsing {
            return self.send(None, port, message);
        }
        if self.next_deadline() == Some(self.now()) {
            self.settle()?;
        }
        self.send(None, port, message)?;
        self.settle()
    }

    fn set_zero_time(&mut self, reading: ZeroTime) {
        self.zero_time = reading;
    }

    fn poll_output(&mut self) -> Option<Output<A::Message>> {
        self.outputs.as_mut()?.pop_front()
    }
}
