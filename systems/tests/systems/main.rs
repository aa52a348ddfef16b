//! Systems, through the public API.

mod codes;
mod dumps;
mod events;
mod flow;
mod harness;
mod implied;
mod plans;
mod plots;
mod refusals;
mod signals;
mod statistics;
mod structure;
mod tables;
mod tolerances;
mod traces;
mod warnings;
mod xml;
