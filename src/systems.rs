//! Systems: statecharts and ready-made blocks, coupled as one Parallel DEVS model.
//!
//! A [`SystemLoader`] reads a system file into a [`System`], which is a
//! [`Simulation`](crate::engine::Simulation). A [`Tracer`] writes what happens in it to files, and a
//! [`Plot`] draws such a trace. Blocks of your own implement [`Block`].
//!
//! ```
//! use harelay::Time;
//! use harelay::engine::Simulation;
//! use harelay::systems::SystemLoader;
//!
//! let mut cooling = SystemLoader::default().set("start", "90").parse(
//!     r#"<system xmlns="urn:harelay:system:1">
//!          <parameter name="start" value="100"/>
//!          <integrator name="tea" initial="$start"/>
//!          <function name="loss" expr="(20 - tea) / 10min"/>
//!          <couple from="tea" to="loss.tea"/>
//!          <couple from="loss" to="tea"/>
//!        </system>"#,
//! )?;
//! cooling.advance(Time::from_secs(600))?;
//! assert!(cooling.holds("abs(tea.out - (20 + 70 * exp(-1))) < 0.01")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use harelay_systems::{Block, Message, Outcome, Settings, Signal};
pub use harelay_systems::{Lane, Palette, Plot, Series, Stretch, TraceSeries, time_ticks};
pub use harelay_systems::{Model, Run, Size, System, SystemLoader};
pub use harelay_systems::{Sample, Tracer};
