//! Statecharts, through the public API and in virtual time.

mod allocation;
mod compiled;
mod coupling;
mod deferral;
mod descriptors;
mod ecmascript;
mod extensions;
mod failing_guards;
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
mod sending;
mod snapshots;
mod structure;
mod timers;
mod variations;
mod w3c_manual;
mod xml;
