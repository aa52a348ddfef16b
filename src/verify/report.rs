//! What has come of a verification.

use std::fmt;

use harelay_statecharts::tools;
use harelay_verify::{Answer, Decision, Question, Verdict};

use super::replay::Network;
use super::witness::Witness;
use crate::Diagnostic;

/// How many commands of a script a report shows.
const MOST_LINES: usize = 40;

/// The verdict on each check, and what the search has seen. It displays as `harelay verify` prints it, without the warnings.
#[derive(Clone)]
pub struct Report {
    states: usize,
    is_complete: bool,
    inputs: Vec<String>,
    trusts_actions: bool,
    unreachable: Vec<String>,
    checks: Vec<Check>,
    warnings: Vec<Diagnostic>,
}

/// One check, with its verdict.
#[derive(Clone, Debug)]
pub struct Check {
    kind: &'static str,
    condition: Option<String>,
    verdict: Verdict,
    reasons: Vec<Diagnostic>,
    witness: Option<Witness>,
}

impl Report {
    pub(super) fn new(network: &Network<'_>, question: &Question, decision: Decision) -> Self {
        let chart = tools::statechart(network.chart);
        let check =
            |(asked, Answer { verdict, trace, reasons }): (&harelay_verify::Check, Answer)| Check {
                kind: asked.kind(),
                condition: asked.condition().map(|condition| condition.text.clone()),
                witness: trace
                    .zip(reasons.first())
                    .map(|(trace, finding)| network.witness(asked, &trace, finding.message())),
                verdict,
                reasons,
            };
        Self {
            states: decision.states,
            is_complete: decision.is_complete,
            inputs: question.inputs.iter().map(ToString::to_string).collect(),
            trusts_actions: question.trusts_actions,
            unreachable: decision
                .unreachable
                .iter()
                .map(|state| chart[*state].id.to_string())
                .collect(),
            checks: question.checks.iter().zip(decision.answers).map(check).collect(),
            warnings: decision.warnings,
        }
    }

    /// How many distinct stable states were found, whatever their timers have left.
    pub fn states(&self) -> usize {
        self.states
    }

    /// Whether the search has covered every run.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The events that the host was taken to send.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The ids of the states that are proved never to be entered.
    pub fn unreachable(&self) -> &[String] {
        &self.unreachable
    }

    /// The checks, in the order in which they were asked for.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Inputs that nothing takes; with the standard checks also states and transitions that no run uses, traps, and races.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// `Violated` if any check is, or else `Undecided` if any is, or else `Holds`.
    pub fn verdict(&self) -> Verdict {
        let is_given =
            |verdict: &Verdict| self.checks.iter().any(|check| check.verdict == *verdict);
        [Verdict::Violated, Verdict::Undecided].into_iter().find(is_given).unwrap_or(Verdict::Holds)
    }

    /// For a `#[test]`.
    ///
    /// # Panics
    ///
    /// With the whole report, unless every check holds.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(self.verdict() == Verdict::Holds, "not all checks hold:\n{self}");
    }
}

impl Check {
    /// `never`, `reach`, `deadlock`, `invariant`, `range`, `error` or `loop`.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// The condition of a `never` or a `reach`.
    pub fn condition(&self) -> Option<&str> {
        self.condition.as_deref()
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What happens in the witness, or else what keeps the check undecided.
    pub fn reasons(&self) -> &[Diagnostic] {
        &self.reasons
    }

    /// The shortest script that breaks the check, or that reaches what it asks for.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }
}

/// Writes the verdict and what is checked, on one line.
impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            "deadlock" => "no deadlock",
            "invariant" => "invariants",
            "range" => "ranges",
            "error" => "errors are taken",
            "loop" => "no loop at one instant",
            other => other,
        };
        write!(f, "{:10}{what}", self.verdict)?;
        self.condition.iter().try_for_each(|condition| write!(f, " {condition}"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs = if self.inputs.is_empty() { "none".to_owned() } else { self.inputs.join(" ") };
        writeln!(f, "inputs: {inputs}")?;
        if self.trusts_actions {
            writeln!(f, "assumed: the host's actions raise nothing, and do not fail")?;
        }
        let mut shown: Vec<String> = Vec::new();
        for check in &self.checks {
            writeln!(f, "{check}")?;
            for reason in &check.reasons {
                // Several checks are often undecided for one reason.
                let whole = if reason.place().is_some() || reason.hint().is_some() {
                    reason.to_string()
                } else {
                    reason.message().to_owned()
                };
                let is_repeated = shown.contains(&whole);
                write_indented(f, if is_repeated { reason.message() } else { &whole }.lines())?;
                shown.push(whole);
            }
            let lines = check.witness.as_ref().map_or(&[][..], Witness::lines);
            write_indented(f, lines.iter().take(MOST_LINES).map(|line| format!("  {line}")))?;
            if lines.len() > MOST_LINES {
                writeln!(f, "      and {} lines more", lines.len() - MOST_LINES)?;
            }
        }
        let (states, plural) = (self.states, if self.states == 1 { "" } else { "s" });
        write!(
            f,
            "{states} state{plural}{}",
            if self.is_complete { "" } else { " so far; the search is not complete" }
        )
    }
}

fn write_indented(
    f: &mut fmt::Formatter<'_>,
    mut lines: impl Iterator<Item = impl fmt::Display>,
) -> fmt::Result {
    lines.try_for_each(|line| writeln!(f, "    {line}"))
}

/// Gives the text of `Display` on a line of its own, since a failed assertion shows this to people.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}
