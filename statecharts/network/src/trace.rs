//! Spans and events for `tracing`, all at the debug level and with the target `harelay`.

use harelay_engine::Time;
use harelay_model::{Statechart, TransitionId};
use tracing::{Level, Span, debug, debug_span, enabled};

/// The span of the macrostep under way. A macrostep takes many steps of the simulator, so no guard on
/// the stack can stand for it.
#[derive(Default)]
pub(crate) struct Macrostep(Option<Box<Span>>);

impl Macrostep {
    #[inline]
    pub(crate) fn begin(&mut self, chart: &Statechart, time: Time, cause: &str) {
        if enabled!(target: "harelay", Level::DEBUG) {
            self.open(chart, time, cause);
        }
    }

    #[cold]
    fn open(&mut self, chart: &Statechart, time: Time, cause: &str) {
        self.end();
        let span = debug_span!(target: "harelay", "macrostep", chart = chart.header.name.as_deref(), %time, cause);
        span.with_subscriber(|(id, subscriber)| subscriber.enter(id));
        self.0 = Some(Box::new(span));
    }

    #[inline]
    pub(crate) fn end(&mut self) {
        if let Some(span) = self.0.take() {
            span.with_subscriber(|(id, subscriber)| subscriber.exit(id));
        }
    }
}

#[inline]
pub(crate) fn transition(chart: &Statechart, id: TransitionId) {
    let targets = || {
        chart[id]
            .targets
            .iter()
            .map(|target| chart[*target].id.as_str())
            .collect::<Vec<&str>>()
            .join(" ")
    };
    debug!(target: "harelay", source = chart[chart[id].source].id.as_str(), targets = targets(), "transition");
}

/// `name` is a delayed event's, or for an `h:after` its state's.
#[inline]
pub(crate) fn timer_set(name: &str, due: Time) {
    debug!(target: "harelay", name, %due, "timer set");
}

#[inline]
pub(crate) fn timer_fired(name: &str, time: Time) {
    debug!(target: "harelay", name, %time, "timer fired");
}
