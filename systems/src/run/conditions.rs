//! A script's conditions on a run, be that of a chart or of a system.

use harelay_statecharts::tools::{self, Verdict, Violation};

use super::{Kind, Run};
use crate::system::conditions;

/// Holds a condition against a run, and says what was found.
pub fn judge(run: &mut Run, condition: &str) -> Verdict {
    match &mut run.0 {
        Kind::Chart(chart) => tools::judge(&mut chart.instance, condition),
        Kind::System(system) => {
            Verdict { outcome: conditions::judge(system, condition), changed: None }
        }
    }
}

/// Has a condition judged after each macrostep, until it first fails. A violation has its `number`.
pub fn watch(run: &mut Run, number: usize, condition: &str) {
    match &mut run.0 {
        Kind::Chart(chart) => tools::watch(&mut chart.instance, number, condition),
        Kind::System(system) => conditions::watch(system, number, condition),
    }
}

/// Takes the oldest violation of a condition that is watched.
pub fn take_violation(run: &mut Run) -> Option<Violation> {
    match &mut run.0 {
        Kind::Chart(chart) => tools::take_violation(&mut chart.instance),
        Kind::System(system) => conditions::take_violation(system),
    }
}

/// Ends all watching.
pub fn stop_watching(run: &mut Run) {
    if let Kind::System(system) = &mut run.0 {
        conditions::stop_watching(system);
    }
    run.visit_charts(|_, chart| tools::stop_watching(chart));
}
