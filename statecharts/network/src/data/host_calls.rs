//! Calling the host's guards, actions, functions and elements.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Failure, Foreign, Invoke, Outcome, Statechart};
use harelay_source::Span;
use serde_json::Value;

use super::DataModel;
use super::dispatch::{dispatch, to_parent};
use crate::code;
use crate::envelope::{Destination, Envelope, EventKind};
use crate::host::{Given, Host, Loan, Mishap, Sent, Step};

/// The answer of the guard `name`; `None` after a fault.
pub(super) fn ask(
    chart: &Statechart,
    data: &mut DataModel,
    name: &str,
    span: Span,
) -> Option<bool> {
    call(chart, data, span, "guard", name, |host, step| host.ask(name, step))
}

/// Runs the action `name`.
pub(super) fn act(chart: &Statechart, data: &mut DataModel, name: &str, span: Span) -> Outcome<()> {
    let failure = call(chart, data, span, "action", name, |host, step| {
        host.act(name, step)?;
        Ok(step.failure.take())
    });
    match failure.flatten() {
        Some(reason) => Err(Failure::execution(span, reason)),
        None => Ok(()),
    }
}

/// Runs an action element of the host's.
pub(super) fn perform(chart: &Statechart, data: &mut DataModel, element: &Foreign) -> Outcome<()> {
    let Foreign { span, name, .. } = element;
    let failure = call(chart, data, *span, "element", name, |host, step| {
        host.perform(element, step)?;
        Ok(step.failure.take())
    });
    match failure.flatten() {
        Some(reason) => Err(Failure::execution(*span, reason)),
        None => Ok(()),
    }
}

/// Whether the host has a function. ECMAScript finds that out before it evaluates the arguments.
pub(super) fn has_function(data: &DataModel, name: &str) -> bool {
    data.host.as_ref().is_some_and(|host| host.has_function(name))
}

/// Calls a function that the host or its stand-in has, for the native evaluator. After a fault, such as the
/// function's panic, the call throws.
pub(super) fn call_function(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    name: &str,
    arguments: &[Value],
) -> Given {
    call(chart, data, span, "function", name, |host, step| host.call(name, arguments, step))
        .unwrap_or_else(|| Err("the chart has failed".to_owned()))
}

/// Has the first calls of the interpreter's next evaluation get these `answers`, in place of calling the
/// host. They are what [`call_function`] gave in an attempt at the same expression.
pub(super) fn hand_over_answers(data: &mut DataModel, answers: Vec<Given>) {
    if let Some(host) = &mut data.host {
        host.script_calls.given_already = answers.into();
    }
}

/// Lets the interpreter call the host's functions, until [`take_back`]. Says whether there are any.
#[inline]
pub(super) fn lend(chart: &Arc<Statechart>, data: &mut DataModel) -> bool {
    let Some(host) = data.host.take_if(|host| host.function_count() > 0) else { return false };
    let (chart, scope) = (Arc::clone(chart), data.status.scope.clone());
    Loan { host, chart, scope, now: data.now(), panic: None }.begin();
    true
}

/// Takes the host back after the evaluation at `span`, and sends what its functions have sent.
pub(super) fn take_back(chart: &Statechart, data: &mut DataModel, span: Span) {
    let Some(Loan { mut host, panic, .. }) = Loan::end() else { return };
    host.script_calls.given_already.clear();
    let sent_count = host.sent.len();
    for sent in host.sent.drain(..) {
        send(chart, data, span, sent);
    }
    data.host = Some(host);
    data.status.check_queues(chart, span, sent_count, 0);
    if let Some((name, message)) = panic {
        fail(chart, data, span, "function", &name, Mishap::Panic(message));
    }
}

/// Each type of `<send>` that the host takes, with its location. Without a `host`, the one on loan is meant.
pub(super) fn locations(host: Option<&Host>) -> Vec<(String, String)> {
    host.map(Host::locations).or_else(|| Loan::inspect(Host::locations)).unwrap_or_default()
}

/// Does a `job` of an observer's, whose calls of functions must leave the host and its answers as they are.
pub(super) fn observing<T>(data: &mut DataModel, job: impl FnOnce(&mut DataModel) -> T) -> T {
    let set = |data: &mut DataModel, is_observing: bool| match &mut data.host {
        Some(host) => std::mem::replace(&mut host.script_calls.is_observing, is_observing),
        None => false,
    };
    let was_observing = set(data, true);
    let result = job(data);
    set(data, was_observing);
    result
}

/// Stops a replay in which `invoke` has been refused a file that the recorded run may have read.
pub(super) fn check_access(data: &mut DataModel, invoke: &Invoke, source: &str) {
    if let Some(stand_in) = data.host.as_ref().and_then(|host| host.stand_in.as_ref())
        && let Some(error) = &stand_in.lack_of_access
        && data.relations.library.forbids(invoke, source)
    {
        data.status.fault.get_or_insert(error.clone().into());
    }
}

/// Calls the host through `function`. A name that is not bound, or a panic, is a fault.
fn call<T>(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    kind: &str,
    name: &str,
    function: impl FnOnce(&mut Host, &mut Step<'_>) -> Result<T, Mishap>,
) -> Option<T> {
    if data.status.fault.is_some() {
        return None;
    }
    let mut called: Result<T, Mishap> = Err(Mishap::Unbound);
    if let Some(mut host) = data.host.take() {
        let mut all_sent = std::mem::take(&mut host.sent);
        let mut step = Step {
            chart,
            scope: &data.status.scope,
            event: data.variables.event().map(|envelope| &envelope.event),
            now: data.now(),
            sent: &mut all_sent,
            failure: None,
        };
        called = function(&mut host, &mut step);
        if !all_sent.is_empty() {
            for sent in all_sent.drain(..) {
                send(chart, data, span, sent);
            }
        }
        host.sent = all_sent;
        data.host = Some(host);
    }
    called.map_err(|mishap| fail(chart, data, span, kind, name, mishap)).ok()
}

#[cold]
fn fail(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    kind: &str,
    name: &str,
    mishap: Mishap,
) {
    let error = match mishap {
        Mishap::Unbound => code::UNBOUND_NAME.error(format!("the {kind} `{name}` is not bound")),
        Mishap::Panic(message) => {
            code::HOST_PANIC.error(format!("the {kind} `{name}` panicked: {message}"))
        }
    };
    data.status.fail(chart, span, error);
}

fn send(chart: &Statechart, data: &mut DataModel, span: Span, sent: Sent) {
    let (envelope, destination) = match sent {
        Sent::Raised(event) => (Envelope::new(event, EventKind::Internal), Destination::Internal),
        Sent::Output(event) => {
            let origin = Some(data.relations.session);
            (
                Envelope { origin, ..Envelope::new(event, EventKind::External) },
                to_parent(&data.relations, span),
            )
        }
    };
    dispatch(chart, data, span, envelope, destination, Time::ZERO);
}
