//! A script's conditions on a run, be that of a chart or of a system.

use harelay_statecharts::tools::{self, Verdict, Violation};

use crate::run::Run;
use crate::system::conditions;

/// Holds a condition against a run, and says what was found.
pub fn judge(run: &mut Run, condition: &str) -> Verdict {
    if let Some(instance) = run.instance_mut() {
        return tools::judge(instance, condition);
    }
    let system = run.system_mut().expect("a run is of a chart or of a system");
    Verdict { outcome: conditions::judge(system, condition), changed: None }
}

/// Has a condition judged after each macrostep, until it first fails. A violation has its `number`.
pub fn watch(run: &mut Run, number: usize, condition: &str) {
    if let Some(instance) = run.instance_mut() {
        tools::watch(instance, number, condition);
    } else if let Some(system) = run.system_mut() {
        conditions::watch(system, number, condition);
    }
}

/// Takes the oldest violation of a condition that is watched.
pub fn take_violation(run: &mut Run) -> Option<Violation> {
    match run.system_mut() {
        Some(system) => conditions::take_violation(system),
        None => tools::take_violation(run.instance_mut()?),
    }
}

/// Ends all watching.
pub fn stop_watching(run: &mut Run) {
    if let Some(system) = run.system_mut() {
        conditions::stop_watching(system);
    }
    run.visit_charts(|_, chart| tools::stop_watching(chart));
}
