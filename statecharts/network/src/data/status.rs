//! Where a session stands: its active states, and whether it has ended or failed.

use harelay_model::{StateId, Statechart};
use harelay_source::{Diagnostic, Span};

use crate::code;
use crate::fault::Fault;
use crate::scope::Scope;

pub(crate) struct Status {
    pub(crate) scope: Scope,
    /// Once this is set, nothing more is evaluated, and the root stops.
    pub(crate) fault: Option<Fault>,
    pub(crate) is_finished: bool,
}

impl Status {
    pub(super) fn new(chart: &Statechart) -> Self {
        Self { scope: Scope::new(&chart.tree), fault: None, is_finished: false }
    }

    /// Stops the chart for good. The first fault is the one that is kept.
    pub(crate) fn fail(&mut self, chart: &Statechart, span: Span, error: Diagnostic) {
        if self.fault.is_some() {
            return;
        }
        let is_around = |state: &StateId| chart[*state].extent.contains(span);
        let innermost = chart.tree.ids().skip(1).rfind(is_around);
        let state = innermost.or_else(|| self.scope.atomic_states(&chart.tree).next());
        let error = chart.sources.point(error, span);
        self.fault = Some(Fault::new(error, state.map(|state| chart[state].id.as_str())));
    }

    /// Fails if so many `events` or `timers` are more than the limits allow.
    pub(crate) fn check_queues(
        &mut self,
        chart: &Statechart,
        span: Span,
        events: usize,
        timers: usize,
    ) {
        self.check_limit(chart, span, events, chart.limits.queued_events, "queued events");
        self.check_limit(chart, span, timers, chart.limits.pending_timers, "pending timers");
    }

    /// Fails if `count` is past `limit`. `what` names the things that are counted.
    pub(super) fn check_limit(
        &mut self,
        chart: &Statechart,
        span: Span,
        count: usize,
        limit: usize,
        what: &str,
    ) {
        if count > limit && self.fault.is_none() {
            self.fail(chart, span, code::LIMIT.error(format!("past the limit of {limit} {what}")));
        }
    }
}
