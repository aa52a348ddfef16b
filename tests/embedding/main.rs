//! A chart inside an application, through the public API. Nothing here depends on how fast it runs.

mod controls;
mod harness;
mod http;
mod replay;
mod services;
#[cfg(feature = "systems")]
mod systems;
mod task;
mod thread;
