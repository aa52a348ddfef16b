//! Verifying the chart on the bench, and stepping through what breaks it.

use std::sync::Arc;

use harelay::Chart;
use harelay::script::{Script, Stepper};
use harelay::verify::{Check, Report, Verifier};

use super::Bench;
use super::findings::Findings;
use super::notice::{Notice, one_line};
use super::pace::Goal;
use super::search::Search;

/// All that has been asked of one version of a chart.
pub(super) struct Verification {
    chart: Chart,
    search: Option<(Question, Search)>,
    /// The report on the user's last condition.
    own: Option<Report>,
    standard: Option<Report>,
    /// How far the last search has come.
    summary: String,
    pub(super) findings: Arc<Findings>,
}

#[derive(Clone, Copy)]
enum Question {
    Standard,
    Own,
}

impl Verification {
    fn new(chart: Chart) -> Self {
        let (summary, findings) = (String::new(), Arc::default());
        Self { chart, search: None, own: None, standard: None, summary, findings }
    }

    /// What the panel's heading says.
    pub(super) fn status(&self) -> String {
        match &self.search {
            Some((_, search)) => format!("Searching: {} so far…", states(search.states())),
            None => self.summary.clone(),
        }
    }

    fn reports(&self) -> Vec<&Report> {
        self.own.iter().chain(&self.standard).collect()
    }

    fn set_report(&mut self, question: Question, report: Option<Report>) {
        self.summary = match &report {
            Some(report) if report.is_complete() => states(report.states()),
            Some(report) => format!("{}; the search is not complete", states(report.states())),
            None => String::new(),
        };
        match question {
            Question::Standard => self.standard = report,
            Question::Own => self.own = report,
        }
        self.findings = Arc::new(Findings::new(&self.chart, &self.reports()));
    }
}

impl Bench {
    pub(crate) fn is_searching(&self) -> bool {
        self.verification.as_ref().is_some_and(|verification| verification.search.is_some())
    }

    /// Takes the outcome of the search if there is one, and says whether there is any news, as progress is.
    pub(crate) fn look_at_search(&mut self) -> bool {
        let Some(verification) = &mut self.verification else { return false };
        let Some((question, search)) = &verification.search else { return false };
        let (question, outcome) = (*question, search.outcome());
        match outcome {
            None => return true,
            Some(Ok(report)) => verification.set_report(question, Some(report)),
            Some(Err(error)) => {
                verification.summary = error.message().to_owned();
                self.notice = Notice::trouble(error.to_string());
            }
        }
        verification.search = None;
        true
    }

    /// The chart on the bench, or why there is none to verify.
    pub(super) fn chart_to_verify(&self) -> Result<Chart, &'static str> {
        let trial = self.trial.as_ref().ok_or("The model has errors, so it cannot be verified.")?;
        let run = trial.stepper.run();
        match run.charts().next() {
            Some((_, instance)) if run.system().is_none() => Ok(instance.chart()),
            _ => Err("A system cannot be verified. Open one of its charts by itself."),
        }
    }

    /// Starts a search in place of any that is going: for a state that satisfies `never`, or else for the standard checks.
    pub(super) fn verify(&mut self, never: Option<String>) -> Result<(), String> {
        let chart = self.chart_to_verify()?;
        let (question, verifier) = match never {
            None => (Question::Standard, Verifier::new()),
            Some(condition) if condition.trim().is_empty() => {
                return Err("Type a condition first, such as In('a') && In('b').".to_owned());
            }
            Some(condition) => (Question::Own, Verifier::new().never(condition.trim())),
        };
        let verification = self.verification.get_or_insert_with(|| Verification::new(chart));
        verification.set_report(question, None);
        verification.search = Some((question, Search::start(verifier, verification.chart.clone())));
        Ok(())
    }

    pub(super) fn stop_search(&self) {
        if let Some(Verification { search: Some((_, search)), .. }) = &self.verification {
            search.stop();
        }
    }

    /// Begins a run of the script that breaks a check, on the very chart that was verified.
    pub(super) fn load_counterexample(&mut self, check: usize) -> Result<(), String> {
        let Some(verification) = &self.verification else { return Ok(()) };
        let mut checks = verification.reports().into_iter().flat_map(Report::checks);
        let Some(witness) = checks.nth(check).and_then(Check::witness) else { return Ok(()) };
        let script = Script::parse(&witness.to_string()).map_err(one_line)?;
        let run = verification.chart.instantiate().into();
        let stepper = Stepper::with_script(run, script).map_err(one_line)?;
        self.input_errors.clear();
        self.following = None;
        self.is_scripted = true;
        self.begin(stepper, Goal::START);
        self.notice = Notice::news("The counterexample is loaded. Step or F6 goes through it.");
        Ok(())
    }
}

fn states(count: usize) -> String {
    format!("{count} state{}", if count == 1 { "" } else { "s" })
}
