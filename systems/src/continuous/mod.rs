//! The numerical methods behind the blocks for signals.
//!
//! A [`Follower`] cuts a function of signals into parabolas, each of which surely stays near that
//! function. A [`State`] integrates a signal by quantized states. An [`Accuracy`] says how near is near
//! enough, for both.

mod accuracy;
mod equation;
mod follower;
mod health;
mod state;

pub(crate) use self::accuracy::{Accuracy, FUNCTION_QUANTUM};
pub(crate) use self::equation::Equation;
pub(crate) use self::follower::{Follower, Piece};
pub(crate) use self::state::{Method, State};

/// What ends the message of a fault that an unstable method may have caused.
const IF_STIFF: &str = "if the system is stiff, give its integrators method=\"liqss2\"";
