//! Notices a guard that keeps failing while nothing moves.
//!
//! A guard that fails raises an error, and for that event or after it the guard may be tried again.
//! The limit of microsteps would end such a loop only after a million errors. But a guard or a
//! handler may also count the errors and then go on, so the variables are compared now and then.

use std::sync::Arc;

use harelay_model::{Language, Statechart, TransitionId};
use harelay_source::summary;

use crate::code;
use crate::data::DataModel;
use crate::data::evaluator::Evaluator;
use crate::envelope::{Envelope, EventKind};
use crate::queue::Queue;
use crate::snapshot::format::Variables;

/// The variables are first looked at after so many errors.
const FIRST_CHECK: usize = 4;
/// How many errors in a row may go untaken if the variables cannot be compared.
const MOST_IF_UNKNOWN: usize = 1000;
/// How many may go untaken if the guards themselves keep changing the variables.
const MOST_IF_CHANGING: usize = 10_000;

/// What has happened in a macrostep since a guard failed, as long as no state has been left and
/// every event has been an `error.execution`.
#[derive(Clone, Debug)]
pub(super) struct Stall {
    /// The transition whose guard has failed last.
    failed: TransitionId,
    /// Whether a guard has failed since the last check.
    has_failed_again: bool,
    errors: usize,
    has_taken_a_transition: bool,
    next_check: usize,
    /// The variables at the last check, if they could be saved.
    variables: Option<Variables>,
}

/// Whether an event is one that a failed evaluation raises.
pub(super) fn is_failure(envelope: &Envelope) -> bool {
    envelope.kind == EventKind::Platform && envelope.event.name() == "error.execution"
}

impl Stall {
    pub(super) fn new(failed: TransitionId) -> Self {
        Self {
            failed,
            has_failed_again: true,
            errors: 0,
            has_taken_a_transition: false,
            next_check: FIRST_CHECK,
            variables: None,
        }
    }

    pub(super) fn note_failure(&mut self, failed: TransitionId) {
        (self.failed, self.has_failed_again) = (failed, true);
    }

    /// Notes a transition without a target.
    pub(super) fn note_transition(&mut self) {
        self.has_taken_a_transition = true;
    }

    /// Counts an error that has been offered, and stops the chart if the errors will never end.
    pub(super) fn count_error(
        &mut self,
        waiting: &Queue<Envelope>,
        chart: &Arc<Statechart>,
        data: &mut DataModel,
    ) {
        self.errors += 1;
        // A limit of microsteps that has been set this low ends the loop soon enough, and is named.
        if self.errors < self.next_check || chart.limits.microsteps <= MOST_IF_UNKNOWN {
            return;
        }
        let most = if self.variables.is_some() { MOST_IF_CHANGING } else { MOST_IF_UNKNOWN };
        let is_looping = std::mem::take(&mut self.has_failed_again)
            && self.errors > FIRST_CHECK
            && waiting.iter().all(is_failure);
        let earlier = std::mem::replace(&mut self.variables, variables(chart, data));
        let is_unchanged = earlier.is_some() && earlier == self.variables;
        if is_looping && (is_unchanged || (self.errors >= most && !self.has_taken_a_transition)) {
            return self.stop(chart, data);
        }
        // By then the errors that wait now are gone, and so are those that they cause.
        self.next_check = self.errors + self.errors / 2 + 2 * waiting.len() + FIRST_CHECK;
    }

    fn stop(&self, chart: &Statechart, data: &mut DataModel) {
        let transition = &chart[self.failed];
        let Some(guard) = transition.guard.map(|guard| &chart[guard]) else { return };
        let mut error = code::LIMIT.error(format!(
            "the guard `{}` keeps failing while nothing moves; the loop runs through `{}`",
            guard.text.lines().next().unwrap_or_default(),
            chart[transition.source].id
        ));
        if let Some(cause) = data.variables.event().and_then(Envelope::error) {
            error = error.with_hint(format!("it keeps raising this error: {}", summary(cause)));
        }
        data.status.fail(chart, guard.span, error);
    }
}

/// All that a guard can read besides the states and the event; `None` if that cannot be known.
fn variables(chart: &Arc<Statechart>, data: &mut DataModel) -> Option<Variables> {
    let has_functions = data.host.as_ref().is_some_and(|host| host.function_count() > 0);
    if chart.header.language == Language::Rust || (has_functions && chart.may_call_functions()) {
        None
    } else if data.variables.exist() {
        Evaluator::new(chart, data).all_variables()
    } else {
        Some(Variables::none())
    }
}
