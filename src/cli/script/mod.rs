//! Event scripts: what to send to a chart, when, and what to expect of it.

mod expect;
mod parse;
mod player;

use std::ops::Range;

use harelay::{Event, Time};

pub(crate) use self::parse::Parser;
pub(crate) use self::player::{Halt, Player};

/// A command, and the bytes of its source that it came from.
#[derive(Debug, PartialEq)]
pub(crate) struct Line {
    pub(crate) command: Command,
    pub(crate) range: Range<usize>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Command {
    /// The chart that the script is for. `run` is told on its command line instead.
    Model(String),
    Send(Event),
    Wait(Time),
    At(Time),
    Expect(Expectation),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Expectation {
    In(Vec<String>),
    NotIn(Vec<String>),
    States(Vec<String>),
    Output(Event),
    NoOutput(Event),
    Data(String),
    Done,
}
