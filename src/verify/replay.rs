//! Runs on the network what the search has found. Nothing counts before that.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use harelay_model::TransitionId;
use harelay_statecharts::tools::{self, lock};
use harelay_verify::{Check, Progress, Replay, Trace};

use super::Verifier;
use super::witness::{Motion, Witness, motions};
use crate::driver::word;
use crate::script::{Script, ScriptError};
use crate::{Chart, Diagnostic, PartId, code};

pub(super) struct Network<'a> {
    pub(super) chart: &'a Chart,
    pub(super) verifier: &'a Verifier,
}

impl Replay for Network<'_> {
    fn failure(&mut self, check: &Check, trace: &Trace) -> Option<Diagnostic> {
        let (rule, expectation) = self.expectations(check);
        let lines = self.lines(trace, rule, expectation);
        let Err(ScriptError::Failed { cause, .. }) = self.play(&lines) else { return None };
        let (code, message) = (cause.code()?, cause.message());
        let is_meant = match check {
            Check::Invariant => code == harelay_statecharts::code::BROKEN_INVARIANT.name(),
            Check::Loop => code == harelay_source::code::LIMIT.name(),
            Check::Never(_) | Check::Reach(_) => {
                code == code::UNMET_EXPECTATION.name() && message.contains(": it is false")
            }
            _ => code == code::UNMET_EXPECTATION.name(),
        };
        // Of an expectation, only what was found is of interest.
        let found =
            message.split_once(": ").filter(|_| matches!(check, Check::Range | Check::Error));
        is_meant.then(|| found.map_or(cause.clone(), |(_, found)| Diagnostic::error(found)))
    }

    fn goes_on(&mut self, progress: Progress) -> bool {
        self.verifier.goes_on(progress)
    }
}

impl Network<'_> {
    /// The rule at the top of a script, and the expectation at its end, by which it fails as long as a check is broken.
    fn expectations(&self, check: &Check) -> (Option<String>, Option<String>) {
        let inputs: String =
            self.verifier.inputs.iter().flatten().map(|name| format!(" {}", word(name))).collect();
        match check {
            Check::Never(condition) | Check::Reach(condition) => {
                (Some(format!("expect always !({})", condition.text.trim_end_matches(';'))), None)
            }
            Check::Deadlock if self.verifier.inputs.is_some() => {
                (None, Some(format!("expect not stuck with{inputs}")))
            }
            Check::Deadlock => (None, Some("expect not stuck".to_owned())),
            Check::Range => (None, Some("expect no misfit".to_owned())),
            Check::Error => (None, Some("expect no error".to_owned())),
            Check::Invariant | Check::Loop => (None, None),
        }
    }

    fn lines(
        &self,
        trace: &Trace,
        mut rule: Option<String>,
        expectation: Option<String>,
    ) -> Vec<String> {
        let (all, mut lines) = (motions(self.chart, trace, false), Vec::new());
        let width = all
            .iter()
            .filter_map(|motion| motion.command.as_ref())
            .map(|command| command.chars().count())
            .filter(|width| *width < 40)
            .max();
        for Motion { answers, command, states } in all {
            lines.extend(answers);
            lines.extend(rule.take());
            lines.extend(command.map(|command| match states {
                Some(states) => format!("{command:0$}  # {states}", width.unwrap_or(0)),
                None => command,
            }));
        }
        lines.extend(expectation);
        lines
    }

    fn play(&self, lines: &[String]) -> Result<(), ScriptError> {
        Script::parse(&lines.join("\n"))?.run(self.chart.instantiate()).map(drop)
    }

    /// The script for a run that breaks a check, or that reaches what it asks for. `finding` says what happens in it.
    pub(super) fn witness(&self, check: &Check, trace: &Trace, finding: &str) -> Witness {
        let Check::Reach(condition) = check else {
            let (rule, expectation) = self.expectations(check);
            return Witness::new(
                self.chart,
                &format!("What goes wrong: {finding}."),
                self.lines(trace, rule, expectation),
            );
        };
        // A state between two timers of one instant is over before a script can expect it.
        let with_expectation =
            self.lines(trace, None, Some(format!("expect data {}", condition.text)));
        let lines = if self.play(&with_expectation).is_ok() {
            with_expectation
        } else {
            self.lines(trace, None, None)
        };
        Witness::new(self.chart, &format!("What it reaches: {finding}."), lines)
    }

    /// A run as a test, which expects what the network does, and the transitions that it takes. `None` if it has a fault.
    pub(super) fn test(&self, trace: &Trace) -> Option<(Witness, Vec<TransitionId>)> {
        let mut lines: Vec<String> = Vec::new();
        for Motion { answers, command, .. } in motions(self.chart, trace, trace.steps.len() < 100) {
            lines.extend(answers);
            lines.push(command.unwrap_or("at 0s".to_owned()));
        }
        let mut instance = self.chart.instantiate();
        let reached: Arc<Mutex<HashSet<PartId>>> = Arc::default();
        let listener = Arc::clone(&reached);
        instance.listen(move |record| lock(&listener).extend(record.part));
        let lines = Script::parse(&lines.join("\n")).ok()?.with_expectations(instance).ok()?;
        self.play(&lines).ok()?;
        let (model, reached) = (tools::statechart(self.chart), lock(&reached));
        let taken = model
            .transition_ids()
            .filter(|id| reached.contains(&model.transition_part(*id)))
            .collect();
        Some((Witness::new(self.chart, Witness::OF_A_TEST, lines), taken))
    }
}
