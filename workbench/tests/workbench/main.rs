//! The real window, without a screen, on a clock that the tests turn.

mod canvas;
mod controls;
mod files;
mod forms;
mod harness;
mod hosts;
mod verification;
