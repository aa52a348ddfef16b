//! Systems, through the public API.

mod events;
mod harness;
mod plots;
mod refusals;
mod signals;
mod structure;
mod traces;
