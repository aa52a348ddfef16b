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
//! [`rt`] runs an instance against the wall clock, with channels to other threads. [`engine`] is
//! the DEVS simulator underneath, for models of your own.

pub use harelay_engine::{self as engine, Output, Simulation, Time};
pub use harelay_rt as rt;
pub use harelay_statecharts::{Chart, Event, Fault, Instance, Limits, Loader};
pub use harelay_statecharts::{Diagnostic, LoadError, Place, Record, RecordKind, Severity, Source};
