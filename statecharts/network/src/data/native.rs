//! Gives a job to the native evaluator, as long as the chart runs natively.

use harelay_model::{Failure, Outcome, StateId, Statechart};
use harelay_source::Span;
use serde_json::Value;

use super::{DataModel, host_calls};
use crate::code;
use crate::envelope::Envelope;
use crate::host::Given;
use crate::interpreter::native::{Done, Job, Native, Stop, Surroundings, needs_the_feature};

pub(super) type NativeJob<'a, 'c> = Job<'a, Context<'c>>;

/// The data model, during the job for the element at `span`.
pub(crate) struct Context<'a> {
    chart: &'a Statechart,
    data: &'a mut DataModel,
    span: Span,
}

impl Surroundings for Context<'_> {
    #[inline]
    fn is_in(&self, state: StateId) -> bool {
        self.data.status.scope.contains(state)
    }

    #[inline]
    fn event(&self) -> Option<&Envelope> {
        self.data.variables.event()
    }

    fn has_function(&self, name: &str) -> bool {
        host_calls::has_function(self.data, name)
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Given {
        host_calls::call_function(self.chart, self.data, self.span, name, arguments)
    }
}

/// The outcome of a job for the element at `span`; `None` if the interpreter must do it.
#[inline]
pub(super) fn attempt<T>(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    job: impl FnOnce(&mut NativeJob<'_, '_>) -> Done<T>,
) -> Option<Outcome<T>> {
    if data.status.fault.is_some() {
        return None;
    }
    let mut native = data.variables.take_native(chart)?;
    let outcome = attempt_with(&mut native, chart, data, span, job);
    data.variables.put_native(native);
    outcome
}

/// Does a job as [`attempt`] does, on variables that are not the data model's.
#[inline]
pub(super) fn attempt_with<T>(
    native: &mut Native,
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    job: impl FnOnce(&mut NativeJob<'_, '_>) -> Done<T>,
) -> Option<Outcome<T>> {
    native.answers.clear();
    match job(&mut Job { chart, native, surroundings: Context { chart, data, span } }) {
        Ok(result) => Some(Ok(result)),
        Err(stop) => failure(native, chart, data, span, *stop).map(Err),
    }
}

#[cold]
fn failure(
    native: &mut Native,
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    stop: Stop,
) -> Option<Box<Failure>> {
    let (reason, place) = match stop {
        Stop::Unknown(_) if cfg!(feature = "ecmascript") => {
            host_calls::hand_over_answers(data, std::mem::take(&mut native.answers));
            return None;
        }
        // An `error.execution` would let the chart go on otherwise than ECMAScript has it.
        Stop::Unknown(what) => {
            let reason = needs_the_feature(what);
            data.status.fail(chart, span, code::MISSING_FEATURE.error(&reason));
            (reason, None)
        }
        Stop::Thrown(reason, place) => (reason, place),
        Stop::Limit(reason) => {
            data.status.fail(chart, span, code::LIMIT.error(&reason));
            (reason, None)
        }
    };
    Some(Box::new(Failure { exact: place.unwrap_or(span), ..*Failure::execution(span, reason) }))
}
