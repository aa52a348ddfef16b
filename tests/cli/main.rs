//! The `harelay` command, as a user runs it.

mod check;
mod compile;
mod harness;
mod interruption;
mod replay;
mod run;
mod scripts;
mod show;
mod systems;
