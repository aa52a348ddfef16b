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
mod tolerances;
mod traces;
mod warnings;
mod xml;
