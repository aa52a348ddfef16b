//! Watching a simulator at work.

use crate::atomic::{Atomic, ParallelAtomic};
use crate::network::{ModelId, Receiver};
use crate::port::Port;
use crate::time::Time;

/// An observer of a [`Simulator`](crate::Simulator), which is told of each message and each
/// transition as it happens.
///
/// A simulator is compiled for its observer's type, so the default one, `()`, costs nothing.
#[allow(unused_variables)]
pub trait Observer<A: Atomic<S>, S = ()> {
    /// A message is about to reach a model or to leave the network. The observer may add to a
    /// log that the models keep in `shared`.
    fn message(&mut self, delivery: Delivery, message: &A::Message, shared: &mut S) {}

    /// A model has made an internal transition.
    fn internal(&mut self, time: Time, id: ModelId, model: &A) {}

    /// A model has made an external transition.
    fn external(&mut self, time: Time, id: ModelId, model: &A) {}
}

impl<A: Atomic<S>, S> Observer<A, S> for () {}

/// An observer of a [`ParallelSimulator`](crate::ParallelSimulator). At each step it is told of all
/// the messages, and then of the transitions. Both come in the order of the models, however many
/// threads there are.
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

/// The journey of one message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    /// When the message travels.
    pub time: Time,
    /// The sender; `None` for input to the network.
    pub from: Option<ModelId>,
    /// The port through which the message was sent.
    pub from_port: Port,
    /// The receiver; `None` for output of the network.
    pub to: Option<ModelId>,
    /// The port at which the message arrives.
    pub to_port: Port,
}

impl Delivery {
    #[inline]
    pub(crate) fn to_model(time: Time, from: Option<ModelId>, port: Port, to: Receiver) -> Self {
        Self { time, from, from_port: port, to: Some(to.model), to_port: to.port }
    }

    pub(crate) fn to_outside(time: Time, from: Option<ModelId>, port: Port, to: Receiver) -> Self {
        Self { time, from, from_port: port, to: None, to_port: to.port }
    }
}
