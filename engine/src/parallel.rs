//! The simulator for Parallel DEVS.
//!
//! One step:
//!
//! 1. All models that are due now give their output (λ), which is routed into the receivers' bags.
//! 2. Each of those, and each model with a bag, makes one transition: δint, δext, or δcon if it is
//!    both. These do not depend on one another, so threads can share them.
//! 3. They are scheduled anew (ta).
//!
//! When no model is due now, time moves to the earliest deadline.

use std::collections::{BTreeSet, VecDeque};

use smallvec::SmallVec;

use crate::classic::LOOP_SAMPLE;
use crate::network::{Member, Span, Wiring};
use crate::schedule::{Schedule, Slot, Turn};
use crate::{ModelId, Network, Output, Outputs, Port, Ports, Simulation, SimulationError, Time};

/// An atomic model of Parallel DEVS. All messages that reach it at one step come as one bag, in the
/// order of their senders among the [network's models](Network::models).
pub trait ParallelAtomic {
    /// What travels through the ports.
    type Message: Clone;

    /// The model's ports. It is asked once, when it joins a coupled model.
    fn ports(&self) -> Ports;

    /// ta: how long the model stays in its present state if no input comes.
    fn time_advance(&self) -> Time;

    /// λ: what the model sends when its time advance is over.
    fn output(&self, outputs: &mut Outputs<'_, Self::Message>);

    /// δint: the change of state when the time advance is over and no input comes.
    fn internal(&mut self);

    /// δext: the change of state when input comes before that, `elapsed` after the last change.
    fn external(&mut self, elapsed: Time, bag: &[(Port, Self::Message)]);

    /// δcon: the change of state when input comes just as the time advance is over.
    fn confluent(&mut self, bag: &[(Port, Self::Message)]) {
        self.internal();
        self.external(Time::ZERO, bag);
    }
}

impl<A: ParallelAtomic + ?Sized> ParallelAtomic for Box<A> {
    type Message = A::Message;

    fn ports(&self) -> Ports {
        (**self).ports()
    }

    fn time_advance(&self) -> Time {
        (**self).time_advance()
    }

    fn output(&self, outputs: &mut Outputs<'_, Self::Message>) {
        (**self).output(outputs);
    }

    fn internal(&mut self) {
        (**self).internal();
    }

    fn external(&mut self, elapsed: Time, bag: &[(Port, Self::Message)]) {
        (**self).external(elapsed, bag);
    }

    fn confluent(&mut self, bag: &[(Port, Self::Message)]) {
        (**self).confluent(bag);
    }
}

/// Is told of each step of a [`ParallelSimulator`]: of all its messages, and then of its
/// transitions. Both come in the order of the models, however many threads there are.
#[allow(unused_variables)]
pub trait ParallelObserver<A: ParallelAtomic> {
    /// A model sends a message, whether or not anything is coupled to that port.
    fn sent(&mut self, time: Time, id: ModelId, port: Port, message: &A::Message) {}

    /// A model has taken this bag. If it `was_due`, the transition was internal or confluent. The
    /// observer must leave the model's time advance as it is.
    fn transition(
        &mut self,
        time: Time,
        id: ModelId,
        model: &mut A,
        was_due: bool,
        bag: &[(Port, A::Message)],
    ) {
    }
}

impl<A: ParallelAtomic> ParallelObserver<A> for () {}

pub(crate) type Bag<M> = SmallVec<[(Port, M); 2]>;

/// Makes the transitions of the active models on other threads.
type Crew<A, M> = Box<dyn Fn(Time, &[ModelId], &mut [Member<A>], &mut [Bag<M>]) + Send + Sync>;

/// Simulates a [`Network`] by the rules of Parallel DEVS. Drive it through [`Simulation`].
///
/// ```
/// use harelay_engine::{Coupled, Outputs, ParallelAtomic, ParallelSimulator, Port, Ports, Simulation, Time};
///
/// /// Sends the sum of each bag, a second later.
/// struct Adder(Option<u32>);
///
/// impl ParallelAtomic for Adder {
///     type Message = u32;
///
///     fn ports(&self) -> Ports {
///         Ports::new(["in"], ["out"])
///     }
///     fn time_advance(&self) -> Time {
///         self.0.map_or(Time::INFINITY, |_| Time::from_secs(1))
///     }
///     fn output(&self, outputs: &mut Outputs<'_, u32>) {
///         outputs.send(Port(0), self.0.unwrap_or(0));
///     }
///     fn internal(&mut self) {
///         self.0 = None;
///     }
///     fn external(&mut self, _elapsed: Time, bag: &[(Port, u32)]) {
///         self.0 = Some(bag.iter().map(|(_, number)| number).sum());
///     }
/// }
///
/// let mut tree = Coupled::new("tree", Ports::new([], ["out"]));
/// tree.add_parallel("total", Adder(None))?;
/// for (name, number) in [("left", 40), ("right", 2)] {
///     tree.add_parallel(name, Adder(Some(number)))?;
///     tree.couple((name, "out"), ("total", "in"))?;
/// }
/// tree.couple_output(("total", "out"), "out")?;
///
/// let mut simulator = ParallelSimulator::new(tree.flatten());
/// simulator.advance(Time::INFINITY)?;
/// assert_eq!(simulator.poll_output().map(|output| output.message), Some(42));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ParallelSimulator<A: ParallelAtomic, O = ()> {
    network: Network<A>,
    observer: O,
    schedule: Schedule<Vec<ModelId>>,
    post: Post<A::Message>,
    /// The second and later messages of one model's output.
    batch: Vec<(Port, A::Message)>,
    crew: Option<Crew<A, A::Message>>,
    /// The steps since time last passed, or input last came.
    steps: u64,
    step_limit: u64,
}

/// The messages of the step under way.
struct Post<M> {
    bags: Vec<Bag<M>>,
    /// The models that are due, and those that have a bag.
    active: Vec<ModelId>,
    outputs: VecDeque<Output<M>>,
}

impl<A: ParallelAtomic> ParallelSimulator<A> {
    /// A simulator at time zero.
    pub fn new(network: Network<A>) -> Self {
        Self::with_observer(network, ())
    }
}

impl<A: ParallelAtomic, O: ParallelObserver<A>> ParallelSimulator<A, O> {
    /// A simulator at time zero that reports to an observer.
    pub fn with_observer(mut network: Network<A>, observer: O) -> Self {
        let mut schedule = Schedule::new();
        for (member, id) in network.members.iter_mut().zip((0_u32..).map(ModelId)) {
            member.slot = Slot::PASSIVE;
            schedule.plan(&mut member.slot, member.model.time_advance(), || Turn::unranked(id));
        }
        let bags = network.members.iter().map(|_| Bag::new()).collect();
        Self {
            network,
            observer,
            schedule,
            post: Post { bags, active: Vec::new(), outputs: VecDeque::new() },
            batch: Vec::new(),
            crew: None,
            steps: 0,
            step_limit: 1_000_000,
        }
    }

    /// Sets how many steps may follow one another with no time passing and no input, before
    /// they count as an endless loop. The default is 1,000,000.
    pub fn with_step_limit(self, steps: u64) -> Self {
        Self { step_limit: steps, ..self }
    }

    /// Shares the transitions of each step among so many threads. The run stays the same. It pays
    /// when a step's transitions take more than some tens of microseconds together.
    #[cfg(feature = "threads")]
    pub fn with_threads(self, count: usize) -> std::io::Result<Self>
    where
        A: Send,
        A::Message: Send,
    {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .build()
            .map_err(std::io::Error::other)?;
        let crew: Crew<A, A::Message> = Box::new(move |now, active, members, bags| {
            pool.install(|| crate::threads::share(now, active, members, bags));
        });
        Ok(Self { crew: Some(crew), ..self })
    }

    /// The models, in their present states.
    pub fn network(&self) -> &Network<A> {
        &self.network
    }

    /// The observer.
    pub fn observer(&self) -> &O {
        &self.observer
    }

    /// The observer, and the models in their order. Their time advances must stay as they are.
    pub fn parts_mut(&mut self) -> (&mut O, impl ExactSizeIterator<Item = &mut A>) {
        (&mut self.observer, self.network.models_mut())
    }

    /// One model, on the same condition; `None` if the id is from a larger network.
    pub fn model_mut(&mut self, id: ModelId) -> Option<&mut A> {
        self.network.members.get_mut(id.index()).map(|member| &mut member.model)
    }

    /// Makes one step, at the next deadline. More may then be due at the same instant.
    pub fn step(&mut self) -> Result<(), SimulationError> {
        let Some(deadline) = self.schedule.next_deadline() else { return Ok(()) };
        self.move_to(deadline);
        if self.steps >= self.step_limit {
            return self.find_loop();
        }
        self.steps += 1;
        self.step_now()
    }

    /// Delivers input now, and leaves all that follows from it to later steps.
    pub fn deliver(&mut self, port: Port, message: A::Message) -> Result<(), SimulationError> {
        let Network { members, wiring } = &self.network;
        self.steps = 0;
        if !self.post.route(self.schedule.now(), (wiring.inputs, port), message, members, wiring) {
            return Err(self.network.no_such_port(None, port));
        }
        self.step_now()
    }

    #[inline]
    fn move_to(&mut self, time: Time) {
        if time > self.schedule.now() {
            self.steps = 0;
            self.schedule.move_to_by(time, &mut self.network.members, |id, _| Turn::unranked(id));
        }
    }

    #[inline]
    fn step_now(&mut self) -> Result<(), SimulationError> {
        let routed = self.collect_outputs();
        let Self { network, observer, schedule, post, crew, .. } = self;
        let (now, members) = (schedule.now(), &mut network.members);
        if post.active.len() > 1 {
            post.active.sort();
        }
        let crew = crew.as_ref().filter(|_| post.active.len() > 1);
        if let Some(crew) = crew {
            crew(now, &post.active, members, &mut post.bags);
        }
        for id in post.active.drain(..) {
            let (member, bag) = (&mut members[id.index()], &mut post.bags[id.index()]);
            if crew.is_none() {
                make_transition(now, member, bag);
            }
            let was_due = member.slot.is_due_now() && member.slot.claim();
            observer.transition(now, id, &mut member.model, was_due, bag);
            bag.clear();
            schedule.plan(&mut member.slot, member.model.time_advance(), || Turn::unranked(id));
        }
        routed
    }

    /// A message from a port that is not there is an error, but the step is made all the same.
    #[inline(always)]
    fn collect_outputs(&mut self) -> Result<(), SimulationError> {
        let Self { network, observer, schedule, post, batch, .. } = self;
        let (now, mut routed) = (schedule.now(), Ok(()));
        let Network { members, wiring } = &*network;
        for id in schedule.imminent().drain(..) {
            let member = &members[id.index()];
            post.active.push(id);
            let mut outputs = Outputs::new(batch);
            member.model.output(&mut outputs);
            let mut send = |(port, message): (Port, A::Message)| {
                observer.sent(now, id, port, &message);
                if !post.route(now, (member.outputs, port), message, members, wiring) {
                    routed = Err(network.no_such_port(Some(id), port));
                }
            };
            if let Some(first) = outputs.into_first() {
                send(first);
                batch.drain(..).for_each(send);
            }
        }
        routed
    }

    #[cold]
    fn find_loop(&mut self) -> Result<(), SimulationError> {
        let (mut looping, mut seen): (BTreeSet<ModelId>, usize) = (BTreeSet::new(), 0);
        // A wide loop has shown its models after a few steps.
        for _ in 0..LOOP_SAMPLE {
            looping.extend(self.schedule.imminent().iter());
            seen += self.schedule.imminent().len();
            self.step_now()?;
            if self.schedule.imminent().is_empty() {
                return Ok(());
            } else if seen > 10 * LOOP_SAMPLE as usize * looping.len().isqrt() {
                break;
            }
        }
        Err(self.network.zero_time_loop(self.schedule.now(), self.step_limit, looping))
    }
}

#[inline(always)]
pub(crate) fn make_transition<A: ParallelAtomic>(
    now: Time,
    member: &mut Member<A>,
    bag: &[(Port, A::Message)],
) {
    match (member.slot.is_due_now(), bag.is_empty()) {
        (true, true) => member.model.internal(),
        (true, false) => member.model.confluent(bag),
        (false, _) => member.model.external(member.slot.elapsed(now), bag),
    }
}

impl<M: Clone> Post<M> {
    /// Puts a message into the bag of each receiver. It says whether the sender has that port.
    #[inline(always)]
    fn route<A>(
        &mut self,
        now: Time,
        (ports, port): (Span, Port),
        message: M,
        members: &[Member<A>],
        wiring: &Wiring,
    ) -> bool {
        let Some(receivers) = wiring.receivers_of(ports, port) else { return false };
        for (to, message) in receivers.iter().zip(std::iter::repeat_n(message, receivers.len())) {
            let Some(bag) = self.bags.get_mut(to.model.index()) else {
                self.outputs.push_back(Output::new(now, to.port, message));
                continue;
            };
            if bag.is_empty() && !members[to.model.index()].slot.is_due_now() {
                self.active.push(to.model);
            }
            bag.push((to.port, message));
        }
        true
    }
}

impl<A: ParallelAtomic, O: ParallelObserver<A>> Simulation for ParallelSimulator<A, O> {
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
        while self.next_deadline().is_some_and(|deadline| deadline <= time) {
            self.step()?;
        }
        if time != Time::INFINITY {
            self.move_to(time);
        }
        Ok(())
    }

    fn inject(&mut self, port: Port, message: A::Message) -> Result<(), SimulationError> {
        self.advance(self.now())?;
        self.deliver(port, message)?;
        self.advance(self.now())
    }

    fn poll_output(&mut self) -> Option<Output<A::Message>> {
        self.post.outputs.pop_front()
    }
}
