//! A chart inside an application, through the public API. Nothing here depends on how fast it runs.

mod controls;
mod elements;
mod functions;
mod harness;
mod http;
#[cfg(feature = "systems")]
mod random_hosts;
#[cfg(feature = "systems")]
mod recordings;
mod replay;
mod services;
#[cfg(feature = "systems")]
mod systems;
mod task;
mod thread;
