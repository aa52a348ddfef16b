//! A real-time statechart engine: it loads an [SCXML](https://www.w3.org/TR/scxml/) chart, and runs
//! it against the wall clock or a virtual one.
//!
//! ```
//! use harelay::{Chart, Runner};
//!
//! let chart = Chart::parse(
//!     r##"<scxml>
//!           <state id="closed"><transition event="push" target="open"/></state>
//!           <state id="open"><onentry><send event="chime" target="#_parent"/></onentry></state>
//!         </scxml>"##,
//! )?;
//! let door = Runner::new(chart.instantiate()).spawn();
//! let mut outputs = door.outputs();
//! door.send("push")?;
//! assert_eq!(outputs.recv()?.message.name(), "chime");
//! assert!(door.stop()?.is_in("open"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Chart`] is immutable and cheap to share. An [`Instance`] is one run of it. Events go in, and
//! what the chart sends to `#_parent` comes out.
//!
//! # Three ways to drive it
//!
//! **Step it yourself**, as a game loop or a test does. An instance has no thread and reads no clock:
//!
//! ```
//! use harelay::{Chart, Time};
//!
//! let mut crosswalk = Chart::load("demos/charts/crosswalk.scxml")?.instantiate();
//! crosswalk.send("button")?;
//! assert_eq!(crosswalk.next_deadline(), Some(Time::from_secs(2)));
//! crosswalk.advance(Time::from_secs(2))?;
//! assert_eq!(crosswalk.active_states(), ["green"]);
//!
//! #[derive(serde::Deserialize)]
//! struct Light {
//!     colour: String,
//! }
//! let first: Light = crosswalk.poll_output().unwrap().message.data_as()?;
//! assert_eq!(first.colour, "red");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **On its own thread**, as in the first example. Any thread can use a [`Handle`], and subscribe to
//! outputs or states by a channel or by a callback:
//!
//! ```
//! use harelay::{Chart, Runner};
//!
//! let crosswalk = Runner::new(Chart::load("demos/charts/crosswalk.scxml")?.instantiate()).spawn();
//! crosswalk.states().on_each(|states| match states {
//!     Ok(states) => println!("{}: {:?}", states.time(), states.atomic()),
//!     Err(missed) => eprintln!("{missed}"),
//! });
//! let handle = crosswalk.handle();
//! std::thread::spawn(move || handle.send("power")).join().unwrap()?;
//! assert!(crosswalk.stop()?.is_in("off"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **As a tokio task**, also under tokio's paused clock:
//!
//! ```
//! # #[cfg(feature = "tokio")]
//! # #[tokio::main(flavor = "current_thread", start_paused = true)]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use harelay::{Chart, Runner, Time};
//! use tokio_stream::StreamExt;
//!
//! let runner = Runner::new(Chart::load("demos/charts/crosswalk.scxml")?.instantiate());
//! let crosswalk = runner.handle();
//! let task = tokio::spawn(runner.run_async());
//! crosswalk.send_async("button").await?;
//! let outputs = crosswalk.outputs().into_stream().filter_map(Result::ok);
//! let green = outputs.filter(|output| output.message.name() == "light").skip(1).next().await.unwrap();
//! assert_eq!(green.time, Time::from_secs(2));
//! crosswalk.stop();
//! task.await??;
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "tokio"))]
//! # fn main() {}
//! ```
//!
//! # Going further
//!
//! | To | See |
//! |---|---|
//! | write guards, actions and functions in Rust | [`Bindings`] |
//! | do slow work while a state is active | [`service`] |
//! | test a chart by replay | [`script`], [`Runner::record`] |
//! | save a run and go on later | [`Instance::snapshot`] |
//! | see every step | [`Instance::listen`], or `tracing` at the debug level |
//! | set limits and semantics | [`Loader`] |
//! | turn a chart into `no_std` Rust | [`Compiler`], [`compiled`] |
//! | couple charts with queues and continuous plants, trace and plot | `systems` |
//! | run such a system on a thread or as a task | `Runner::of` |
//! | draw a chart or a system | `diagrams` |
//! | simulate DEVS models of your own | [`engine`], [`rt`]; their examples name them as the crates that they are |
//!
//! # What it promises
//!
//! - An event is taken only when the chart is stable, and after all timers that were due by then.
//! - The events of one sender are taken in the order in which it sent them. One that was accepted is
//!   taken, unless the chart ends or fails first.
//! - A timer fires at its model time however late the thread wakes, so lateness never adds up.
//! - A subscriber cannot hold the chart up, and is told how much it has missed.
//! - The same chart, inputs and seed give the same run on every clock.
//!
//! What this documentation shows stays in every later release. Hidden items are for Harelay's own
//! crates, and may change.
//!
//! # Features
//!
//! All are on by default: `ecmascript` (that data model beyond its typed subset; it needs a C compiler), `tokio`, `http`,
//! `systems`, `diagrams`, `threads` (Parallel DEVS on rayon) and `cli` (the `harelay` command).

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod code;
pub mod compiled;
mod driver;
#[cfg(feature = "http")]
pub mod http;
mod paths;
#[cfg(feature = "cli")]
mod replications;
mod run;
mod runner;
pub mod script;
pub mod service;
#[cfg(feature = "systems")]
pub mod systems;
pub mod verify;

#[cfg(feature = "diagrams")]
pub use harelay_diagrams as diagrams;
pub use harelay_engine::{self as engine, Output, Time, ZeroTime};
pub use harelay_rt::{self as rt, Clock};
pub use harelay_statecharts::{ActionElement, Bindings, Call, EventProcessor, Step};
pub use harelay_statecharts::{ActionOrder, Overrides, Priority, RegionOrder};
pub use harelay_statecharts::{Capacity, Compiler};
pub use harelay_statecharts::{Change, ChangeKind};
pub use harelay_statecharts::{Chart, Event, Fault, InputField, Instance, Limits, Loader};
pub use harelay_statecharts::{Diagnostic, LoadError, Place, Severity, Source};
pub use harelay_statecharts::{Part, PartId, Record, RecordKind, Snapshot, SnapshotError};
pub use runner::{Answer, Closed, Handle, Missed, RecvError, RunError, Runner, Running};
pub use runner::{SendError, States, Subscription};
/// The JSON types of event data.
pub use serde_json as json;
