//! The types of a chart with data as Rust's, and the code that converts and writes their values.

mod built;
pub(crate) mod convert;
pub(crate) mod expr;
pub(crate) mod payload;
pub(crate) mod shapes;
pub(crate) mod typing;
