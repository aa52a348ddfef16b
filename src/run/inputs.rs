//! Which events a run can be sent.

use indexmap::IndexSet;

use super::Run;
use crate::engine::Simulation;
use crate::{Diagnostic, Event, code};

#[derive(Debug)]
pub(crate) enum Inputs {
    /// A chart takes any event, and so does a system that has the input `in`.
    Any,
    /// The names of a system's inputs.
    Only(IndexSet<String>),
}

impl Inputs {
    pub(crate) fn of(run: &Run) -> Self {
        let ports = run.ports();
        match ports.input("in") {
            Some(_) => Self::Any,
            None => Self::Only(ports.inputs().collect()),
        }
    }

    pub(crate) fn accepts(&self, event: &Event) -> bool {
        match self {
            Self::Any => true,
            Self::Only(names) => names.contains(event.name()),
        }
    }

    /// Refuses an event for which there is no input. The error has no place yet.
    pub(crate) fn check(&self, event: &Event) -> Result<(), Diagnostic> {
        let names: Vec<&str> = match self {
            Self::Only(names) if !self.accepts(event) => names.iter().map(String::as_str).collect(),
            _ => return Ok(()),
        };
        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        Err(code::UNKNOWN_INPUT
            .error(format!("the system has no input `{}`", event.name()))
            .with_hint(format!("it has {known}"))
            .with_suggestion(event.name(), names))
    }
}
