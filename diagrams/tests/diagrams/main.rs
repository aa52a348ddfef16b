//! Diagrams, through the public API.

mod formats;
mod geometry;
mod given;
mod notation;
mod random;
