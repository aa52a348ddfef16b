//! The root's queues: all that waits to be offered, and all that waits to leave the chart.

use harelay_engine::Time;
use harelay_model::TransitionId;
use harelay_source::Span;

use super::Shared;
use super::deferred::Deferred;
use super::delayed::Delayed;
use super::parcels::Parcel;
use crate::data::Effect;
use crate::data::dispatch::{Handover, find_receiver, hand_over};
use crate::envelope::{Destination, Envelope};
use crate::mail::Mail;
use crate::queue::Queue;
use crate::record::RecordKind;
use crate::trace;

#[derive(Clone, Debug, Default)]
pub(super) struct Queues {
    pub(super) now: Time,
    pub(super) internal: Queue<Envelope>,
    // These two are made on first use, to keep an instance small.
    pub(super) deferred: Option<Box<Deferred>>,
    pub(super) delayed: Option<Box<Delayed>>,
    /// `h:after` timers that have run out.
    timeouts: Queue<TransitionId>,
    external: Queue<Envelope>,
    /// What leaves the chart at the root's next step.
    pub(super) outgoing: Queue<Parcel>,
}

/// What starts a macrostep.
pub(super) enum Stimulus {
    /// An event that was deferred, or the error of a delayed `<send>`. Invoked charts do not see it.
    Inner(Envelope),
    Timeout(TransitionId),
    Event(Envelope),
}

impl Queues {
    /// How long a stable chart stays so if no input comes.
    #[inline]
    pub(super) fn time_to_next(&self) -> Time {
        if self.timeouts.is_empty() {
            self.delayed.as_ref().map_or(Time::INFINITY, |delayed| delayed.next_due() - self.now)
        } else {
            Time::ZERO
        }
    }

    pub(super) fn add_timeout(
        &mut self,
        timer: TransitionId,
        Shared { chart, select, .. }: &Shared,
    ) {
        let overtakes = |earlier: &&TransitionId| {
            select.timer_overtakes(chart[timer].source, chart[**earlier].source, &chart.tree)
        };
        let overtaken = self.timeouts.iter().rev().take_while(overtakes).count();
        self.timeouts.insert(self.timeouts.len() - overtaken, timer);
    }

    /// What has waited longest: deferred events, then timers that are due, then the external queue.
    #[inline]
    pub(super) fn next_stimulus(&mut self, shared: &mut Shared) -> Option<Stimulus> {
        if let Some(envelope) = self.deferred.as_mut().and_then(|deferred| deferred.take_released())
        {
            return Some(Stimulus::Inner(envelope));
        }
        if let Some(timer) = self.timeouts.pop_front() {
            trace::timer_fired(&shared.chart[shared.chart[timer].source].id, self.now);
            return Some(Stimulus::Timeout(timer));
        }
        while let Some((envelope, destination)) =
            self.delayed.as_mut().and_then(|delayed| delayed.take_due(self.now))
        {
            trace::timer_fired(envelope.event.name(), self.now);
            if let Some(stimulus) = self.dispatch(envelope, destination, shared) {
                return Some(stimulus);
            }
        }
        self.external.pop_front().map(Stimulus::Event)
    }

    /// Sends off an event whose delay is over, and returns what comes of that for this chart.
    #[inline]
    fn dispatch(
        &mut self,
        mut envelope: Envelope,
        mut destination: Destination,
        shared: &mut Shared,
    ) -> Option<Stimulus> {
        if let Destination::Named(name, span) = &destination {
            match find_receiver(&shared.chart, &mut shared.data, name, *span, &mut envelope) {
                Ok(found) => destination = found,
                Err(error) => return Some(Stimulus::Inner(error)),
            }
        }
        if matches!(destination, Destination::Internal | Destination::External) {
            return Some(Stimulus::Event(envelope));
        }
        self.route(envelope, destination, shared);
        self.internal.pop_front().map(Stimulus::Inner)
    }

    /// Notes that the event under way is not deferred.
    #[inline]
    pub(super) fn pass(&mut self) {
        if let Some(deferred) = &mut self.deferred {
            deferred.pass();
        }
    }

    /// Takes over what actions have raised, sent and cancelled, in the order in which they did.
    #[inline]
    pub(super) fn collect_effects(&mut self, shared: &mut Shared) {
        while let Some((span, effect)) = shared.data.effects.pop() {
            self.apply(effect, shared);
            self.check_limits(span, shared);
        }
    }

    pub(super) fn check_limits(&self, span: Span, shared: &mut Shared) {
        let events = self.internal.len()
            + self.external.len()
            + self.deferred.as_ref().map_or(0, |deferred| deferred.len());
        shared.data.status.check_queues(
            &shared.chart,
            span,
            events,
            self.delayed.as_ref().map_or(0, |delayed| delayed.len()),
        );
    }

    fn apply(&mut self, effect: Effect, shared: &mut Shared) {
        match effect {
            Effect::Send(envelope, destination, Time::ZERO) => {
                self.route(envelope, destination, shared)
            }
            Effect::Send(envelope, destination, delay) => {
                trace::timer_set(envelope.event.name(), self.now + delay);
                self.delayed.get_or_insert_default().insert(
                    self.now + delay,
                    envelope,
                    destination,
                );
            }
            Effect::Cancel(id) => {
                if let Some(delayed) = &mut self.delayed {
                    delayed.cancel(&id);
                }
            }
            Effect::Release(holder) => {
                if let Some(deferred) = &mut self.deferred {
                    deferred.release(holder);
                }
            }
            Effect::Mail(mail) => self.outgoing.push_back(shared.parcels.wrap(mail)),
        }
    }

    fn route(&mut self, envelope: Envelope, destination: Destination, shared: &mut Shared) {
        let mail = match destination {
            Destination::Internal => return self.internal.push_back(envelope),
            Destination::External => return self.external.push_back(envelope),
            Destination::Session(session, span) => {
                Mail::Letter(envelope.into(), session, Some(span))
            }
            Destination::Named(..) => {
                unreachable!("a name is looked up before its event is routed")
            }
            Destination::Processor(address, span) => {
                return match hand_over(&shared.chart, &mut shared.data, &address, span, &envelope) {
                    Handover::Sent => {}
                    Handover::Returned(own) => self.external.push_back(own),
                    Handover::Failed(error) => self.internal.push_back(error),
                };
            }
            Destination::Host => {
                let event = &envelope.event;
                shared
                    .data
                    .journal
                    .write(RecordKind::Output { name: event.name(), data: event.data() });
                Mail::Event(envelope)
            }
        };
        self.outgoing.push_back(shared.parcels.wrap(mail));
    }

    /// Empties the queues of a chart that has ended. An error in them has gone unhandled.
    pub(super) fn abandon(&mut self, shared: &Shared) {
        let waiting = self.internal.iter().chain(self.external.iter());
        for envelope in waiting.filter(|envelope| envelope.is_error()) {
            shared.data.journal.too_late(envelope);
        }
        *self =
            Self { now: self.now, outgoing: std::mem::take(&mut self.outgoing), ..Self::default() };
    }
}
