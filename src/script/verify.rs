//! Checks a script's commands against the chart or the system that they are for.

use indexmap::IndexMap;

use super::command::{Command, Expectation, Line, Name};
use crate::run::states::full_name;
use crate::run::{Inputs, Run};
use crate::{Diagnostic, Source, code};

pub(crate) struct Verifier {
    /// Every name by which a script may call a state.
    states: IndexMap<String, Meaning>,
    inputs: Inputs,
}

enum Meaning {
    OneState,
    /// Several charts have a state of this id, and `example` is the full name of one.
    SeveralStates {
        example: String,
    },
}

impl Verifier {
    pub(crate) fn new(run: &Run) -> Self {
        let mut states: IndexMap<String, Meaning> = IndexMap::new();
        for (path, instance) in run.charts() {
            for id in instance.chart().states() {
                let full = full_name(path, id);
                if !path.is_empty() {
                    let meaning = if states.contains_key(id) {
                        Meaning::SeveralStates { example: full.clone() }
                    } else {
                        Meaning::OneState
                    };
                    states.insert(id.to_owned(), meaning);
                }
                states.insert(full, Meaning::OneState);
            }
        }
        Self { states, inputs: Inputs::of(run) }
    }

    pub(crate) fn verify(&self, line: &Line, source: &Source) -> Result<(), Diagnostic> {
        match &line.command {
            Command::Expect(
                Expectation::In(names) | Expectation::NotIn(names) | Expectation::States(names),
            ) => {
                for name in names {
                    self.verify_state(name, source)?;
                }
                Ok(())
            }
            Command::Send(event) => {
                self.inputs.check(event).map_err(|error| error.at(source, line.range.clone()))
            }
            _ => Ok(()),
        }
    }

    /// A misspelt state would make `expect not in` pass for ever, so each must exist.
    fn verify_state(&self, Name { text, range }: &Name, source: &Source) -> Result<(), Diagnostic> {
        let error = match self.states.get(text) {
            Some(Meaning::OneState) => return Ok(()),
            Some(Meaning::SeveralStates { example }) => code::AMBIGUOUS_STATE
                .error(format!("several charts have a state `{text}`"))
                .with_hint(format!("say which, as in `{example}`")),
            None => code::UNKNOWN_STATE
                .error(format!("unknown state `{text}`"))
                .with_suggestion(text, self.states.keys().map(String::as_str)),
        };
        Err(error.at(source, range.clone()))
    }
}
