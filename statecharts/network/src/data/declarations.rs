//! Holds a run against `<h:input>` and `h:invariant`.

use std::sync::Arc;

use harelay_model::{DeclaredType, ExpressionId, Failure, Input, Language, Outcome};
use harelay_model::{StateId, Statechart};
use serde_json::Value;

use super::evaluator::Evaluator;
use super::{DataModel, errors, native};
use crate::code;
use crate::envelope::Envelope;
use crate::event::Event;
use crate::interpreter::native::Native;

/// The `error.execution` that takes the place of an event that does not fit its `<h:input>`.
pub(crate) fn refuse_misfit(
    chart: &Statechart,
    data: &DataModel,
    envelope: &Envelope,
) -> Option<Envelope> {
    let failure = misfit(chart, &envelope.event)?;
    data.journal.event(envelope);
    data.journal.ignored(envelope, "its data is not as declared");
    Some(errors::event(chart, &data.journal, *failure))
}

/// Why an event does not fit its `<h:input>`, if it has one and does not.
pub(crate) fn misfit(chart: &Statechart, event: &Event) -> Option<Box<Failure>> {
    let input = chart.inputs.iter().find(|input| input.event == event.name)?;
    let data = event.data.as_ref().filter(|data| !data.is_xml).map(|data| &data.value);
    if let Some(declared) = &input.bare
        && !data.is_some_and(|value| declared.admits(value))
    {
        return Some(Failure::execution(input.span, describe("the data", input, declared, data)));
    }
    for field in &input.fields {
        let value = data.and_then(|data| data.get(field.name.as_str()));
        if !value.is_some_and(|value| field.declared.admits(value)) {
            let what = format!("the field `{}`", field.name);
            return Some(Failure::execution(
                field.span,
                describe(&what, input, &field.declared, value),
            ));
        }
    }
    None
}

fn describe(what: &str, input: &Input, declared: &DeclaredType, value: Option<&Value>) -> String {
    let found = value.map_or("missing".to_owned(), super::outside::shortened);
    format!("{what} of `{}` is declared as {declared}, but it is {found}", input.event)
}

/// Stops the chart if an invariant of an active state does not hold. Says whether the chart goes on.
pub(crate) fn check_invariants(chart: &Arc<Statechart>, data: &mut DataModel) -> bool {
    for &(state, condition) in &chart.invariants {
        if state != StateId::ROOT && !data.status.scope.contains(state) {
            continue;
        }
        let finding = match holds(chart, data, condition) {
            Ok(true) => continue,
            Ok(false) => "does not hold".to_owned(),
            Err(failure) => format!("fails: {}", failure.reason),
        };
        let (text, now) = (&chart[condition].text, data.now());
        let message = format!("at {now}, the invariant `{text}` {finding}");
        data.status.fail(chart, chart[condition].span, code::BROKEN_INVARIANT.error(message));
        break;
    }
    data.status.fault.is_none()
}

/// In a chart of another data model an invariant is ECMAScript too, but has no variables.
fn holds(chart: &Arc<Statechart>, data: &mut DataModel, condition: ExpressionId) -> Outcome<bool> {
    if chart.header.language != Language::Ecmascript {
        let (none, span) = (&mut Native::new(chart), chart[condition].span);
        if let Some(outcome) =
            native::attempt_with(none, chart, data, span, |job| job.test(condition))
        {
            return outcome;
        }
    }
    Evaluator::new(chart, data).holds(condition)
}
