//! The commands of an event script.

use std::ops::Range;

use crate::{Diagnostic, Event, Overrides, Snapshot, Time, code};

/// A command, and the bytes of its source that it came from.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) command: Command,
    pub(crate) range: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// The name of the model's file.
    Model(String),
    /// The text of a chart or a system that has no file.
    Chart(String),
    /// The one override that a `set` line gives.
    Set(Overrides),
    Parameter {
        name: String,
        value: String,
    },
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

/// The name of a state or an event, and the bytes of the source that give it.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(super) text: String,
    pub(super) range: Range<usize>,
}

impl Command {
    /// Whether the command says how the model is to be loaded, and so must come before the others.
    pub(super) fn is_header(&self) -> bool {
        !matches!(self, Self::Send(_) | Self::Wait(_) | Self::At(_) | Self::Expect(_))
    }

    /// The model time at which a command that begins `now` is over. The error has no place yet.
    pub(super) fn end(&self, now: Time) -> Result<Time, Diagnostic> {
        match *self {
            Self::At(time) if time < now => {
                Err(code::IMPOSSIBLE_TIME
                    .error(format!("{time} is in the past: it is {now} by now")))
            }
            Self::At(time) => Ok(time),
            Self::Wait(time) if now + time == Time::INFINITY => {
                Err(code::IMPOSSIBLE_TIME.error("model time ends after 584 years"))
            }
            Self::Wait(time) => Ok(now + time),
            _ => Ok(now),
        }
    }
}
