//! The engine, through its public API.

mod coordinator;
mod couplings;
mod devstone;
mod models;
mod parallel;
mod parallel_coordinator;
mod passing_on;
mod random_networks;
mod simulator;
mod time;
mod zero_time;
