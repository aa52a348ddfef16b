//! What can go wrong with a running model, and with talking to one.

use std::any::Any;
use std::fmt;

use harelay_statecharts::tools::panic_message;

use crate::driver::Failure;
use crate::{Event, Fault};

/// Why a running model has stopped before its time.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The model passed a limit; a guard, an action or a service panicked; a block failed; or a
    /// trace could not be written.
    #[error(transparent)]
    Fault(#[from] Fault),
    /// A listener, or a closure given to [`Handle::inspect`](crate::Handle::inspect), panicked with
    /// this message.
    #[error("code on the chart's thread panicked: {0}")]
    Panic(String),
    /// The recording could not be written.
    #[error("cannot write the recording: {0}")]
    Recording(std::io::Error),
}

/// An event that was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The model's input is full. Only [`Handle::try_send`](crate::Handle::try_send) says this.
    #[error("the chart's input is full, so `{}` was not accepted", .0.name())]
    Full(Event),
    /// The model has ended, failed or been stopped.
    #[error("the chart has stopped, so `{}` was not accepted", .0.name())]
    Closed(Event),
    /// The model is a system that has neither an input of the event's name nor one called `in`.
    /// The system goes on.
    #[error("the system has no input `{}`", .0.name())]
    NoSuchInput(Event),
}

/// The model has stopped, so it cannot answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the chart has stopped")]
pub struct Closed;

impl RunError {
    pub(super) fn from_panic(panic: &(dyn Any + Send)) -> Self {
        Self::Panic(panic_message(panic).to_owned())
    }
}

impl From<Failure> for RunError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Fault(fault) => Self::Fault(fault),
            Failure::Recording(error) => Self::Recording(error),
            Failure::Trace(error) => Self::Fault(error.into()),
        }
    }
}

/// Gives the text of `Display`, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
