//! Checks a script's commands against the chart or the system that they are for.

use harelay_statecharts::tools::{self, Callee, Deed, Language};
use indexmap::IndexMap;

use super::command::{Answers, Command, Condition, Expectation, Line, Name};
use super::hosts::{Hosts, Owned};
use crate::engine::Simulation;
use crate::run::states::full_name;
use crate::run::{Inputs, Run};
use crate::{Diagnostic, Source, code};

pub(crate) struct Verifier {
    /// Every name by which a script may call a state.
    states: IndexMap<String, Meaning>,
    inputs: Inputs,
    pub(super) hosts: Hosts,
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
        Self { states, inputs: Inputs::of(run), hosts: Hosts::of(run) }
    }

    /// Checks a line against the run that the verifier was made for, and gives any warning about it.
    pub(crate) fn verify(
        &self,
        run: &Run,
        line: &Line,
        source: &Source,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        let at_line = |error: Diagnostic| error.at(source, line.range.clone());
        match &line.command {
            Command::Expect(Expectation::NoOutput(event)) => {
                return Ok(doubt_output(run, event.name()).map(at_line));
            }
            Command::Expect(Expectation::NotStuck(_)) if run.instance().is_none() => {
                return Err(at_line(not_for_a_system()));
            }
            Command::Expect(expectation) => self.verify_expectation(run, expectation, source)?,
            Command::Send(event) => self.inputs.check(event).map_err(at_line)?,
            Command::Late(_)
            | Command::Reply(..)
            | Command::Answer(Answers { callee: Callee::Service, .. })
                if run.instance().is_none() =>
            {
                return Err(at_line(not_for_a_system()));
            }
            Command::Answer(Answers { callee: Callee::Processor, name, .. }) => {
                self.verify_processor(run, name, source)?
            }
            Command::Answer(Answers { callee, name, calls, .. }) => {
                self.hosts.find_at(self.hosts.kind_of(*callee, &name.text), name, source)?;
                self.verify_services(&calls.concat()).map_err(at_line)?;
            }
            Command::Binds(names) => {
                for name in names {
                    self.hosts.find_at(Callee::Function, name, source)?;
                }
            }
            Command::Reply(name, deeds) => {
                self.hosts.find_at(Callee::Service, name, source)?;
                self.verify_services(deeds).map_err(at_line)?;
            }
            _ => {}
        }
        Ok(None)
    }

    fn verify_expectation(
        &self,
        run: &Run,
        expectation: &Expectation,
        source: &Source,
    ) -> Result<(), Diagnostic> {
        match expectation {
            Expectation::In(names)
            | Expectation::NotIn(names)
            | Expectation::States(names)
            | Expectation::Entered(names)
            | Expectation::NotEntered(names) => self.verify_states(names, source),
            Expectation::Data(condition) | Expectation::Always(condition) => {
                self.verify_condition(run, condition, source)
            }
            Expectation::Action(name) => {
                let callee = self.hosts.kind_of(Callee::Action, &name.text);
                self.hosts.find_at(callee, name, source).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn verify_condition(
        &self,
        run: &Run,
        condition: &Condition,
        source: &Source,
    ) -> Result<(), Diagnostic> {
        self.verify_states(&condition.quoted_states, source)?;
        let Some(instance) = run.instance() else {
            return self.verify_states(&condition.bare_states, source);
        };
        if tools::statechart(&instance.chart()).header.language != Language::Ecmascript {
            self.verify_states(&condition.bare_states, source)?;
        }
        for guard in tools::guards_in(instance, &condition.text) {
            if !tools::bound_names(instance, Callee::Guard).contains(&guard) {
                let start =
                    condition.start + (guard.as_ptr().addr() - condition.text.as_ptr().addr());
                let name = Name { text: guard.to_owned(), range: start..start + guard.len() };
                self.hosts.find_at(Callee::Guard, &name, source)?;
            }
        }
        Ok(())
    }

    fn verify_services(&self, deeds: &[Deed]) -> Result<(), Diagnostic> {
        for deed in deeds {
            if let Deed::Of { service, .. } = deed {
                self.hosts.find(Callee::Service, service)?;
            }
        }
        Ok(())
    }

    fn verify_processor(&self, run: &Run, name: &Name, source: &Source) -> Result<(), Diagnostic> {
        let Owned { path, id } = self.hosts.find_at(Callee::Processor, name, source)?;
        let chart = run.charts().find(|(own, _)| *own == path);
        if chart
            .and_then(|(_, chart)| tools::stand_in(chart))
            .is_some_and(|own| own.has_processor(id))
        {
            return Ok(());
        }
        Err(code::UNKNOWN_NAME
            .error(format!("unknown processor `{}`", name.text))
            .with_hint("give its type and location in a `processor` line at the top of the script")
            .at(source, name.range.clone()))
    }

    /// A misspelt state would make `expect not in` pass for ever, so each must exist.
    fn verify_states(&self, names: &[Name], source: &Source) -> Result<(), Diagnostic> {
        for Name { text, range } in names {
            let error = match self.states.get(text) {
                Some(Meaning::OneState) => continue,
                Some(Meaning::SeveralStates { example }) => code::AMBIGUOUS_STATE
                    .error(format!("several charts have a state `{text}`"))
                    .with_hint(format!("say which, as in `{example}`")),
                None => code::UNKNOWN_STATE
                    .error(format!("unknown state `{text}`"))
                    .with_suggestion(text, self.states.keys().map(String::as_str)),
            };
            return Err(error.at(source, range.clone()));
        }
        Ok(())
    }
}

/// A warning, with no place yet, if it is certain that the model never sends an output of this name.
fn doubt_output(run: &Run, name: &str) -> Option<Diagnostic> {
    let possible: Vec<String> = match run.instance() {
        Some(instance) => {
            let chart = instance.chart();
            let model = tools::statechart(&chart);
            // An action or a function of the host's can send anything.
            if model.has_computed_outputs
                || model.header.language == Language::Rust
                || model.may_call_functions()
                || !model.foreign_actions().is_empty()
            {
                return None;
            }
            chart.outputs().into_iter().map(str::to_owned).collect()
        }
        // An event that leaves through `out` keeps its own name.
        None if run.ports().output("out").is_some() => return None,
        None => run.ports().outputs().collect(),
    };
    if possible.iter().any(|known| known == name) {
        return None;
    }
    let message = format!("the model has no output `{name}`, so this always holds");
    Some(
        code::UNKNOWN_OUTPUT
            .warning(message)
            .with_suggestion(name, possible.iter().map(String::as_str)),
    )
}

fn not_for_a_system() -> Diagnostic {
    code::MISPLACED_COMMAND.error("this is for a chart by itself, not for a system")
}
