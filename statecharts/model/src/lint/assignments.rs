//! Conditions that assign where they are meant to compare.

use harelay_source::Report;

use crate::chart::{Meaning, Role, Statechart};
use crate::code;

pub(super) fn report(chart: &Statechart, report: &mut Report) {
    for expression in &chart.expressions {
        if expression.role == Role::Condition
            && expression.meaning == Meaning::Ecmascript
            && let Some(location) = assigned_location(&expression.text)
        {
            let message =
                format!("this condition assigns to `{location}`, and does not compare it");
            let hint = "write `===`, or put an assignment that you mean in parentheses";
            report.add(expression.span, code::DOUBTFUL_TEXT.warning(message).with_hint(hint));
        }
    }
}

/// The location that an expression begins by assigning to, such as `a.b[0]`.
fn assigned_location(expression: &str) -> Option<&str> {
    let (before, after) = expression.split_once('=')?;
    let location = before.trim();
    let is_location = location.starts_with(|c: char| c.is_alphabetic() || "_$".contains(c))
        && location.chars().all(|c| c.is_alphanumeric() || "_$.[]'\"".contains(c))
        && location.matches('[').count() == location.matches(']').count();
    if is_location && !after.starts_with(['=', '>']) { Some(location) } else { None }
}
