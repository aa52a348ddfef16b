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

mod chart;
mod check;
mod compile;
mod data;
mod event;
mod fault;
mod host;
mod instance;
mod limits;
mod lint;
mod loader;
mod mail;
mod network;
#[doc(hidden)]
pub mod outline;
mod part;
mod queue;
mod read;
mod record;
mod semantics;
mod snapshot;
mod sync;
mod text;
pub mod tools;

pub use compile::{Capacity, Compiler};
pub use data::Step;
pub use event::Event;
pub use fault::Fault;
pub use host::{Bindings, Call, EventProcessor};
pub use instance::Instance;
pub use limits::Limits;
pub use loader::{Chart, Loader};
pub use part::{Part, PartId};
#[doc(hidden)]
pub use read::Documents;
pub use record::{Record, RecordKind};
pub use semantics::{ActionOrder, Overrides, Priority, RegionOrder};
pub use snapshot::{Snapshot, SnapshotError};
pub use text::{Diagnostic, LoadError, Place, Severity, Source};
