//! What executable content has raised, sent or cancelled. It waits here, in order, until the root collects it.

use harelay_engine::Time;
use harelay_model::{StateId, Statechart};
use harelay_source::Span;
use smol_str::SmolStr;

use super::status::Status;
use crate::envelope::{Destination, Envelope};
use crate::mail::Mail;
use crate::queue::Queue;

#[derive(Debug)]
pub(crate) enum Effect {
    /// An event is to go to a destination after a delay.
    Send(Envelope, Destination, Time),
    /// The delayed events with this send id are to be dropped.
    Cancel(SmolStr),
    /// Mail is to leave the chart.
    Mail(Mail),
    /// This state has been left, so the events that it holds are to be offered again.
    Release(StateId),
}

/// The effects that wait, each with the element that caused it.
#[derive(Default)]
pub(crate) struct Effects(Queue<(Span, Effect)>);

impl Effects {
    pub(super) fn push(
        &mut self,
        chart: &Statechart,
        status: &mut Status,
        span: Span,
        effect: Effect,
    ) {
        self.0.push_back((span, effect));
        // The root applies each limit exactly, but one block could fill the memory before that.
        let both_limits = chart.limits.queued_events.saturating_add(chart.limits.pending_timers);
        if self.0.len() > both_limits.saturating_mul(2) && status.fault.is_none() {
            let is_timer =
                |effect: &Effect| matches!(effect, Effect::Send(.., delay) if *delay > Time::ZERO);
            let timers = self.0.iter().filter(|(_, effect)| is_timer(effect)).count();
            status.check_queues(chart, span, self.0.len() - timers, timers);
        }
    }

    /// Takes the oldest effect.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(Span, Effect)> {
        self.0.pop_front()
    }
}
