//! Checks a script's commands against the chart that they are for.

use indexmap::IndexSet;

use super::command::{Command, Expectation, Line};
use crate::{Chart, Diagnostic, Source};

pub(crate) struct Verifier<'c>(IndexSet<&'c str>);

impl<'c> Verifier<'c> {
    pub(crate) fn new(chart: &'c Chart) -> Self {
        Self(chart.states().collect())
    }

    /// A misspelt state would make `expect not in` pass for ever, so each must exist.
    pub(crate) fn verify(&self, line: &Line, source: &Source) -> Result<(), Diagnostic> {
        let Command::Expect(
            Expectation::In(names) | Expectation::NotIn(names) | Expectation::States(names),
        ) = &line.command
        else {
            return Ok(());
        };
        names.iter().find(|(name, _)| !self.0.contains(name.as_str())).map_or(
            Ok(()),
            |(name, range)| {
                let error =
                    Diagnostic::error(format!("unknown state `{name}`")).at(source, range.clone());
                Err(error.with_suggestion(name, self.0.iter().copied()))
            },
        )
    }
}
