//! Statecharts, through the public API and in virtual time.

mod allocation;
mod compiled;
mod coupling;
mod ecmascript;
mod extensions;
mod files;
mod harness;
mod host;
mod interpreter;
mod invoke;
mod limits;
mod lints;
mod load_errors;
mod mutation;
mod protocol;
mod random;
mod snapshots;
mod structure;
mod timers;
mod variations;
mod w3c_manual;
