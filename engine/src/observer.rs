//! Watching a simulator at work.

use crate::network::Receiver;
use crate::{Atomic, ModelId, Port, Time};

/// Is told of each message and each transition, as it happens.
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

/// The journey of one message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    /// When it travels.
    pub time: Time,
    /// The sender; `None` for input to the network.
    pub from: Option<ModelId>,
    /// The port through which it was sent.
    pub from_port: Port,
    /// The receiver; `None` for output of the network.
    pub to: Option<ModelId>,
    /// The port at which it arrives.
    pub to_port: Port,
}

impl Delivery {
    #[inline(always)]
    pub(crate) fn new(time: Time, from: Option<ModelId>, from_port: Port, to: Receiver) -> Self {
        let receiver = (to.model != ModelId::OUTSIDE).then_some(to.model);
        Self { time, from, from_port, to: receiver, to_port: to.port }
    }
}
