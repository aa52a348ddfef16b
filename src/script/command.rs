//! The commands of an event script.

use std::ops::Range;

use harelay_statecharts::tools::{Callee, Deed};
use serde_json::Value;

use crate::run::limits::LimitSetting;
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
    Limit(LimitSetting),
    /// A folder that the recorded run was allowed to read. The line allows nothing.
    Reads(String),
    /// A namespace whose elements are actions of the host's.
    Namespace(String),
    /// An event processor that a stand-in is to stand for.
    Processor {
        kind: Name,
        location: String,
    },
    Parameter {
        name: String,
        value: String,
    },
    /// The experiment or the model that is chosen from a Modelica file.
    Experiment(String),
    /// The relative accuracy of a system.
    Tolerance(f64),
    Restore(Box<Snapshot>),
    Send(Event),
    Wait(Time),
    At(Time),
    /// Goes to a time in one jump, so that what was due before happens only then.
    Late(Time),
    Answer(Answers),
    /// The names of functions that the host has. A stand-in needs an answer for each call of them.
    Binds(Vec<Name>),
    /// Replies of running services, the first of which has this name.
    Reply(Name, Vec<Deed>),
    Expect(Expectation),
}

/// What a stand-in is to answer to the next calls of a guard, an action, a function, a service or a processor.
#[derive(Clone, Debug)]
pub(crate) struct Answers {
    pub(super) callee: Callee,
    pub(super) name: Name,
    /// The deeds of each call.
    pub(super) calls: Vec<Vec<Deed>>,
    /// Whether a value that the last call returns is that of all later calls too.
    pub(super) keeps_to_the_last: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Expectation {
    In(Vec<Name>),
    NotIn(Vec<Name>),
    States(Vec<Name>),
    Entered(Vec<Name>),
    NotEntered(Vec<Name>),
    Output(Event),
    NoOutput(Event),
    NoError,
    NoMisfit,
    /// The inputs that may get the chart going; `None` for those that are inferred from it.
    NotStuck(Option<Vec<Name>>),
    Action(Name),
    Data(Condition),
    Always(Condition),
    Done,
}

/// An expression that is expected to be true.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(super) text: String,
    /// The byte of the source at which the text begins.
    pub(super) start: usize,
    /// The states of each `In('x')`.
    pub(super) quoted_states: Vec<Name>,
    /// The states of each `In(x)`. In ECMAScript these are variables.
    pub(super) bare_states: Vec<Name>,
}

/// The name of a state, an event or a part of the host, and the bytes of the source that give it.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(super) text: String,
    pub(super) range: Range<usize>,
}

impl Answers {
    /// The answer to the next call alone.
    pub(super) fn once(callee: Callee, name: Name, deeds: Vec<Deed>) -> Self {
        Self { callee, name, calls: vec![deeds], keeps_to_the_last: false }
    }

    /// The value for all calls after these, if there is one.
    pub(super) fn standing(&self) -> Option<&Value> {
        match self.calls.last()?.last()? {
            Deed::Return(value) if self.keeps_to_the_last => Some(value),
            _ => None,
        }
    }
}

impl Command {
    /// Whether the command says how the model is to be loaded, and so must come before the others.
    pub(super) fn is_header(&self) -> bool {
        !self.opens_a_window()
            && !matches!(self, Self::Answer(_) | Self::Binds(_) | Self::Reply(..) | Self::Expect(_))
    }

    /// Whether the command can be carried out before the model has started.
    pub(super) fn is_before_the_start(&self) -> bool {
        self.is_header() || matches!(self, Self::Answer(_) | Self::Binds(_))
    }

    /// Whether the expectations that follow look back only to this command.
    pub(super) fn opens_a_window(&self) -> bool {
        matches!(self, Self::Send(_) | Self::Wait(_) | Self::At(_) | Self::Late(_))
    }

    /// The model time at which a command that begins `now` is over. The error has no place yet.
    pub(super) fn end(&self, now: Time) -> Result<Time, Diagnostic> {
        match *self {
            Self::At(time) | Self::Late(time) if time < now => {
                Err(code::IMPOSSIBLE_TIME
                    .error(format!("{time} is in the past: it is {now} by now")))
            }
            Self::At(time) | Self::Late(time) => Ok(time),
            Self::Wait(time) if now + time == Time::INFINITY => {
                Err(code::IMPOSSIBLE_TIME.error("model time ends after 584 years"))
            }
            Self::Wait(time) => Ok(now + time),
            _ => Ok(now),
        }
    }
}
