//! The code for a chart with data: its terms as Rust expressions, and its statements, events and variables.
//!
//! A [`Context`](context::Context) writes the terms of one place in the chart, for one event that `_event` can
//! be there. Where ECMAScript would throw, the code has a `?` or a `return Err(…)`, and the block or the
//! condition around it is written as a closure.

mod conditions;
mod context;
mod declarations;
mod delays;
mod events;
mod inputs;
mod messages;
mod numbers;
mod sends;
mod statements;
mod stores;
mod values;
