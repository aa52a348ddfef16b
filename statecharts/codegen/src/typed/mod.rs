//! The code for a chart with data: its types as Rust's, and its terms as Rust expressions.
//!
//! A [`Typing`] is what the whole chart shares. A [`Context`] writes the terms of one place in the chart, for
//! one event that `_event` can be there. Where ECMAScript would throw, the code has a `?` or a
//! `return Err(…)`, and the block or the condition around it is written as a closure.

mod conditions;
mod context;
mod convert;
mod declarations;
mod delays;
mod events;
mod expr;
mod inputs;
mod messages;
mod numbers;
mod sends;
mod shapes;
mod statements;
mod stores;
mod typing;
mod values;

pub(crate) use self::expr::Expr;
pub(crate) use self::typing::Typing;
