//! What travels between the components of a system.

use std::fmt;

use harelay_engine::Time;
use harelay_statecharts::Event;
use serde_json::Value;

/// An event, or a new course of a continuous signal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// What charts send and take. A job in a queue is one too.
    Event(Event),
    /// A signal, which holds until the next comes through the same port.
    Signal(Signal),
}

/// A number that changes with time, as a polynomial of degree two at most.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    pub(crate) since: Time,
    /// The coefficients, for the seconds after `since`.
    pub(crate) terms: [f64; 3],
}

impl Message {
    /// The signal, or a constant one for an event whose data is a number or a boolean, or has one
    /// in its field `value`.
    ///
    /// # Errors
    ///
    /// Fails for any other event, with a reason that a [`Block`](crate::Block) can return.
    pub fn to_signal(&self) -> Result<Signal, String> {
        let event = match self {
            Self::Signal(signal) => return Ok(*signal),
            Self::Event(event) => event,
        };
        let value = event.data().and_then(|data| number(data.get("value").unwrap_or(data)));
        value
            .map(Signal::constant)
            .ok_or_else(|| format!("it needs a number, and has got the event `{event}`"))
    }

    /// An event as its text, and a signal as its value.
    pub(crate) fn to_sample(&self, now: Time) -> Value {
        match self {
            Self::Event(event) => event.to_string().into(),
            Self::Signal(signal) => signal.at(now).into(),
        }
    }
}

/// The event `named`, with the data of `event` if that has any.
pub(crate) fn renamed(event: &Event, named: Event) -> Event {
    match event.data() {
        Some(data) => named.with_data(data.clone()),
        None => named,
    }
}

/// A number, or a boolean as 0 or 1.
pub(crate) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

impl Signal {
    /// A signal that does not change.
    pub fn constant(value: f64) -> Self {
        Self::new(Time::ZERO, [value, 0.0, 0.0])
    }

    /// The signal `a + b·s + c·s²`, where `s` is the seconds after `since`.
    pub fn new(since: Time, [a, b, c]: [f64; 3]) -> Self {
        Self { since, terms: [a, b, c] }
    }

    /// The value at a time, which is not before the signal began.
    pub fn at(&self, time: Time) -> f64 {
        self.terms_at(time)[0]
    }

    pub(crate) fn moves(&self) -> bool {
        self.terms[1..] != [0.0; 2]
    }

    /// The coefficients for the seconds after `time`.
    pub fn terms_at(&self, time: Time) -> [f64; 3] {
        let ([a, b, c], s) = (self.terms, (time - self.since).as_secs_f64());
        [a + s * (b + s * c), b + 2.0 * s * c, c]
    }
}

impl From<Event> for Message {
    fn from(event: Event) -> Self {
        Self::Event(event)
    }
}

impl From<Signal> for Message {
    fn from(signal: Signal) -> Self {
        Self::Signal(signal)
    }
}

/// A time in seconds, with all its digits.
pub(crate) struct Seconds(pub(crate) Time);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.to_string().trim_end_matches('s'))
    }
}

/// A duration of so many seconds, to the nearest nanosecond.
pub(crate) fn duration(seconds: f64) -> Result<Time, String> {
    if seconds >= 0.0 {
        Ok(Time::from_nanos((seconds * 1e9).round() as u64))
    } else {
        Err(format!("{seconds} is not a time of zero or more seconds"))
    }
}
