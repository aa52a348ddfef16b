//! From what a script has thrown to a reason and a place in the chart.

use harelay_source::size_in_words;
use rquickjs::Value;

use super::script::Evaluation;
use super::{compile, convert};
use crate::interpreter::jobs::Exception;

/// Explains why a job has failed, and takes its exception from the interpreter.
#[cold]
pub(super) fn explain(script: &Evaluation<'_, '_>, error: &rquickjs::Error) -> Exception {
    if error.is_exception() {
        explain_thrown(script, script.ctx.catch(), Origin::Expression)
    } else {
        thrown_at(script, error.to_string(), None)
    }
}

/// What was running when a value was thrown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The expression itself, so the stack trace leads back to one of its lines.
    Expression,
    /// A promise's job, whose code may be written anywhere.
    Job,
}

/// Explains a value that was thrown, or that a promise was rejected with.
#[cold]
pub(super) fn explain_thrown<'js>(
    script: &Evaluation<'_, 'js>,
    thrown: Value<'js>,
    origin: Origin,
) -> Exception {
    let ctx = script.ctx;
    let stack = match (origin, thrown.as_exception()) {
        (Origin::Expression, Some(exception)) => exception.stack(),
        _ => None,
    };
    let reason = match convert::to_text(&thrown) {
        Ok(reason) => reason,
        Err(_) => {
            ctx.catch();
            "an exception that has no text".to_owned()
        }
    };
    // With no memory left for an error object, QuickJS throws null.
    let is_full = || rquickjs::String::from_str(ctx.clone(), &" ".repeat(4096)).is_err();
    if reason == "InternalError: out of memory" || (thrown.is_null() && is_full()) {
        out_of_memory(script.chart.limits.script_heap)
    } else {
        thrown_at(script, reason, stack.as_deref())
    }
}

pub(super) fn out_of_memory(limit: usize) -> Exception {
    Exception::Limit(format!("past the limit of {} for the ECMAScript heap", size_in_words(limit)))
}

/// Finds the place of an exception: the expression, and within a script the line.
fn thrown_at(script: &Evaluation<'_, '_>, mut reason: String, stack: Option<&str>) -> Exception {
    let Some(expression) = script.culprit.get().map(|id| &script.chart[id]) else {
        return Exception::Thrown(reason, None);
    };
    let (line, last) = (
        stack.and_then(|stack| compile::line_in(stack, expression)),
        expression.text.lines().count(),
    );
    // What follows the last line is the wrapper, which the chart's author has never seen.
    if reason.starts_with("SyntaxError") && line.is_some_and(|line| line > last) {
        reason = "SyntaxError: it ends before it is complete".to_owned();
    }
    let exact = expression.body.zip(line).map(|(body, line)| {
        script.chart.sources.line_below(body, line.min(last).saturating_sub(1))
    });
    Exception::Thrown(reason, Some(exact.unwrap_or(expression.span)))
}
