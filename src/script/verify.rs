//! Checks a script's commands against the chart or the system that they are for.

use indexmap::IndexMap;

use super::command::{Command, Expectation, Line, Name};
use super::subject::{Subject, qualified};
use crate::{Diagnostic, Event, Source};

pub(crate) struct Verifier {
    /// Each name of a state. One that several charts have comes with a name that is clear.
    states: IndexMap<String, Option<String>>,
    only_inputs: Option<Vec<String>>,
}

impl Verifier {
    pub(crate) fn new(subject: &impl Subject) -> Self {
        let mut states: IndexMap<String, Option<String>> = IndexMap::new();
        for (path, instance) in subject.charts() {
            for state in instance.chart().states() {
                let full = qualified(path, state);
                if !path.is_empty() {
                    let bare = states.entry(state.to_owned());
                    bare.and_modify(|clear| *clear = Some(full.clone())).or_default();
                }
                states.insert(full, None);
            }
        }
        Self { states, only_inputs: subject.only_inputs() }
    }

    pub(crate) fn verify(&self, line: &Line, source: &Source) -> Result<(), Diagnostic> {
        match &line.command {
            Command::Expect(
                Expectation::In(names) | Expectation::NotIn(names) | Expectation::States(names),
            ) => names.iter().try_for_each(|name| self.state(name, source)),
            Command::Send(event) => check_input(self.only_inputs.as_deref(), event)
                .map_err(|error| error.at(source, line.range.clone())),
            _ => Ok(()),
        }
    }

    /// A misspelt state would make `expect not in` pass for ever, so each must exist.
    fn state(&self, (name, range): &Name, source: &Source) -> Result<(), Diagnostic> {
        let error = match self.states.get(name) {
            Some(None) => return Ok(()),
            Some(Some(clear)) => Diagnostic::error(format!("several charts have a state `{name}`"))
                .with_hint(format!("say which, as in `{clear}`")),
            None => Diagnostic::error(format!("unknown state `{name}`"))
                .with_suggestion(name, self.states.keys().map(String::as_str)),
        };
        Err(error.at(source, range.clone()))
    }
}

/// Whether an event is among the only inputs that a subject takes, if it is limited to some.
pub(super) fn check_input(only: Option<&[String]>, event: &Event) -> Result<(), Diagnostic> {
    let Some(inputs) = only.filter(|inputs| !inputs.iter().any(|input| input == event.name()))
    else {
        return Ok(());
    };
    let known = if inputs.is_empty() { "none".to_owned() } else { inputs.join(", ") };
    Err(Diagnostic::error(format!("the system has no input `{}`", event.name()))
        .with_hint(format!("it has {known}"))
        .with_suggestion(event.name(), inputs.iter().map(String::as_str)))
}
