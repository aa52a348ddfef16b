//! `<invoke>`: starting and cancelling children, passing events to them, and telling the parent of the end.

use std::sync::Arc;

use harelay_model::is_scxml_type;
use harelay_model::{Child, Evaluate, Failure, Invoke, Outcome, StateId, Statechart};
use harelay_source::{Severity, summary};
use smol_str::{SmolStr, format_smolstr};

use super::actions::execute;
use super::dispatch::sign;
use super::errors::or_raise;
use super::evaluator::Evaluator;
use super::{DataModel, Effect, host_calls};
use crate::envelope::{Envelope, EventKind};
use crate::event::Event;
use crate::interpreter::Argument;
use crate::library::{Form, Library};
use crate::mail::Mail;
use crate::relations::{Arguments, Invocation, Relations};

/// Starts the invocations that wait for the end of the macrostep, and says if there were any.
#[inline]
pub(crate) fn start_waiting(chart: &Arc<Statechart>, data: &mut DataModel) -> bool {
    let Some(first) = data.relations.next_waiting() else { return false };
    start_from(chart, data, first);
    true
}

/// Starts the invocations of `first`, and then those of the other states that wait.
#[cold]
fn start_from(chart: &Arc<Statechart>, data: &mut DataModel, first: StateId) {
    let mut next = Some(first);
    while let Some(state) = next {
        for index in 0..chart[state].invokes().len() {
            // After an upgrade, a state can have both running children and a new `<invoke>`.
            if data
                .relations
                .children()
                .iter()
                .any(|child| (child.state, child.index) == (state, index))
            {
                continue;
            }
            let started = start(chart, data, state, index);
            or_raise(chart, data, started);
        }
        next = data.relations.next_waiting();
    }
}

fn start(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    state: StateId,
    index: usize,
) -> Outcome<()> {
    let invoke = &chart[state].invokes()[index];
    let id = invoke.id.clone().unwrap_or_else(|| data.relations.generate_id(&chart[state].id));
    let mut evaluator = Evaluator::new(chart, data);
    if let Some(location) = invoke.id_location {
        evaluator.store(location, id.as_str().into())?;
    }
    if let Some(kind) = &invoke.kind {
        let kind = evaluator.text(kind)?;
        if !is_scxml_type(&kind) && !matches!(invoke.child, Child::Service(_)) {
            let reason = format!("the invoke type `{kind}` is not supported");
            return Err(Failure::execution(invoke.span, reason));
        }
    }
    let mut arguments = Arguments::new();
    for argument in &invoke.arguments {
        let value = match invoke.child {
            Child::Service(_) => Argument::Json(evaluator.value(argument.expression)?),
            _ => evaluator.export(argument)?,
        };
        arguments.push((argument.name.clone(), value));
    }
    let source = source(&mut evaluator, &invoke.child)?;
    let child = load(chart, &data.relations.library, invoke, &source).map_err(|reason| {
        host_calls::check_access(data, invoke, &source);
        Failure::execution(invoke.span, reason)
    })?;

    let session = data.relations.next_session();
    let invocation = Invocation { state, index, id, session, source: source.clone() };
    let relations = Box::new(adopt(chart, data, invocation, arguments));
    let mail = match child {
        Some(child) => Mail::Invoke(child, relations),
        None => Mail::Serve(source, invoke.span, relations),
    };
    data.cause(chart, invoke.span, Effect::Mail(mail));
    Ok(())
}

/// What [`load`] needs to find a child: a service's name, a file's name or a chart's text.
fn source(evaluator: &mut Evaluator<'_>, child: &Child) -> Outcome<SmolStr> {
    Ok(match child {
        Child::Inline(_) | Child::Missing => SmolStr::default(),
        Child::Service(name) => name.clone(),
        Child::File(src) => evaluator.text(src)?,
        Child::Content(content) => match evaluator.operand(content)? {
            Some(content) => content.value.as_str().unwrap_or_default().into(),
            None => SmolStr::default(),
        },
    })
}

/// The chart that an `<invoke>` starts, which is `None` for a service; or else why there is none.
pub(super) fn load(
    chart: &Statechart,
    library: &Library,
    invoke: &Invoke,
    source: &str,
) -> Result<Option<Arc<Statechart>>, String> {
    let form = match invoke.child {
        Child::Service(_) => return Ok(None),
        Child::Inline(child) => return Ok(Some(Arc::clone(&chart.inline_charts[child]))),
        Child::File(_) => Form::FileName,
        Child::Content(_) if !source.is_empty() => Form::Text,
        Child::Content(_) | Child::Missing => {
            return Err("cannot invoke the chart: the content is not an SCXML document".to_owned());
        }
    };
    library.chart(invoke, form, source).map(Some).map_err(|error| {
        let first = error.diagnostics().iter().find(|found| found.severity() == Severity::Error);
        format!("cannot invoke the chart: {}", first.map(summary).unwrap_or_default())
    })
}

/// Notes a child as running, and returns its relations. The chart fails if that is one child too many.
pub(super) fn adopt(
    chart: &Statechart,
    data: &mut DataModel,
    child: Invocation,
    arguments: Arguments,
) -> Relations {
    let (span, limits) = (chart[child.state].invokes()[child.index].span, &chart.limits);
    let relations = data.relations.adopt(child, arguments);
    let (depth, running) = (relations.depth(), relations.sessions_running());
    data.status.check_limit(chart, span, depth, limits.invoke_depth, "levels of invoked charts");
    data.status.check_limit(chart, span, running, limits.invoked_charts, "invoked charts at once");
    relations
}

/// Cancels the children of a state that is left.
pub(super) fn cancel(chart: &Statechart, data: &mut DataModel, state: StateId) {
    for child in data.relations.disown(state) {
        data.cause(chart, chart[state].span, Effect::Mail(Mail::Cancel(child.session)));
    }
}

/// For an external event that has just been taken: runs the `<finalize>` of the child that
/// sent it, and forwards it to the children with `autoforward`.
#[inline]
pub(crate) fn pass_to_children(chart: &Arc<Statechart>, data: &mut DataModel) {
    for child in 0..data.relations.children().len() {
        pass_to_child(chart, data, child);
    }
}

fn pass_to_child(chart: &Arc<Statechart>, data: &mut DataModel, child: usize) {
    let Invocation { state, index, session, .. } = data.relations.children()[child];
    let invoke = &chart[state].invokes()[index];
    let Some(mut envelope) = data.variables.event().cloned() else { return };
    if envelope.origin == Some(session) {
        finalize(chart, data, invoke, &envelope.event);
    }
    if !invoke.autoforward {
        return;
    }
    // A narrowcast reaches only the children of the states that hear it, and those hear it whole.
    if let Some(audience) = envelope.audience() {
        if !chart.state(audience).is_some_and(|audience| chart.tree.contains(audience, state)) {
            return;
        }
        envelope.tags_mut().audience = None;
    }
    data.cause(chart, invoke.span, Effect::Mail(Mail::Letter(envelope.into(), session, None)));
}

fn finalize(chart: &Arc<Statechart>, data: &mut DataModel, invoke: &Invoke, event: &Event) {
    execute(chart, data, &invoke.finalize);
    for param in &invoke.returns {
        if let Some(value) = event.data().and_then(|fields| fields.get(param.name.as_str())) {
            let stored = Evaluator::new(chart, data).store(param.expression, value.clone());
            or_raise(chart, data, stored);
        }
    }
}

/// Sends `done.invoke.ID` to the parent, if there is one, for a chart that has ended in the final state `last`.
pub(super) fn tell_parent(chart: &Arc<Statechart>, data: &mut DataModel, last: StateId) {
    let (Some(parent), Some(own)) = (data.relations.parent(), &chart[last].behaviour) else {
        return;
    };
    let (receiver, name) = (parent.session, format_smolstr!("done.invoke.{}", parent.invoke_id));
    let payload = Evaluator::new(chart, data).payload(&own.done_data);
    let event = Event::named(name, or_raise(chart, data, payload).flatten());
    let mut envelope = Envelope::new(event, EventKind::Platform);
    envelope.origin = Some(data.relations.session);
    sign(&data.relations, &mut envelope, receiver);
    data.cause(
        chart,
        chart[last].span,
        Effect::Mail(Mail::Letter(envelope.into(), receiver, None)),
    );
}
