//! Atomic models: the functions of Classic and of Parallel DEVS.

use crate::port::{Port, Ports};
use crate::time::Time;

/// An atomic model of Classic DEVS: a model with behaviour of its own.
///
/// `S` is what the models of one simulator share besides messages: nothing in pure DEVS, and the
/// data model in a statechart.
pub trait Atomic<S = ()> {
    /// What travels through the ports.
    type Message: Clone;

    /// The model's ports, which are asked for once, when it joins a coupled model.
    fn ports(&self) -> Ports;

    /// ta: how long the model stays in its present state if no input comes.
    fn time_advance(&self) -> Time;

    /// λ: what the model sends when its time advance is over, just before [`internal`].
    ///
    /// [`internal`]: Atomic::internal
    fn output(&self, outputs: &mut Outputs<'_, Self::Message>, shared: &S);

    /// δint: the change of state when the time advance is over.
    fn internal(&mut self, shared: &mut S);

    /// δext: the change of state when a message comes, `elapsed` after the last change.
    fn external(&mut self, elapsed: Time, port: Port, message: Self::Message, shared: &mut S);

    /// The model's rank, for a `select` that changes as the model runs, such as taking turns. Of the
    /// models that are due at once, those of the lowest rank go first, and the fixed orders of the
    /// coupled models decide among them. The rank is asked for when the model becomes due.
    #[allow(unused_variables)]
    fn rank(&self, shared: &S) -> u32 {
        0
    }

    /// δext, and a short way through the steps that follow it at once.
    ///
    /// The simulator may call this in place of [`external`](Self::external) on a passive model that
    /// `select` would pick next. The model may then go straight on with steps that take no time, up
    /// to the first that sends anything. That step must send exactly one message, which is returned.
    /// An observer is told of every message, and sees the model only after the call.
    // This saves about a third of an event's instructions on the chart deep8.
    #[doc(hidden)]
    #[inline]
    fn pass_on(
        &mut self,
        elapsed: Time,
        port: Port,
        message: Self::Message,
        shared: &mut S,
    ) -> Option<(Port, Self::Message)> {
        self.external(elapsed, port, message, shared);
        None
    }
}

impl<S, A: Atomic<S> + ?Sized> Atomic<S> for Box<A> {
    type Message = A::Message;

    fn ports(&self) -> Ports {
        (**self).ports()
    }

    fn time_advance(&self) -> Time {
        (**self).time_advance()
    }

    fn output(&self, outputs: &mut Outputs<'_, Self::Message>, shared: &S) {
        (**self).output(outputs, shared);
    }

    fn internal(&mut self, shared: &mut S) {
        (**self).internal(shared);
    }

    fn external(&mut self, elapsed: Time, port: Port, message: Self::Message, shared: &mut S) {
        (**self).external(elapsed, port, message, shared);
    }

    fn rank(&self, shared: &S) -> u32 {
        (**self).rank(shared)
    }
}

/// An atomic model of Parallel DEVS. All messages that reach it at one step come as one bag, in the
/// order of their senders among the [network's models](crate::Network::models).
pub trait ParallelAtomic {
    /// What travels through the ports.
    type Message: Clone;

    /// The model's ports, which are asked for once, when it joins a coupled model.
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

/// Collects the messages of one call of [`Atomic::output`]. They are delivered in the order sent.
#[derive(Debug)]
pub struct Outputs<'a, M> {
    // Most calls send one message, which this keeps out of the heap.
    first: Option<(Port, M)>,
    others: &'a mut Vec<(Port, M)>,
}

impl<'a, M> Outputs<'a, M> {
    /// Sends a message from an output port.
    #[inline]
    pub fn send(&mut self, port: Port, message: M) {
        match self.first {
            None => self.first = Some((port, message)),
            Some(_) => self.others.push((port, message)),
        }
    }

    #[inline]
    pub(crate) fn new(others: &'a mut Vec<(Port, M)>) -> Self {
        Self { first: None, others }
    }

    #[inline]
    pub(crate) fn into_first(self) -> Option<(Port, M)> {
        self.first
    }

    /// Calls an output function and returns what it sent, to test a model without a simulator.
    pub fn capture(output: impl FnOnce(&mut Outputs<'_, M>)) -> Vec<(Port, M)> {
        let mut others = Vec::new();
        let mut outputs = Outputs::new(&mut others);
        output(&mut outputs);
        if let Some(first) = outputs.into_first() {
            others.insert(0, first);
        }
        others
    }
}
