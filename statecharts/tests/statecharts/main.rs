//! Statecharts, through the public API and in virtual time.

mod allocation;
mod coupling;
mod ecmascript;
mod harness;
mod load_errors;
mod protocol;
mod random;
mod structure;
mod timers;
