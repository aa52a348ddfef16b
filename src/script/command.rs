//! The commands of an event script.

use std::ops::Range;

use crate::{Diagnostic, Event, Snapshot, Time};

/// A command, and the bytes of its source that it came from.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) command: Command,
    pub(crate) range: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Model(String),
    /// The text of a chart or a system that has no file.
    Chart(String),
    /// A name and a value for [`Overrides::set`](crate::Overrides::set).
    Set(String, String),
    /// A name and a value for a system's parameter.
    Parameter(String, String),
    Restore(Box<Snapshot>),
    Send(Event),
    Wait(Time),
    At(Time),
    Expect(Expectation),
}

#[derive(Clone, Debug)]
pub(crate) enum Expectation {
    In(Vec<Name>),
    NotIn(Vec<Name>),
    States(Vec<Name>),
    Output(Event),
    NoOutput(Event),
    Data(String),
    Done,
}

/// A state's id, and where it stands.
pub(crate) type Name = (String, Range<usize>);

impl Command {
    /// Whether it says how the model is to be loaded, and so must come before the others.
    pub(super) fn is_header(&self) -> bool {
        matches!(
            self,
            Self::Model(_)
                | Self::Chart(_)
                | Self::Set(..)
                | Self::Parameter(..)
                | Self::Restore(_)
        )
    }

    /// The model time at which a command that begins `now` is over.
    pub(super) fn end(&self, now: Time) -> Result<Time, Diagnostic> {
        match *self {
            Self::At(time) if time < now => {
                Err(Diagnostic::error(format!("{time} is in the past: it is {now} by now")))
            }
            Self::At(time) => Ok(time),
            Self::Wait(time) if now + time == Time::INFINITY => {
                Err(Diagnostic::error("model time ends after 584 years"))
            }
            Self::Wait(time) => Ok(now + time),
            _ => Ok(now),
        }
    }
}
