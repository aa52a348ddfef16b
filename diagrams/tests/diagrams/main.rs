//! Diagrams, through the public API.

mod formats;
mod geometry;
mod notation;
mod random;
