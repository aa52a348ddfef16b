//! Charts as Rust source that needs no `std`, no allocator and no other crate.
//!
//! DEVS is closed under coupling, so a chart's whole network equals one atomic model. The generated
//! module is that model: the chart's own enums, code and tables, and after them a copy of the
//! machine in `machine/`, which makes a call wherever the network passes a message.
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

mod behaviour;
pub mod code;
mod data;
mod enums;
mod generate;
mod interface;
mod layout;
mod lower;
mod machine;
mod names;
mod outputs;
mod program;
mod settings;
mod statements;
pub mod stepping;
mod types;
mod unit;
mod writer;

pub use generate::generate;
pub use settings::Capacity;
