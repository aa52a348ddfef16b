//! Systems, through the public API.

mod codes;
mod dumps;
mod events;
mod harness;
mod plans;
mod plots;
mod refusals;
mod signals;
mod structure;
mod traces;
mod xml;
