//! The `rust` data model: calling the host's guards and actions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use harelay_engine::Time;
use harelay_model::{Failure, Outcome, Statechart};
use harelay_source::Span;

use super::DataModel;
use super::dispatch::{dispatch, to_parent};
use crate::code;
use crate::envelope::{Destination, Envelope, EventKind};
use crate::host::{Context, Sent, Step, Table, panic_message};

/// The answer of the guard `name`; `None` after a fault.
pub(super) fn ask(
    chart: &Statechart,
    data: &mut DataModel,
    name: &str,
    span: Span,
) -> Option<bool> {
    call(chart, data, span, "guard", name, |table, context, step| {
        Some(table.guards.get(name)?(context, step))
    })
}

/// Runs the action `name`.
pub(super) fn act(chart: &Statechart, data: &mut DataModel, name: &str, span: Span) -> Outcome<()> {
    let failure = call(chart, data, span, "action", name, |table, context, step| {
        table.actions.get(name)?(context, step);
        Some(step.failure.take())
    });
    match failure.flatten() {
        Some(reason) => Err(Failure::execution(span, reason)),
        None => Ok(()),
    }
}

/// `function` gives `None` if the name is not bound. That, or a panic, is a fault.
fn call<T>(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    kind: &str,
    name: &str,
    function: impl FnOnce(&Table, &mut Context, &mut Step<'_>) -> Option<T>,
) -> Option<T> {
    if data.status.fault.is_some() {
        return None;
    }
    let mut called: std::thread::Result<Option<T>> = Ok(None);
    if let Some(mut host) = data.host.take() {
        let mut step = Step {
            chart,
            scope: &data.status.scope,
            event: data.variables.event().map(|envelope| &envelope.event),
            now: data.now(),
            sent: &mut host.sent,
            failure: None,
        };
        // The chart stops after a panic, so it never sees what that may have left half done.
        called =
            catch_unwind(AssertUnwindSafe(|| function(&host.table, &mut *host.context, &mut step)));
        if !host.sent.is_empty() {
            for sent in host.sent.drain(..) {
                send(chart, data, span, sent);
            }
        }
        data.host = Some(host);
    }
    let error = match called {
        Ok(Some(result)) => return Some(result),
        Ok(None) => code::UNBOUND_NAME.error(format!("the {kind} `{name}` is not bound")),
        Err(panic) => code::HOST_PANIC
            .error(format!("the {kind} `{name}` panicked: {}", panic_message(&*panic))),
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
