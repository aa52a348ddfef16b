//! Whether a chart or a system is as a script expects.

use indexmap::IndexSet;
use serde_json::Value;

use super::command::{Expectation, Line};
use super::subject::{Subject, qualified};
use crate::{Diagnostic, Event, Source};

const MOST_OUTPUTS_SHOWN: usize = 8;

impl Expectation {
    /// `outputs` are the recent ones.
    pub(super) fn check_line(
        &self,
        subject: &mut impl Subject,
        outputs: &IndexSet<Event>,
        (line, source): (&Line, &Source),
    ) -> Result<(), Diagnostic> {
        self.check(subject, outputs).map_err(|found| {
            let text = &source.text()[line.range.clone()];
            Diagnostic::error(format!("`{text}` failed at {}: {found}", subject.now()))
                .at(source, line.range.clone())
        })
    }

    /// If it is not met, the error says what was found.
    fn check(&self, subject: &mut impl Subject, outputs: &IndexSet<Event>) -> Result<(), String> {
        let is_met = match self {
            Self::In(states) => states.iter().all(|(state, _)| subject.is_in(state)),
            Self::NotIn(states) => !states.iter().any(|(state, _)| subject.is_in(state)),
            Self::States(states) => {
                let wanted: IndexSet<String> =
                    states.iter().map(|(state, _)| state.clone()).collect();
                let as_wanted = |path: &str, state: &str| {
                    if wanted.contains(state) { state.to_owned() } else { qualified(path, state) }
                };
                let active = subject.charts().flat_map(|(path, chart)| {
                    chart.active_states().into_iter().map(move |state| as_wanted(path, state))
                });
                active.collect::<IndexSet<String>>() == wanted
            }
            Self::Done => subject.is_done(),
            Self::Output(pattern) | Self::NoOutput(pattern) => {
                let was_sent = outputs.iter().any(|output| matches(pattern, output));
                return if was_sent == matches!(self, Self::Output(_)) {
                    Ok(())
                } else {
                    Err(describe(outputs))
                };
            }
            Self::Data(expression) => {
                return match subject.holds(expression) {
                    Ok(true) => Ok(()),
                    Ok(false) => Err("it is false".to_owned()),
                    Err(error) => Err(error.message().to_owned()),
                };
            }
        };
        match subject.active_states() {
            _ if is_met => Ok(()),
            states if states.is_empty() => Err("the system has more to do".to_owned()),
            states if subject.charts().count() > 1 => {
                Err(format!("the charts are in {}", states.join(" ")))
            }
            states => Err(format!("the chart is in {}", states.join(" "))),
        }
    }
}

fn describe(outputs: &IndexSet<Event>) -> String {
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

/// An object may have further fields, at any depth. All else must be equal.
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
