//! Proves things of all runs of a chart, with every timing of its inputs, or gives the script that breaks them.
//!
//! In a `#[test]`:
//!
//! ```
//! use harelay::Chart;
//! use harelay::verify::Verifier;
//!
//! let chart = Chart::load("demos/charts/crosswalk.scxml")?;
//! Verifier::new().verify(&chart)?.assert_holds();
//! Verifier::new().never("In('green') && In('flashing')").reach("In('yellow')").verify(&chart)?.assert_holds();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod replay;
mod report;
mod witness;

use std::sync::Arc;

use harelay_statecharts::tools;
use harelay_verify::{Check as Asked, Condition, Question};
pub use harelay_verify::{Progress, Verdict};

use self::replay::Network;
pub use self::report::{Check, Report};
pub use self::witness::Witness;
use crate::{Chart, Diagnostic};

/// How many stable states a search may find, unless it is told otherwise.
const MAX_STATES: usize = 20_000_000;

type Listener = dyn Fn(Progress) -> bool + Send + Sync;

/// What to ask of a chart. Unless it is given checks of its own, it makes the standard ones: that invariants and
/// ranges hold, that each error is taken, and that there is no deadlock and no loop at one instant.
#[derive(Clone, Default)]
pub struct Verifier {
    checks: Vec<Wanted>,
    inputs: Option<Vec<String>>,
    max_states: Option<usize>,
    trusts_actions: bool,
    listener: Option<Arc<Listener>>,
}

#[derive(Clone, Debug)]
enum Wanted {
    Never(String),
    Reach(String),
    Deadlock,
}

impl Verifier {
    /// A verifier for the standard checks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks that no stable state satisfies a condition. That is in the typed subset, whatever the chart's data model.
    #[must_use]
    pub fn never(mut self, condition: impl Into<String>) -> Self {
        self.checks.push(Wanted::Never(condition.into()));
        self
    }

    /// Checks that some stable state satisfies a condition.
    #[must_use]
    pub fn reach(mut self, condition: impl Into<String>) -> Self {
        self.checks.push(Wanted::Reach(condition.into()));
        self
    }

    /// Checks that no stable state is stuck: not final, with no timer, and with no input that changes anything.
    #[must_use]
    pub fn deadlock(mut self) -> Self {
        self.checks.push(Wanted::Deadlock);
        self
    }

    /// Takes these for the host's events, in place of those that are inferred from the chart.
    #[must_use]
    pub fn inputs(mut self, events: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.inputs = Some(events.into_iter().map(Into::into).collect());
        self
    }

    /// Stops a search that finds more stable states than this, in place of 20 million.
    #[must_use]
    pub fn max_states(mut self, count: usize) -> Self {
        self.max_states = Some(count);
        self
    }

    /// Takes the host's actions and functions to raise no events, and never to fail.
    #[must_use]
    pub fn trust_actions(mut self) -> Self {
        self.trusts_actions = true;
        self
    }

    /// Has `listener` told often how far a search has come. If it says false, the search stops with what is known.
    #[must_use]
    pub fn on_progress(
        mut self,
        listener: impl Fn(Progress) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Searches all runs of a chart.
    ///
    /// # Errors
    ///
    /// If a condition is outside the subset or names what the chart does not have, or the chart is too large to be searched.
    pub fn verify(&self, chart: &Chart) -> Result<Report, Diagnostic> {
        let (question, model) = (self.question(chart)?, tools::statechart(chart));
        let network = &mut Network { chart, verifier: self };
        let decision = harelay_verify::decide(model, &question, network)?;
        Ok(Report::new(network, &question, decision))
    }

    /// A few short scripts, with expectations, that together take every transition that a script can bring about.
    ///
    /// # Errors
    ///
    /// If the chart is too large to be searched.
    pub fn tests(&self, chart: &Chart) -> Result<Vec<Witness>, Diagnostic> {
        let (network, mut tests) = (Network { chart, verifier: self }, Vec::new());
        let accept = &mut |trace: &_| {
            let (test, taken) = network.test(trace)?;
            tests.push(test);
            Some(taken)
        };
        harelay_verify::tour(
            tools::statechart(chart),
            &self.question(chart)?,
            accept,
            &mut |progress| self.goes_on(progress),
        )?;
        Ok(tests)
    }

    fn goes_on(&self, progress: Progress) -> bool {
        self.listener.as_ref().is_none_or(|listener| listener(progress))
    }

    fn question(&self, chart: &Chart) -> Result<Question, Diagnostic> {
        let condition =
            |text: &str| Condition::new(tools::statechart(chart), &text.replace(['\n', '\r'], " "));
        let asked = |wanted: &Wanted| match wanted {
            Wanted::Never(text) => condition(text).map(Asked::Never),
            Wanted::Reach(text) => condition(text).map(Asked::Reach),
            Wanted::Deadlock => Ok(Asked::Deadlock),
        };
        let checks = match self.checks.is_empty() {
            true => {
                vec![Asked::Invariant, Asked::Range, Asked::Error, Asked::Deadlock, Asked::Loop]
            }
            false => self.checks.iter().map(asked).collect::<Result<_, _>>()?,
        };
        let inputs = match &self.inputs {
            Some(given) => given
                .iter()
                .map(Into::into)
                .collect::<indexmap::IndexSet<_>>()
                .into_iter()
                .collect(),
            None => harelay_verify::inferred_inputs(chart),
        };
        let max_states = self.max_states.unwrap_or(MAX_STATES);
        Ok(Question {
            checks,
            inputs,
            max_states,
            trusts_actions: self.trusts_actions,
            wants_warnings: self.checks.is_empty(),
        })
    }
}

impl std::fmt::Debug for Verifier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Verifier")
            .field("checks", &self.checks)
            .field("inputs", &self.inputs)
            .finish_non_exhaustive()
    }
}
