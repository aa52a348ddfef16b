//! A real-time statechart engine. It loads an SCXML [`Chart`], transforms it into a DEVS network,
//! and runs an [`Instance`] of that network, by hand or against a clock.
//!
//! ```
//! use harelay::{Chart, Event, Simulation, Time};
//!
//! let mut crosswalk = Chart::load("demos/charts/crosswalk.scxml")?.instantiate();
//! crosswalk.send(Event::new("button"))?;
//! crosswalk.advance(Time::from_secs(2))?;
//! assert_eq!(crosswalk.active_states(), ["green"]);
//!
//! let lights: Vec<String> = std::iter::from_fn(|| crosswalk.poll_output())
//!     .map(|output| format!("{}: {}", output.time, output.message))
//!     .collect();
//! assert_eq!(lights, [r#"0s: light {"colour":"red"}"#, r#"2s: light {"colour":"green"}"#]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`rt`] runs an instance against the wall clock, with channels to other threads:
//!
//! ```
//! use harelay::rt::{Clock, Executor, channel};
//! use harelay::{Chart, Event, Instance, Time};
//!
//! let crosswalk = Chart::load("demos/charts/crosswalk.scxml")?.instantiate();
//! let (input, inputs) = channel::unbounded();
//! let (output, outputs) = channel::unbounded();
//! let mut executor = Executor::new(crosswalk, Clock::real());
//! let stopper = executor.stopper();
//! let running = std::thread::spawn(move || executor.run(&inputs, &output, Time::INFINITY));
//!
//! input.send((Instance::PORT, Event::new("power")))?;
//! assert!(outputs.iter().any(|light| light.message.data().unwrap()["colour"] == "dark"));
//! stopper.stop();
//! running.join().unwrap()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`engine`] is the DEVS simulator underneath, for models of your own. The examples of both
//! modules name them as the crates that they are, `harelay_rt` and `harelay_engine`.

pub use harelay_engine::{self as engine, Output, Simulation, Time};
pub use harelay_rt as rt;
pub use harelay_statecharts::{ActionOrder, Priority, RegionOrder};
pub use harelay_statecharts::{Chart, Event, Fault, Instance, Limits, Loader};
pub use harelay_statecharts::{Diagnostic, LoadError, Place, Record, RecordKind, Severity, Source};
