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

#[cfg(feature = "threads")]
mod threads;

use std::collections::{BTreeSet, VecDeque};

use smallvec::SmallVec;

use crate::atomic::{Outputs, ParallelAtomic};
use crate::error::{LOOP_SAMPLE, SimulationError};
use crate::network::{Member, ModelId, Network, Receiver};
use crate::observer::ParallelObserver;
use crate::port::{Port, Ports};
use crate::schedule::{Schedule, Turn};
use crate::simulation::{Output, Simulation};
use crate::slot::Slot;
use crate::time::Time;

/// The messages that reach one model at one step.
type Bag<M> = SmallVec<[(Port, M); 2]>;

/// Makes the transitions of the active models on other threads.
type Workers<A, M> = Box<dyn Fn(Time, &[ModelId], &mut [Member<A>], &mut [Bag<M>]) + Send + Sync>;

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
    inboxes: Inboxes<A::Message>,
    /// The second and later messages of one model's output.
    batch: Vec<(Port, A::Message)>,
    workers: Option<Workers<A, A::Message>>,
    /// The steps since time last passed, or input last came.
    steps: u64,
    step_limit: u64,
}

/// The messages of the step under way.
struct Inboxes<M> {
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
            schedule.update(&mut member.slot, member.model.time_advance(), || Turn::unranked(id));
        }
        let bags = network.members.iter().map(|_| Bag::new()).collect();
        Self {
            network,
            observer,
            schedule,
            inboxes: Inboxes { bags, active: Vec::new(), outputs: VecDeque::new() },
            batch: Vec::new(),
            workers: None,
            steps: 0,
            step_limit: 1_000_000,
        }
    }

    /// Sets how many steps may follow one another with no time passing and no input, before
    /// they count as an endless loop. The default is 1,000,000.
    pub fn with_step_limit(self, steps: u64) -> Self {
        Self { step_limit: steps, ..self }
    }

    /// Shares the transitions of each step among `count` threads. The run stays the same. Threads
    /// pay when a step's transitions take more than some tens of microseconds together.
    ///
    /// # Errors
    ///
    /// Fails if the operating system refuses to start the threads.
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
        let workers: Workers<A, A::Message> = Box::new(move |now, active, members, bags| {
            pool.install(|| threads::make_transitions(now, active, members, bags));
        });
        Ok(Self { workers: Some(workers), ..self })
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

    /// The model with this id; `None` if the id is from a larger network. The caller must leave
    /// the model's time advance as it is.
    pub fn model_mut(&mut self, id: ModelId) -> Option<&mut A> {
        self.network.members.get_mut(id.index()).map(|member| &mut member.model)
    }

    /// Makes one step, at the next deadline. More may then be due at the same instant.
    ///
    /// # Errors
    ///
    /// Fails if a model sends from a port that it has not declared, or if the
    /// [step limit](Self::with_step_limit) is passed.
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
    ///
    /// # Errors
    ///
    /// Fails if the network has no such input port, or if a model that is due sends from a port
    /// that it has not declared.
    pub fn deliver(&mut self, port: Port, message: A::Message) -> Result<(), SimulationError> {
        let Network { members, wiring } = &self.network;
        self.steps = 0;
        let Some(receivers) = wiring.receivers_of(wiring.inputs, port) else {
            return Err(self.network.no_such_port(None, port));
        };
        self.inboxes.route(self.schedule.now(), receivers, message, members);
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
        let Self { network, observer, schedule, inboxes, workers, .. } = self;
        let (now, members) = (schedule.now(), &mut network.members);
        let workers = if inboxes.active.len() > 1 {
            inboxes.active.sort();
            workers.as_ref()
        } else {
            None
        };
        if let Some(workers) = workers {
            workers(now, &inboxes.active, members, &mut inboxes.bags);
        }
        for id in inboxes.active.drain(..) {
            let (member, bag) = (&mut members[id.index()], &mut inboxes.bags[id.index()]);
            if workers.is_none() {
                make_transition(now, member, bag);
            }
            let was_due = member.slot.is_due_now() && member.slot.claim();
            observer.transition(now, id, &mut member.model, was_due, bag);
            bag.clear();
            schedule.update(&mut member.slot, member.model.time_advance(), || Turn::unranked(id));
        }
        routed
    }

    /// Calls λ of each imminent model and routes what it sends. A message from an undeclared port is
    /// an error, but the step is made all the same.
    #[inline]
    fn collect_outputs(&mut self) -> Result<(), SimulationError> {
        let Self { network, observer, schedule, inboxes, batch, .. } = self;
        let (now, mut routed) = (schedule.now(), Ok(()));
        let Network { members, wiring } = &*network;
        for id in schedule.imminent().drain(..) {
            let member = &members[id.index()];
            inboxes.active.push(id);
            let mut outputs = Outputs::new(batch);
            member.model.output(&mut outputs);
            let mut send = |(port, message): (Port, A::Message)| {
                observer.sent(now, id, port, &message);
                match wiring.receivers_of(member.outputs, port) {
                    Some(receivers) => inboxes.route(now, receivers, message, members),
                    None => routed = Err(network.no_such_port(Some(id), port)),
                }
            };
            if let Some(first) = outputs.into_first() {
                send(first);
                // Most models send one message, and even an empty drain has its cost.
                if !batch.is_empty() {
                    for further in batch.drain(..) {
                        send(further);
                    }
                }
            }
        }
        routed
    }

    /// Runs on past the step limit for a while, to name the models of the loop.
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

#[inline]
fn make_transition<A: ParallelAtomic>(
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

impl<M: Clone> Inboxes<M> {
    /// Puts a message into the bag of each receiver.
    #[inline]
    fn route<A>(&mut self, now: Time, receivers: &[Receiver], message: M, members: &[Member<A>]) {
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
        self.inboxes.outputs.pop_front()
    }
}
