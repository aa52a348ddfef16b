//! Whether a chart or a system is as a script expects.

use harelay_statecharts::tools::{self, Callee, Verdict};
use indexmap::IndexSet;
use serde_json::Value;

use super::command::{Expectation, Name};
use super::hosts::{Hosts, Owned};
use super::window::Window;
use crate::Event;
use crate::run::{Run, conditions, states};

/// How many outputs, states or actions a failure lists.
const MOST_SHOWN: usize = 8;

impl Expectation {
    /// Holds the expectation against a run and what that has done lately.
    pub(super) fn check(&self, run: &mut Run, window: &Window, hosts: &Hosts) -> Verdict {
        let none = IndexSet::new();
        let outputs = || window.outputs.as_ref().unwrap_or(&none).iter();
        let was_sent = |pattern: &Event| outputs().any(|output| matches(pattern, output));
        let is_met = match self {
            Self::In(names) => names.iter().all(|name| states::is_active(run, &name.text)),
            Self::NotIn(names) => !names.iter().any(|name| states::is_active(run, &name.text)),
            Self::States(names) => are_the_atomic_states(run, names),
            Self::Entered(names) => names.iter().all(|name| window.has_entered(&name.text)),
            Self::NotEntered(names) => !names.iter().any(|name| window.has_entered(&name.text)),
            Self::Output(pattern) => was_sent(pattern),
            Self::NoOutput(pattern) => !was_sent(pattern),
            Self::NoError => window.error().is_none(),
            Self::NoMisfit => window.misfit().is_none(),
            Self::NotStuck(inputs) => !is_stuck(run, inputs.as_deref()),
            Self::Action(name) => hosts
                .find(hosts.kind_of(Callee::Action, &name.text), &name.text)
                .is_ok_and(|Owned { path, id }| called(run).contains(&states::full_name(path, id))),
            Self::Data(condition) | Self::Always(condition) => {
                return conditions::judge(run, &condition.text);
            }
            Self::Done => run.charts().all(|(_, chart)| chart.is_finished()) && run.is_at_rest(),
        };
        let outcome = if is_met {
            Ok(())
        } else {
            Err(match self {
                Self::Entered(_) | Self::NotEntered(_) => {
                    describe(window.entered(), "no state was entered", "what was entered is")
                }
                Self::Output(_) | Self::NoOutput(_) => describe(
                    outputs().map(Event::to_string),
                    "there was no output",
                    "the output was",
                ),
                Self::NoError => window.error().unwrap_or_default(),
                Self::NoMisfit => window.misfit().unwrap_or_default(),
                Self::NotStuck(_) => format!(
                    "{}, with no timer, and no input changes anything",
                    describe_states(run)
                ),
                Self::Action(_) => {
                    describe(called(run), "no action was called", "what was called is")
                }
                _ => describe_states(run),
            })
        };
        Verdict { outcome, changed: None }
    }
}

/// Each input is tried with the data that a verification tries it with.
fn is_stuck(run: &mut Run, inputs: Option<&[Name]>) -> bool {
    let Some(instance) = run.instance_mut() else { return false };
    let chart = instance.chart();
    let names = match inputs {
        Some(names) => names.iter().map(|name| name.text.as_str().into()).collect(),
        None => harelay_verify::inferred_inputs(&chart),
    };
    tools::is_stuck(instance, &harelay_verify::examples(tools::statechart(&chart), names))
}

/// The full names of the actions that have been called lately.
fn called(run: &Run) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (path, chart) in run.charts() {
        if let Some(stand_in) = tools::stand_in(chart) {
            names.extend(stand_in.called().map(|id| states::full_name(path, id)));
        }
    }
    names
}

/// Whether exactly these atomic states are active. Each may go by its full name or by its id.
fn are_the_atomic_states(run: &Run, names: &[Name]) -> bool {
    let wanted: IndexSet<String> = names.iter().map(|name| name.text.clone()).collect();
    let mut active: IndexSet<String> = IndexSet::new();
    for (path, chart) in run.charts() {
        for id in chart.active_states() {
            let name =
                if wanted.contains(id) { id.to_owned() } else { states::full_name(path, id) };
            active.insert(name);
        }
    }
    active == wanted
}

fn describe_states(run: &Run) -> String {
    let active = states::active(run);
    if active.is_empty() {
        "the system has more to do".to_owned()
    } else if run.charts().count() > 1 {
        format!("the charts are in {}", active.join(" "))
    } else {
        format!("the chart is in {}", active.join(" "))
    }
}

/// Lists the first of the things that were `found`, after `heading`; or else says `nothing`.
fn describe(found: impl IntoIterator<Item = String>, nothing: &str, heading: &str) -> String {
    let mut shown: Vec<String> = found.into_iter().take(MOST_SHOWN + 1).collect();
    if let Some(beyond) = shown.get_mut(MOST_SHOWN) {
        *beyond = "and more".to_owned();
    }
    if shown.is_empty() { nothing.to_owned() } else { format!("{heading} {}", shown.join(", ")) }
}

fn matches(pattern: &Event, output: &Event) -> bool {
    pattern.name() == output.name()
        && pattern
            .data()
            .is_none_or(|wanted| is_subset(wanted, output.data().unwrap_or(&Value::Null)))
}

/// Whether `found` has all that is `wanted`. An object may have further fields, at any depth, and all
/// else must be equal.
fn is_subset(wanted: &Value, found: &Value) -> bool {
    match (wanted, found) {
        (Value::Object(wanted), Value::Object(found)) => wanted
            .iter()
            .all(|(key, wanted)| found.get(key).is_some_and(|found| is_subset(wanted, found))),
        (Value::Array(wanted), Value::Array(found)) => {
            wanted.len() == found.len() && wanted.iter().zip(found).all(|(a, b)| is_subset(a, b))
        }
        (Value::Number(wanted), Value::Number(found)) => wanted.as_f64() == found.as_f64(),
        _ => wanted == found,
    }
}
