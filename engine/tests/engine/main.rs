//! The engine, through its public API.

mod coordinator;
mod couplings;
mod models;
mod random_networks;
mod simulator;
mod time;
mod zero_time;
