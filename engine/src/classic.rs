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
use std::hint::cold_path;

use crate::atomic::{Atomic, Outputs};
use crate::error::{LOOP_SAMPLE, SimulationError};
use crate::network::{ModelId, Network, Receiver, Route, Span};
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
    // This is the hot loop. The functions below and those of `Schedule` that are marked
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

    /// Makes a step of `id`, and goes on for as long as `select` then picks the one receiver of the
    /// step's one message, or else the same model again. Most steps are like that, and this is
    /// their short way. A receiver that can [pass the message on](Atomic::pass_on) makes its step as it gets it.
    #[inline(always)]
    fn run_chain(&mut self, mut id: ModelId, steps: &mut u64) -> ChainEnd<A::Message> {
        let Self { network, shared, observer, schedule, batch, .. } = self;
        let (members, routes) = (network.members.as_mut_slice(), network.wiring.routes.as_slice());
        let mut member = &mut members[id.index()];
        while *steps > 0 {
            *steps -= 1;
            let mut outputs = Outputs::new(batch);
            member.model.output(&mut outputs, shared);
            let mut sent = outputs.into_first();
            member.model.internal(shared);
            observer.internal(schedule.now(), id, &member.model);
            if !batch.is_empty()
                && let Some((port, message)) = sent
            {
                cold_path();
                schedule.set(id, member, shared);
                return ChainEnd::Undelivered(id, port, message);
            }

            while let Some((port, message)) = sent {
                schedule.set_after_step(id, member, shared);
                let Some(&Route { only: to, .. }) = member.outputs.pick(routes, port) else {
                    cold_path();
                    return ChainEnd::Undelivered(id, port, message);
                };
                let Some(receiver) = members.get_mut(to.model.index()) else {
                    cold_path();
                    return ChainEnd::Undelivered(id, port, message);
                };
                let now = schedule.now();
                observer.message(Delivery::to_model(now, Some(id), port, to), &message, shared);
                (id, member) = (to.model, receiver);
                let elapsed = member.slot.elapsed(now);
                if *steps > 0 && schedule.would_be_next(id, member, shared) {
                    sent = member.model.pass_on(elapsed, to.port, message, shared);
                } else {
                    member.model.external(elapsed, to.port, message, shared);
                    sent = None;
                }
                observer.external(now, id, &member.model);
                if sent.is_some() {
                    *steps -= 1;
                    observer.internal(now, id, &member.model);
                }
            }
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
    #[inline(always)]
    fn send(
        &mut self,
        from: Option<ModelId>,
        port: Port,
        message: A::Message,
    ) -> Result<(), SimulationError> {
        let Network { members, wiring } = &self.network;
        let ports = from.map_or(wiring.inputs, |model| members[model.index()].outputs);
        match ports.pick(&wiring.routes, port) {
            None => return Err(self.network.no_such_port(from, port)),
            Some(&Route { all, only }) if only.model == ModelId::OUTSIDE => {
                self.deliver_to_all(from, port, all, message)
            }
            Some(&Route { only, .. }) => self.deliver(from, port, only, message),
        }
        Ok(())
    }

    /// Hands a message to each receiver of a route: models, or the network's output ports.
    #[inline(never)]
    fn deliver_to_all(
        &mut self,
        from: Option<ModelId>,
        port: Port,
        all: Span,
        message: A::Message,
    ) {
        let places = all.start as usize..all.end as usize;
        for (place, message) in places.clone().zip(std::iter::repeat_n(message, places.len())) {
            let (now, to) = (self.schedule.now(), self.network.wiring.receivers[place]);
            if to.model == ModelId::OUTSIDE {
                let delivery = Delivery::to_outside(now, from, port, to);
                self.observer.message(delivery, &message, &mut self.shared);
                self.outputs.get_or_insert_default().push_back(Output::new(now, to.port, message));
            } else {
                self.deliver(from, port, to, message);
            }
        }
    }

    /// Hands a message to a model, and schedules that anew.
    #[inline(always)]
    fn deliver(&mut self, from: Option<ModelId>, port: Port, to: Receiver, message: A::Message) {
        let Self { network, shared, observer, schedule, .. } = self;
        let (now, member) = (schedule.now(), &mut network.members[to.model.index()]);
        observer.message(Delivery::to_model(now, from, port, to), &message, shared);
        member.model.external(member.slot.elapsed(now), to.port, message, shared);
        observer.external(now, to.model, &member.model);
        schedule.set(to.model, member, shared);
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
