//! SCXML statecharts, run as DEVS networks of relays and terminals.
//!
//! A [`Chart`] is a document that has been read, checked and transformed into a network. It is
//! immutable and cheap to clone. An [`Instance`] is one run of it: a
//! [`Simulation`](harelay_engine::Simulation) with one input and one output port, which knows
//! nothing of clocks or threads.
//!
//! ```
//! use harelay_engine::Time;
//! use harelay_statecharts::{Chart, Event};
//!
//! let chart = Chart::parse(
//!     r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1">
//!          <state id="dark"><transition event="press" target="lit"/></state>
//!          <state id="lit"><transition h:after="30s" target="dark"/></state>
//!        </scxml>"#,
//! )?;
//! let mut lamp = chart.instantiate();
//! lamp.send(Event::new("press"))?;
//! assert_eq!(lamp.active_states(), ["lit"]);
//! lamp.advance(Time::from_secs(30))?;
//! assert_eq!(lamp.active_states(), ["dark"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

mod accept;
mod chart;
pub mod code;
mod compiler;
mod data;
mod envelope;
mod event;
mod fault;
mod host;
mod host_names;
mod input_field;
mod instance;
mod interpreter;
mod journal;
mod library;
mod loader;
mod logic;
mod mail;
mod network;
mod queue;
mod record;
mod relations;
mod scope;
mod snapshot;
mod sync;
pub mod tools;
mod trace;
mod transport;
mod upgrade;

pub use chart::Chart;
pub use compiler::Compiler;
pub use event::Event;
pub use fault::Fault;
pub use harelay_codegen::Capacity;
pub use harelay_model::{ActionOrder, Limits, Overrides, Part, PartId, Priority, RegionOrder};
pub use harelay_source::{Diagnostic, LoadError, Place, Severity, Source};
pub use host::{ActionElement, Bindings, Call, EventProcessor, Step};
pub use input_field::InputField;
pub use instance::Instance;
pub use loader::Loader;
pub use record::{Record, RecordKind};
pub use snapshot::{Change, ChangeKind, Snapshot, SnapshotError};
