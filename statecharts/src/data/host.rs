//! The `rust` data model: calling the host's guards and actions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use harelay_engine::Time;

use super::{DataModel, Destination, Failure, Outcome};
use crate::chart::Definition;
use crate::event::{Envelope, EventKind};
use crate::host::{Host, guard_name, panic_message};
use crate::text::Span;
use crate::{Diagnostic, Event};

/// What a guard or an action sees of its chart, and what an action can do to it.
pub struct Step<'a> {
    data: &'a mut DataModel,
    chart: &'a Definition,
    span: Span,
    failure: Option<String>,
}

impl Step<'_> {
    /// The event that was last taken, as `_event`; `None` before the first.
    pub fn event(&self) -> Option<&Event> {
        self.data.event().map(|envelope| &envelope.event)
    }

    /// The model time.
    pub fn now(&self) -> Time {
        self.data.now()
    }

    /// Whether the state with that id is active.
    pub fn is_in(&self, id: &str) -> bool {
        self.data.scope.contains_id(self.chart, id)
    }

    /// Raises an internal event, as `<raise>` does.
    pub fn raise(&mut self, event: impl Into<Event>) {
        let envelope = Envelope::new(event.into(), EventKind::Internal);
        self.data.dispatch(self.chart, self.span, envelope, Destination::Internal, Time::ZERO);
    }

    /// Sends an output, as `<send target="#_parent">` does.
    pub fn output(&mut self, event: impl Into<Event>) {
        let parent = self
            .data
            .parent()
            .map_or(Destination::Host, |parent| Destination::Session(parent, self.span));
        let envelope = Envelope {
            origin: Some(self.data.session),
            ..Envelope::new(event.into(), EventKind::External)
        };
        self.data.dispatch(self.chart, self.span, envelope, parent, Time::ZERO);
    }

    /// Makes this action fail: its block ends after it, and `error.execution` is raised.
    pub fn fail(&mut self, reason: impl std::fmt::Display) {
        self.failure = Some(reason.to_string());
    }
}

impl std::fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Step")
            .field("now", &self.now())
            .field("event", &self.event())
            .finish_non_exhaustive()
    }
}

impl DataModel {
    /// `None` after a fault.
    pub(super) fn host_guard(
        &mut self,
        chart: &Definition,
        cond: &str,
        span: Span,
    ) -> Option<bool> {
        let (name, is_negated) = guard_name(cond);
        let test = |host: &mut Host, step: &mut Step<'_>| {
            Some(host.table.guards.get(name)?(&*host.context, step) != is_negated)
        };
        self.call_host(chart, span, ("guard", name), test)
    }

    pub(super) fn host_action(
        &mut self,
        chart: &Definition,
        name: &str,
        span: Span,
    ) -> Outcome<()> {
        let act = |host: &mut Host, step: &mut Step<'_>| {
            host.table.actions.get(name)?(&mut *host.context, step);
            Some(step.failure.take())
        };
        let failure = self.call_host(chart, span, ("action", name), act).flatten();
        failure.map_or(Ok(()), |reason| Err(Failure::execution(span, reason)))
    }

    /// `call` gives `None` if the name is not bound. That, or a panic, is a fault.
    fn call_host<T>(
        &mut self,
        chart: &Definition,
        span: Span,
        (kind, name): (&str, &str),
        call: impl FnOnce(&mut Host, &mut Step<'_>) -> Option<T>,
    ) -> Option<T> {
        if self.fault.is_some() {
            return None;
        }
        let mut host = self.host.take();
        let mut step = Step { data: self, chart, span, failure: None };
        // The chart stops after a panic, so it never sees what that may have left half done.
        let called = catch_unwind(AssertUnwindSafe(|| call(host.as_mut()?, &mut step)));
        self.host = host;
        let problem = match called {
            Ok(Some(result)) => return Some(result),
            Ok(None) => "is not bound".to_owned(),
            Err(panic) => format!("panicked: {}", panic_message(&*panic)),
        };
        self.fail(chart, span, Diagnostic::error(format!("the {kind} `{name}` {problem}")));
        None
    }

    /// The error for a service that has failed.
    pub(crate) fn service_failure(
        &self,
        chart: &Definition,
        span: Span,
        reason: String,
    ) -> Envelope {
        self.error_event(chart, *Failure::execution(span, reason))
    }
}
