//! The `harelay` command, as a user runs it.

mod check;
#[cfg(target_os = "linux")]
mod colour;
mod compile;
mod completions;
mod encodings;
mod expectations;
mod folders;
mod functions;
mod harness;
mod interruption;
mod lsp;
mod modelica;
mod replay;
mod replications;
mod run;
mod scripts;
mod show;
mod snapshots;
mod stand_in;
mod systems;
mod tables;
mod time_zones;
mod times;
mod tolerance;
mod verify;
mod warnings;
