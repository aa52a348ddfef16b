//! Conditions from outside the chart, such as a script's expectations. They raise nothing, and use up
//! no answer of the host's.

use std::sync::Arc;

use harelay_model::{Language, Meaning, SessionId, StateId, Statechart};
use serde_json::Value;

use super::evaluator::Evaluator;
use super::host_calls::observing;
use super::{DataModel, native};
use crate::host::{Mishap, Moment, Step, Violation};
use crate::interpreter::native::Native;
use crate::logic::Logic;
use crate::snapshot::format::Variables;

/// How many characters of a value are shown.
const VALUE_LENGTH: usize = 80;

/// What has come of a condition.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// Nothing if the condition holds, and else what was found, in words.
    pub outcome: Result<(), String>,
    /// A variable that a function of the condition has changed.
    pub changed: Option<String>,
}

/// Whether a condition holds, or else why it has no answer.
pub(crate) fn holds(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    text: &str,
) -> Result<bool, String> {
    observing(data, |data| test(chart, data, text))
}

fn test(chart: &Arc<Statechart>, data: &mut DataModel, text: &str) -> Result<bool, String> {
    if let Some(logic) = logic(chart, data, text) {
        return evaluate(chart, data, &logic);
    }
    let expression = harelay_model::condition(chart, text);
    match (&expression.meaning, chart.header.language) {
        (&Meaning::In { state, is_negated }, _) => {
            Ok(state.is_some_and(|state| data.status.scope.contains(state)) != is_negated)
        }
        (_, Language::Rust | Language::Null)
            if harelay_model::subset::form_of(chart, &expression).is_ok() =>
        {
            let none = &mut Native::new(chart);
            let outcome = native::attempt_with(none, chart, data, expression.span, |job| {
                job.test_once(&expression)
            });
            outcome.map_or(Err(no_guard(text)), |outcome| outcome.map_err(|failure| failure.reason))
        }
        (_, Language::Rust) => Err(no_guard(text)),
        _ => Evaluator::new(chart, data)
            .evaluate_at(
                expression.span,
                text,
                |job| job.test_once(&expression),
                |script| script.test_once(&expression),
            )
            .map_err(|failure| failure.reason),
    }
}

/// Holds a condition against the chart, and says what was found if it is false.
pub(crate) fn judge(chart: &Arc<Statechart>, data: &mut DataModel, text: &str) -> Verdict {
    let has_calls = words(text).any(|(word, is_called)| is_called && word != "In");
    let before = if has_calls { variables(chart, data) } else { Vec::new() };
    let outcome = match holds(chart, data, text) {
        Ok(true) => Ok(()),
        Ok(false) => Err(observing(data, |data| describe_falsehood(chart, data, text))),
        Err(reason) => Err(reason),
    };
    let after = if has_calls { variables(chart, data) } else { Vec::new() };
    let change = before.into_iter().zip(after).find(|(before, after)| before != after);
    Verdict { outcome, changed: change.map(|((name, _), _)| name) }
}

/// The guards that a condition names.
pub(crate) fn guards<'t>(chart: &Statechart, data: &DataModel, text: &'t str) -> Vec<&'t str> {
    logic(chart, data, text).map(|logic| logic.guards()).unwrap_or_default()
}

/// Each `<data>` with its value.
pub(crate) fn variables(chart: &Arc<Statechart>, data: &mut DataModel) -> Vec<(String, Value)> {
    observing(data, |data| {
        let mut evaluator = Evaluator::new(chart, data);
        chart.tree.data().map(|datum| (datum.id.to_string(), evaluator.variable(datum))).collect()
    })
}

/// All variables but `_event`, as a snapshot would have them; `None` if there are none, or it could not.
pub(crate) fn all_variables(chart: &Arc<Statechart>, data: &mut DataModel) -> Option<Variables> {
    data.variables.exist().then(|| Evaluator::new(chart, data).all_variables())?
}

/// Looks at a chart whose macrostep is over, if a script watches it.
#[inline]
pub(crate) fn after_macrostep(chart: &Arc<Statechart>, data: &mut DataModel) {
    if data.host.as_ref().is_some_and(|host| host.watch.is_some()) {
        look(chart, data);
    }
}

#[cold]
fn look(chart: &Arc<Statechart>, data: &mut DataModel) {
    if data.relations.session != SessionId::TOP {
        return;
    }
    let Some(mut watch) = data.host.as_mut().and_then(|host| host.watch.take()) else { return };
    for (number, text) in std::mem::take(&mut watch.conditions) {
        let found = match judge(chart, data, &text) {
            Verdict { changed: Some(name), .. } => format!("it has changed `{name}`"),
            Verdict { outcome: Err(found), .. } => found,
            Verdict { outcome: Ok(()), .. } => {
                watch.conditions.push((number, text));
                continue;
            }
        };
        watch.violations.push(Violation { number, time: data.now(), found });
    }
    if let Some(moments) = &mut watch.moments {
        moments.push(moment(chart, data));
    }
    if let Some(host) = &mut data.host {
        host.watch = Some(watch);
    }
}

fn moment(chart: &Arc<Statechart>, data: &mut DataModel) -> Moment {
    let scope = &data.status.scope;
    let active = chart.proper_states().filter(|state| scope.contains(*state));
    let regions = scope.regions(chart).into_iter();
    Moment {
        states: active.map(|state| chart[state].id.to_string()).collect(),
        regions: regions.map(|(id, active)| (id.map(Into::into), active.map(Into::into))).collect(),
        variables: variables(chart, data),
    }
}

/// The condition as logic, if it is no more. A guard may have any name, even `a && b`.
fn logic<'t>(chart: &Statechart, data: &DataModel, text: &'t str) -> Option<Logic<'t>> {
    let text = text.trim();
    let name = text.strip_prefix('!').map_or(text, str::trim_start);
    let is_bound = data.host.as_ref().is_some_and(|host| host.table.guards.contains_key(name));
    if chart.header.language != Language::Rust || !is_bound {
        Logic::parse(text, chart.header.language)
    } else if text.starts_with('!') {
        Some(Logic::Not(Box::new(Logic::Guard(name))))
    } else {
        Some(Logic::Guard(name))
    }
}

fn evaluate(chart: &Statechart, data: &DataModel, logic: &Logic<'_>) -> Result<bool, String> {
    let (parts, decisive) = match logic {
        Logic::Constant(value) => return Ok(*value),
        Logic::In(id) => return Ok(data.status.scope.contains_id(chart, id)),
        Logic::Guard(name) => return peek(chart, data, name),
        Logic::Not(inner) => return Ok(!evaluate(chart, data, inner)?),
        Logic::All(parts) => (parts, false),
        Logic::Any(parts) => (parts, true),
    };
    for part in parts {
        if evaluate(chart, data, part)? == decisive {
            return Ok(decisive);
        }
    }
    Ok(!decisive)
}

fn peek(chart: &Statechart, data: &DataModel, guard: &str) -> Result<bool, String> {
    let Some(host) = &data.host else { return Err(no_guard(guard)) };
    let step = Step {
        chart,
        scope: &data.status.scope,
        event: data.variables.event().map(|envelope| &envelope.event),
        now: data.now(),
        sent: &mut Vec::new(),
        failure: None,
    };
    host.peek(guard, &step).map_err(|mishap| match mishap {
        Mishap::Unbound => no_guard(guard),
        Mishap::Panic(message) => format!("the guard `{guard}` panicked: {message}"),
    })
}

fn no_guard(text: &str) -> String {
    format!("`{text}` is not a guard that works")
}

/// Says that a condition is false, with the values of what it names.
fn describe_falsehood(chart: &Arc<Statechart>, data: &mut DataModel, text: &str) -> String {
    let mut facts: Vec<String> = Vec::new();
    for guard in guards(chart, data, text) {
        if let Ok(answer) = peek(chart, data, guard) {
            facts.push(format!("{guard} is {answer}"));
        }
    }
    for (word, is_called) in words(text) {
        let fact = if word == "In" {
            let states = data.status.scope.atomic_states(&chart.tree);
            let ids: Vec<&str> = states.map(|state| chart[state].id.as_str()).collect();
            format!("the chart is in {}", ids.join(" "))
        } else if !is_called && let Some(value) = global(chart, data, word) {
            format!("{word} is {}", shortened(&value))
        } else {
            continue;
        };
        if !facts.contains(&fact) {
            facts.push(fact);
        }
    }
    if facts.is_empty() {
        "it is false".to_owned()
    } else {
        format!("it is false: {}", facts.join(", "))
    }
}

/// The value of a `<data>`, or of a global that a script has made. Those of the language begin with a capital.
fn global(chart: &Arc<Statechart>, data: &mut DataModel, name: &str) -> Option<Value> {
    let is_declared = chart.tree.data().any(|datum| datum.id == name);
    if !is_declared && name.starts_with(char::is_uppercase) {
        return None;
    }
    Evaluator::new(chart, data).global(chart[StateId::ROOT].span, name)
}

pub(super) fn shortened(value: &Value) -> String {
    let text = value.to_string();
    match text.char_indices().nth(VALUE_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// The names in an expression, each with whether it is called. Of a field, only a call is given.
fn words(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    text.split(move |c| !is_in_name(c)).filter_map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        let is_called = text[start + word.len()..].trim_start().starts_with('(');
        let is_inside = text[..start].ends_with(['.', '\'', '"']);
        if word.is_empty() || (is_inside && !is_called) { None } else { Some((word, is_called)) }
    })
}
