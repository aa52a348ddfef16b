//! A guard's or an action's side of a running chart.

use harelay_engine::Time;
use harelay_model::Statechart;
use serde_json::Value;

use super::answer::Deed;
use crate::event::Event;
use crate::scope::Scope;

/// What the host's code sees of its chart, and what an action or a function can do to it.
pub struct Step<'a> {
    pub(crate) chart: &'a Statechart,
    pub(crate) scope: &'a Scope,
    pub(crate) event: Option<&'a Event>,
    pub(crate) now: Time,
    pub(crate) sent: &'a mut Vec<Sent>,
    pub(crate) failure: Option<String>,
}

/// An event from an action. The chart takes these over, in order, when the action returns.
pub(crate) enum Sent {
    Raised(Event),
    Output(Event),
}

impl Step<'_> {
    /// The event that was last taken, as `_event`; `None` before the first.
    pub fn event(&self) -> Option<&Event> {
        self.event
    }

    /// The model time.
    pub fn now(&self) -> Time {
        self.now
    }

    /// Whether the state with that id is active.
    pub fn is_in(&self, id: &str) -> bool {
        self.scope.contains_id(self.chart, id)
    }

    /// Raises an internal event, as `<raise>` does.
    pub fn raise(&mut self, event: impl Into<Event>) {
        self.sent.push(Sent::Raised(event.into()));
    }

    /// Sends an output, as `<send target="#_parent">` does.
    pub fn output(&mut self, event: impl Into<Event>) {
        self.sent.push(Sent::Output(event.into()));
    }

    /// Makes this action fail: its block ends after it, and `error.execution` is raised. A function
    /// that fails throws an `Error`, which the script may catch.
    pub fn fail(&mut self, reason: impl std::fmt::Display) {
        self.failure = Some(reason.to_string());
    }

    /// Does what a script says that a call has done, and gives its value. The error is a panic's message.
    pub(super) fn repeat(&mut self, deeds: Vec<Deed>) -> Result<Value, String> {
        let mut value = Value::Null;
        for deed in deeds {
            match deed {
                Deed::Raise(event) => self.raise(event),
                Deed::Output(event) => self.output(event),
                Deed::Return(returned) => value = returned,
                Deed::Fail(reason) => self.fail(reason),
                Deed::Panic(message) => return Err(message),
                _ => {}
            }
        }
        Ok(value)
    }
}

impl std::fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Step")
            .field("now", &self.now)
            .field("event", &self.event)
            .finish_non_exhaustive()
    }
}
