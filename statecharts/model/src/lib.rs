//! A statechart as plain data, and the way to it from SCXML: read, check, lint.
//!
//! The network, the code generator and the diagrams all read one [`Statechart`]. In it every name is
//! resolved to a dense id and every expression has its [`Meaning`], so none of them looks at text
//! again. A document with errors still gives as much of a chart as could be read.
//!
//! ```
//! use harelay_model::{Meaning, Options, load};
//! use harelay_source::Source;
//!
//! let text = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml">
//!     <state id="dark"><transition cond="In('dark')" target="lit"/></state>
//! </scxml>"#;
//! let loaded = load(Source::new("lamp", text), None, &Options::default());
//! assert_eq!(loaded.report.finish()[0].code(), Some("unknown-state"));
//!
//! let chart = loaded.chart.unwrap();
//! let guard = chart.transitions[0].guard.unwrap();
//! assert!(chart.has_errors);
//! assert_eq!(chart[guard].meaning, Meaning::In { state: chart.state("dark"), is_negated: false });
//! ```
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

mod address;
mod chart;
mod check;
pub mod code;
mod data;
mod delay;
mod draft;
mod evaluate;
mod limits;
mod lint;
mod load;
mod options;
mod part;
mod read;
mod semantics;
pub mod subset;
pub mod types;

pub use address::{Address, SCXML_PROCESSOR, SessionId, is_scxml_type};
pub use chart::{Action, Block, Branch, Datum, Delay, Foreach, Given, Operand, Payload, Send};
pub use chart::{Behaviour, DefaultEntry, Kind, State, StateId, Tree};
pub use chart::{Binding, Header, Language, RELAY_NAME, ROOT_ID, Statechart};
pub use chart::{Child, Foreign, Invoke, Param, Tags, Text};
pub use chart::{Course, Geometry, Position};
pub use chart::{DeclaredType, Field, Input};
pub use chart::{Expression, ExpressionId, Meaning, Role};
pub use chart::{Keys, Mask, TriggerKey, Triggers};
pub use chart::{Query, QueryId, Transition, TransitionId};
pub use check::condition;
pub use data::{Data, xml_nodes};
pub use delay::computed_delay;
pub use evaluate::{Evaluate, Failure, Outcome, Outgoing, Route, needs_ecmascript};
pub use limits::Limits;
pub use load::{Loaded, load, load_invoked};
pub use options::Options;
pub use part::{Part, PartId};
pub use read::vocabulary::{ELEMENTS, EXTENSION_ELEMENTS, EXTENSION_NAMESPACE};
pub use semantics::{ActionOrder, Deferral, Overrides, Priority, RegionOrder, Semantics};
pub use semantics::{override_settings, set_override};
