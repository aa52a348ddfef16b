//! Whether a chart or a system is as a script expects.

use indexmap::IndexSet;
use serde_json::Value;

use super::command::{Expectation, Name};
use crate::Event;
use crate::run::{Run, states};

const MOST_OUTPUTS_SHOWN: usize = 8;

impl Expectation {
    /// Holds the expectation against a run and its recent `outputs`. The error says what was found.
    pub(super) fn check(&self, run: &mut Run, outputs: &IndexSet<Event>) -> Result<(), String> {
        let was_sent = |pattern: &Event| outputs.iter().any(|output| matches(pattern, output));
        let is_met = match self {
            Self::In(names) => names.iter().all(|name| states::is_active(run, &name.text)),
            Self::NotIn(names) => !names.iter().any(|name| states::is_active(run, &name.text)),
            Self::States(names) => are_the_atomic_states(run, names),
            Self::Output(pattern) => was_sent(pattern),
            Self::NoOutput(pattern) => !was_sent(pattern),
            Self::Data(expression) => {
                run.holds(expression).map_err(|error| error.message().to_owned())?
            }
            Self::Done => run.charts().all(|(_, chart)| chart.is_finished()) && run.is_at_rest(),
        };
        if is_met {
            return Ok(());
        }
        Err(match self {
            Self::In(_) | Self::NotIn(_) | Self::States(_) | Self::Done => describe_states(run),
            Self::Output(_) | Self::NoOutput(_) => describe_outputs(outputs),
            Self::Data(_) => "it is false".to_owned(),
        })
    }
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

fn describe_outputs(outputs: &IndexSet<Event>) -> String {
    let shown: Vec<String> =
        outputs.iter().take(MOST_OUTPUTS_SHOWN).map(Event::to_string).collect();
    match outputs.len() {
        0 => "there was no output".to_owned(),
        1..=MOST_OUTPUTS_SHOWN => format!("the output was {}", shown.join(", ")),
        _ => format!("the output was {}, and more", shown.join(", ")),
    }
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
