//! A simulator for DEVS, the discrete event system specification.
//!
//! Write behaviour as [`Atomic`] models, wire them into a [`Coupled`] model, flatten that into a
//! [`Network`], and hand it to a [`Simulator`]. The simulator reads no clock and starts no thread:
//! through [`Simulation`] it is told the time and the input, and it reports its output and its
//! next deadline.
//!
//! ```
//! use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulation, Simulator, Time};
//!
//! /// Passes a number on, one greater and one second later.
//! #[derive(Default)]
//! struct Stage(Option<u32>);
//!
//! impl Atomic for Stage {
//!     type Message = u32;
//!
//!     fn ports(&self) -> Ports {
//!         Ports::new(["in"], ["out"])
//!     }
//!     fn time_advance(&self) -> Time {
//!         if self.0.is_some() { Time::from_secs(1) } else { Time::INFINITY }
//!     }
//!     fn output(&self, outputs: &mut Outputs<'_, u32>, _: &()) {
//!         outputs.send(Port(0), self.0.unwrap_or(0) + 1);
//!     }
//!     fn internal(&mut self, _: &mut ()) {
//!         self.0 = None;
//!     }
//!     fn external(&mut self, _elapsed: Time, _: Port, number: u32, _: &mut ()) {
//!         self.0 = Some(number);
//!     }
//! }
//!
//! let mut line = Coupled::new("line", Ports::new(["in"], ["out"]));
//! line.add("first", Stage::default())?;
//! line.add("second", Stage::default())?;
//! line.couple_input("in", ("first", "in"))?;
//! line.couple(("first", "out"), ("second", "in"))?;
//! line.couple_output(("second", "out"), "out")?;
//!
//! let mut simulator = Simulator::new(line.flatten(), ());
//! simulator.inject(Port(0), 40)?;
//! simulator.advance(Time::from_secs(10))?;
//! let output = simulator.poll_output().unwrap();
//! assert_eq!((output.time, output.message), (Time::from_secs(2), 42));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Models of different types go into one network as `Box<dyn Atomic<Message = M>>`, or, for speed,
//! as the variants of an enum.
//!
//! The example is Classic DEVS. For Parallel DEVS, with bags and a confluent function, write
//! [`ParallelAtomic`] models and use a [`ParallelSimulator`]. [`Nested`] makes a simulation of either
//! kind a component of either kind.
//!
//! # Order in Classic DEVS
//!
//! - Of the models that are due at one instant, `select` picks one at a time.
//! - Its output reaches each receiver at once. A receiver that was due itself takes the input
//!   first, and is then scheduled by its new time advance.
//! - What is due at an instant happens before input injected at that instant.

mod atomic;
mod classic;
mod coupled;
mod deadlines;
mod error;
mod flatten;
mod key;
mod nested;
mod network;
mod observer;
mod parallel;
mod port;
mod schedule;
mod simulation;
mod slot;
mod time;

pub use atomic::{Atomic, Outputs, ParallelAtomic};
pub use classic::Simulator;
pub use coupled::{Coupled, CouplingError};
pub use error::SimulationError;
pub use key::{ComponentId, Key};
pub use nested::Nested;
pub use network::{ModelId, Network};
pub use observer::{Delivery, Observer, ParallelObserver};
pub use parallel::ParallelSimulator;
pub use port::{Port, Ports};
pub use simulation::{Output, Simulation, ZeroTime};
pub use time::{ParseTimeError, Time};
