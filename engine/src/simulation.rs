//! What a driver sees of a running model, whichever clock it follows.

use crate::port::{Port, Ports};
use crate::time::Time;

/// A model that is being simulated. A simulation is told the time and the input, and never waits.
pub trait Simulation {
    /// What travels through the ports.
    type Message;
    /// Why the simulation cannot go on.
    type Error;

    /// The ports of the model as a whole.
    fn ports(&self) -> Ports;

    /// The model time.
    fn now(&self) -> Time;

    /// When something happens next if no input comes; `None` if nothing does.
    fn next_deadline(&self) -> Option<Time>;

    /// Lets time pass up to `time`. What is due at that instant happens too. Time never goes
    /// back: an instant in the past means now. [`Time::INFINITY`] runs until nothing is scheduled,
    /// and leaves the time at the last deadline.
    ///
    /// # Errors
    ///
    /// Fails if the model cannot go on, as in an endless loop at one instant.
    fn advance(&mut self, time: Time) -> Result<(), Self::Error>;

    /// Delivers input now, after what is due now, and runs all that follows in zero time.
    ///
    /// # Errors
    ///
    /// Fails if the model has no such input port, or cannot go on.
    fn inject(&mut self, port: Port, message: Self::Message) -> Result<(), Self::Error>;

    /// Takes the oldest output that has not been taken.
    fn poll_output(&mut self) -> Option<Output<Self::Message>>;

    /// Whether the model has ended for good, so that no input can change it.
    fn is_finished(&self) -> bool {
        false
    }

    /// Chooses how [`advance`](Self::advance) treats time. A simulation may know only the default.
    #[allow(unused_variables)]
    fn set_zero_time(&mut self, reading: ZeroTime) {}
}

/// The two readings of a transition that takes no time .
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ZeroTime {
    /// The transition takes no time at all. Everything happens at its scheduled time, so runs can be
    /// replayed and never drift; a model that is always due holds the clock still.
    #[default]
    Instantaneous,
    /// The transition takes as long as the machine needs. `advance` does what is due or overdue *at*
    /// the given time, and leaves what that makes due for the next call. So a model that is always
    /// due starves no other, but lateness adds up, and a run depends on the machine.
    Elapsing,
}

/// A message that has left a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output<M> {
    /// When the message left.
    pub time: Time,
    /// The output port through which the message left.
    pub port: Port,
    /// The message.
    pub message: M,
}

impl<M> Output<M> {
    /// An output, for implementers of [`Simulation`].
    pub fn new(time: Time, port: Port, message: M) -> Self {
        Self { time, port, message }
    }
}
