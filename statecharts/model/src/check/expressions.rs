//! Finds what each expression means. This is the one place that tells their kinds from their text.

use rustc_hash::FxHashMap;
use serde_json::Value;
use smol_str::SmolStr;

use crate::chart::{Expression, Language, Meaning, Role, StateId, Statechart};
use crate::data::Data;

/// Checks a condition that is not the chart's own, such as an event script's expectation.
pub fn condition(chart: &Statechart, text: &str) -> Expression {
    let mut expression = Expression {
        text: text.trim().into(),
        span: chart[StateId::ROOT].span,
        body: None,
        role: Role::Condition,
        meaning: Meaning::Ecmascript,
    };
    expression.meaning = classify(&expression, chart.header.language, &chart.ids);
    expression
}

pub(super) fn classify(
    Expression { text, role, .. }: &Expression,
    language: Language,
    ids: &FxHashMap<SmolStr, StateId>,
) -> Meaning {
    match role {
        Role::Value | Role::Condition => {}
        Role::Script | Role::GlobalScript if language == Language::Rust => {
            return Meaning::HostAction;
        }
        _ => return Meaning::Ecmascript,
    }
    if let Some(value) = literal(text) {
        return Meaning::Literal(Data::json(value));
    }
    let (operand, is_negated) = match text.strip_prefix('!') {
        Some(operand) if language != Language::Ecmascript => (operand.trim_start(), true),
        _ => (text.as_str(), false),
    };
    match state_name(operand, language) {
        Some(name) => Meaning::In { state: ids.get(name).copied(), is_negated },
        None if *role == Role::Condition && language == Language::Rust => {
            Meaning::HostGuard { name: operand.into(), is_negated }
        }
        None => Meaning::Ecmascript,
    }
}

/// The `x` of a text that is just `In('x')`. Outside ECMAScript the quotes may be left out.
pub(super) fn state_name(text: &str, language: Language) -> Option<&str> {
    let call = text.strip_prefix("In")?.trim_start();
    let argument = call.strip_prefix('(')?.strip_suffix(')')?.trim();
    if language != Language::Ecmascript && !argument.contains(['\'', '"', '(', ')']) {
        return Some(argument);
    }
    quoted(argument)
}

fn literal(text: &str) -> Option<Value> {
    match text {
        "true" | "false" | "null" => text.parse().ok(),
        _ => quoted(text).map(Value::from).or_else(|| number(text)),
    }
}

/// A number as ECMAScript would write it: `2`, not `2.0`.
fn number(text: &str) -> Option<Value> {
    let value = Value::Number(text.parse().ok()?);
    let number = value.as_f64().filter(|number| number.abs() < 1e15)?;
    Some(if number.fract() == 0.0 { (number as i64).into() } else { value })
}

/// The inside of a string literal that has no escapes.
fn quoted(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|first| matches!(first, '\'' | '"'))?;
    let inside = text[1..].strip_suffix(quote)?;
    (!inside.contains([quote, '\\', '\n'])).then_some(inside)
}
