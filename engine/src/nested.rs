//! Closure under coupling: a whole simulation as one atomic model of a larger one.

use crate::atomic::{Atomic, Outputs, ParallelAtomic};
use crate::port::{Port, Ports};
use crate::simulation::{Output, Simulation};
use crate::time::Time;

/// Makes a [`Simulation`], such as a statechart, a component of a Classic or a Parallel model.
///
/// The component runs each instant to its end, and then sends what it has to send, in zero time.
/// If the simulation fails, the component becomes passive and keeps the [`error`](Self::error).
pub struct Nested<T: Simulation> {
    simulation: T,
    unsent: Vec<Output<T::Message>>,
    error: Option<T::Error>,
}

impl<T: Simulation> Nested<T> {
    /// Wraps a simulation.
    pub fn new(simulation: T) -> Self {
        let mut nested = Self { simulation, unsent: Vec::new(), error: None };
        nested.drive(|_| Ok(()));
        nested
    }

    /// The simulation inside.
    pub fn simulation(&self) -> &T {
        &self.simulation
    }

    /// The simulation inside, to inspect in ways that need `&mut`. The caller must leave its time and
    /// its deadline as they are.
    pub fn simulation_mut(&mut self) -> &mut T {
        &mut self.simulation
    }

    /// Why the simulation inside has stopped, if it has.
    pub fn error(&self) -> Option<&T::Error> {
        self.error.as_ref()
    }

    fn drive(&mut self, step: impl FnOnce(&mut T) -> Result<(), T::Error>) {
        if self.error.is_none() {
            self.error = step(&mut self.simulation).err();
            self.unsent.extend(std::iter::from_fn(|| self.simulation.poll_output()));
        }
    }
}

impl<T: Simulation<Message: Clone>> ParallelAtomic for Nested<T> {
    type Message = T::Message;

    fn ports(&self) -> Ports {
        self.simulation.ports()
    }

    fn time_advance(&self) -> Time {
        match self.simulation.next_deadline() {
            _ if !self.unsent.is_empty() => Time::ZERO,
            Some(deadline) if self.error.is_none() => deadline - self.simulation.now(),
            _ => Time::INFINITY,
        }
    }

    fn output(&self, outputs: &mut Outputs<'_, T::Message>) {
        for output in &self.unsent {
            outputs.send(output.port, output.message.clone());
        }
    }

    fn internal(&mut self) {
        if !self.unsent.is_empty() {
            self.unsent.clear();
        } else if let Some(deadline) = self.simulation.next_deadline() {
            self.drive(|simulation| simulation.advance(deadline));
        }
    }

    /// The simulation takes the messages one after another.
    fn external(&mut self, elapsed: Time, bag: &[(Port, T::Message)]) {
        self.drive(|simulation| {
            simulation.advance(simulation.now() + elapsed)?;
            for (port, message) in bag {
                simulation.inject(*port, message.clone())?;
            }
            Ok(())
        });
    }
}

impl<S, T: Simulation<Message: Clone>> Atomic<S> for Nested<T> {
    type Message = T::Message;

    fn ports(&self) -> Ports {
        self.simulation.ports()
    }

    fn time_advance(&self) -> Time {
        ParallelAtomic::time_advance(self)
    }

    fn output(&self, outputs: &mut Outputs<'_, T::Message>, _: &S) {
        ParallelAtomic::output(self, outputs);
    }

    fn internal(&mut self, _: &mut S) {
        ParallelAtomic::internal(self);
    }

    fn external(&mut self, elapsed: Time, port: Port, message: T::Message, _: &mut S) {
        ParallelAtomic::external(self, elapsed, &[(port, message)]);
    }
}
