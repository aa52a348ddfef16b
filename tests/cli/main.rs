//! The `harelay` command, as a user runs it.

mod check;
mod harness;
mod interruption;
mod run;
mod scripts;
