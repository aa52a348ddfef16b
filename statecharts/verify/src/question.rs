//! What is asked of a chart, and what comes of it.

use harelay_model::subset::{Form, Term, TermKind, form_of};
use harelay_model::{StateId, Statechart};
use harelay_source::{Diagnostic, Source};
use smol_str::SmolStr;

use crate::code;
use crate::trace::Trace;

/// What is asked of a chart.
pub struct Question {
    /// The checks.
    pub checks: Vec<Check>,
    /// The events that the host may send at any time.
    pub inputs: Vec<SmolStr>,
    /// How many stable states a search may find.
    pub max_states: usize,
    /// Whether the host's actions and functions are taken to raise nothing, and never to fail.
    pub trusts_actions: bool,
    /// Whether to look for what is unused, for traps and for races.
    pub wants_warnings: bool,
}

/// Something that should be so in every run.
#[derive(Clone, Debug, PartialEq)]
pub enum Check {
    /// No stable state satisfies the condition.
    Never(Condition),
    /// Some stable state does.
    Reach(Condition),
    /// No stable state is stuck.
    Deadlock,
    /// Each `h:invariant` holds.
    Invariant,
    /// No value is against an `h:type`.
    Range,
    /// A transition takes each error.
    Error,
    /// The chart comes to rest at each instant.
    Loop,
}

/// A condition in the typed subset.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    /// The condition as it was given.
    pub text: String,
    pub(crate) term: Term,
}

/// What has come of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved. For a state that is to be reached, a run has reached it.
    Holds,
    /// A run on the network has broken it. For a state that is to be reached, it is proved that none does.
    Violated,
    /// Neither is known.
    Undecided,
}

/// Writes `holds`, `violated` or `undecided`.
impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Undecided => "undecided",
        })
    }
}

/// The verdict on one check, with what supports it.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The verdict.
    pub verdict: Verdict,
    /// The shortest run that breaks the check, or that reaches its state.
    pub trace: Option<Trace>,
    /// What goes wrong in that run, or what keeps the check undecided.
    pub reasons: Vec<Diagnostic>,
}

/// All that has come of a [`Question`].
#[derive(Debug)]
pub struct Decision {
    /// How many stable states were found, whatever their timers have left.
    pub states: usize,
    /// Whether those stand for all that there are.
    pub is_complete: bool,
    /// By check.
    pub answers: Vec<Answer>,
    /// The states that no run enters.
    pub unreachable: Vec<StateId>,
    /// What looks like a mistake.
    pub warnings: Vec<Diagnostic>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stable states that it has found.
    pub states: usize,
    /// The states, each with a zone of its timers, whose successors are yet to be found.
    pub waiting: usize,
}

/// What a search needs from outside.
pub trait Replay {
    /// Runs a trace on the network, and gives the failure by which that breaks the check, if it does. For a state
    /// that is to be reached, that is the failure of the rule that it never is.
    fn failure(&mut self, check: &Check, trace: &Trace) -> Option<Diagnostic>;

    /// Is told how far the search has come, and says whether it is to go on.
    fn goes_on(&mut self, progress: Progress) -> bool;
}

impl Condition {
    /// Reads a condition on a chart of any data model.
    ///
    /// # Errors
    ///
    /// If it is outside the subset, calls the host, or names a state that the chart does not have.
    pub fn new(chart: &Statechart, text: &str) -> Result<Self, Diagnostic> {
        let expression = harelay_model::condition(chart, text);
        let source = Source::new("<condition>", expression.text.as_str());
        let term = match form_of(chart, &expression) {
            Ok(Form::Value(term) | Form::Place(term)) => term,
            Ok(Form::Script(_)) => unreachable!("a condition is no script"),
            Err(outside) => return Err(outside.error().at(&source, 0..expression.text.len())),
        };
        for part in term.walk() {
            let range = part.range.start as usize..part.range.end as usize;
            let error = match &part.kind {
                TermKind::Call(name, _) => {
                    code::NOT_VERIFIABLE.error(format!("a check cannot call `{name}`"))
                }
                TermKind::In(None) => {
                    let id = expression.text[range.clone()]
                        .split(['\'', '"', '`'])
                        .nth(1)
                        .unwrap_or_default();
                    let error = code::NOT_VERIFIABLE.error(format!("there is no state `{id}`"));
                    error.with_suggestion(
                        id,
                        chart.proper_states().map(|state| chart[state].id.as_str()),
                    )
                }
                _ => continue,
            };
            return Err(error.at(&source, range));
        }
        Ok(Self { text: expression.text.to_string(), term })
    }
}

impl Check {
    /// The word for the check's kind.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Never(_) => "never",
            Self::Reach(_) => "reach",
            Self::Deadlock => "deadlock",
            Self::Invariant => "invariant",
            Self::Range => "range",
            Self::Error => "error",
            Self::Loop => "loop",
        }
    }

    /// The condition of a check that has one.
    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Self::Never(condition) | Self::Reach(condition) => Some(condition),
            _ => None,
        }
    }
}
