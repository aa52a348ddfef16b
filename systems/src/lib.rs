//! Systems: statecharts and ready-made blocks, coupled as one Parallel DEVS model.
//!
//! A [`SystemLoader`] reads a system file into a [`Plan`](plan::Plan), which is plain data, and builds
//! from that a [`System`], which is a [`Simulation`](harelay_engine::Simulation). A [`Tracer`] writes
//! what happens in a run to files, and a [`Plot`] draws such a trace. Further blocks implement [`Block`].
//!
//! Users import this crate as `harelay::systems`, whose documentation has an example. That module
//! leaves out [`catalogue`], [`plan`], [`vocabulary`], [`plan_of`], [`load_plan`], [`chart_loader`], [`measures_time`] and [`conditions`], which serve the
//! other crates of Harelay.

mod block;
mod blocks;
pub mod catalogue;
mod choice;
mod code;
mod component;
mod continuous;
mod expression;
mod formula;
mod loader;
mod message;
mod modelica;
mod network;
pub mod plan;
mod plot;
mod read;
mod roots;
mod run;
mod settings;
mod sheet;
mod system;
mod trace;
mod variable_outputs;

pub use block::{Block, Outcome};
pub use loader::{Model, SystemLoader, chart_loader, load_plan};
pub use message::{Message, Signal};
pub use plot::{Lane, Palette, Plot, Series, Stretch, TraceSeries, time_ticks};
pub use read::vocabulary;
pub use run::{Run, conditions, measures_time};
pub use settings::Settings;
pub use system::{Size, System, plan_of};
pub use trace::{Sample, Tracer};
