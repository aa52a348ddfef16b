//! The `rust` data model: calling the host's guards and actions.

use harelay_engine::Time;
use harelay_model::{Failure, Invoke, Outcome, Statechart};
use harelay_source::Span;

use super::DataModel;
use super::dispatch::{dispatch, to_parent};
use crate::code;
use crate::envelope::{Destination, Envelope, EventKind};
use crate::host::{Host, Mishap, Sent, Step};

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
    let error = match called {
        Ok(result) => return Some(result),
        Err(Mishap::Unbound) => {
            code::UNBOUND_NAME.error(format!("the {kind} `{name}` is not bound"))
        }
        Err(Mishap::Panic(message)) => {
            code::HOST_PANIC.error(format!("the {kind} `{name}` panicked: {message}"))
        }
    };
    data.status.fail(chart, span, error);
    None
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
