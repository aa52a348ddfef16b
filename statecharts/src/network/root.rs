//! The root relay. It is the document's relay, and it also owns the event queues and leads each
//! microstep: what another relay would answer to its parent, this one acts on.

use harelay_engine::{Outputs, Port, Time};

use super::Shared;
use super::message::{Message, UP};
use super::node::{Outbox, Task};
use super::parcels::{Bids, Parcel, States};
use super::queues::Queues;
use super::relay::Relay;
use super::settle::settle;
use super::watchdog::Watchdog;
use crate::RecordKind;
use crate::chart::{Kind, Mask, StateId, TransitionId, Tree, TriggerKey};
use crate::data::{Destination, Effect};
use crate::event::Envelope;

#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(super) relay: Relay,
    stage: Stage,
    now: Time,
    queues: Queues,
    /// What was last offered.
    cause: Cause,
    /// The transitions of the microstep under way.
    winners: Vec<TransitionId>,
    /// Whether anything has happened since the last macrostep ended.
    is_unstable: bool,
    /// Events for the host, which leave at its next step.
    outputs: Vec<Parcel>,
    watchdog: Watchdog,
}

/// The numbers are places in `winners`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Starting,
    Stable,
    /// It waits for the bids.
    Offering,
    /// It waits for the χ* of this winner's domain.
    Exiting(usize),
    /// The actions of the winners from this one on have yet to run.
    Acting(usize),
    /// The targets of the winners from this one on have yet to be entered.
    Entering(usize),
    /// It waits for the χ* of the top-level final state.
    Ending,
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    Eventless,
    Event,
    Timeout,
}

impl Root {
    pub(super) fn new(tree: &Tree) -> Self {
        Self {
            relay: Relay::new(StateId::ROOT, tree),
            stage: Stage::Starting,
            now: Time::ZERO,
            queues: Queues::default(),
            cause: Cause::Eventless,
            winners: Vec::new(),
            is_unstable: true,
            outputs: Vec::new(),
            watchdog: Watchdog::default(),
        }
    }

    #[inline]
    fn is_relaying(&self) -> bool {
        !matches!(self.relay.node.task, Task::Wait) || self.relay.node.has_errands()
    }

    #[inline]
    pub(super) fn time_advance(&self) -> Time {
        match self.stage {
            _ if self.is_relaying() || !self.outputs.is_empty() => Time::ZERO,
            Stage::Starting | Stage::Acting(_) | Stage::Entering(_) => Time::ZERO,
            Stage::Stable if !self.queues.timeouts.is_empty() => Time::ZERO,
            Stage::Stable => self.queues.delayed.next_due() - self.now,
            Stage::Offering | Stage::Exiting(_) | Stage::Ending | Stage::Ended => Time::INFINITY,
        }
    }

    #[inline]
    pub(super) fn output(&self, outputs: &mut Outputs<'_, Message>, shared: &Shared) {
        self.relay.output(outputs, shared);
        for parcel in &self.outputs {
            outputs.send(UP, Message::Event(*parcel));
        }
    }

    #[inline]
    pub(super) fn internal(&mut self, shared: &mut Shared) {
        if self.is_relaying() {
            self.outputs.clear();
            self.relay.node.internal(shared);
        } else {
            self.elapse(self.time_advance());
            self.outputs.clear();
            self.go_on(shared);
        }
        self.take_own_bids(shared);
    }

    #[inline]
    pub(super) fn external(
        &mut self,
        elapsed: Time,
        port: Port,
        message: Message,
        shared: &mut Shared,
    ) {
        self.elapse(elapsed);
        match message {
            Message::Event(parcel) => self.on_event(shared.parcels.unwrap(parcel), shared),
            Message::Bid(bids) => self.relay.on_bid(port, bids, shared),
            Message::ChiStar(_) => self.on_chi_star(shared),
            Message::Timeout(transition) => self.queues.timeouts.push_back(transition),
            _ => self.relay.node.receive(message, shared),
        }
        self.take_own_bids(shared);
    }

    #[inline]
    fn elapse(&mut self, elapsed: Time) {
        if elapsed > Time::ZERO {
            self.now += elapsed;
            self.watchdog.reset();
        }
    }

    fn on_event(&mut self, envelope: Envelope, shared: &mut Shared) {
        if envelope.origin.is_none() {
            self.watchdog.reset();
        }
        match self.stage {
            Stage::Ended => shared.data.report_too_late(&envelope),
            Stage::Stable if self.time_advance() > Time::ZERO => self.take(envelope, shared),
            _ => self.queues.external.push_back(envelope),
        }
    }

    /// Its step when nothing else in the network has one, which `select` sees to.
    #[inline]
    fn go_on(&mut self, shared: &mut Shared) {
        match self.stage {
            Stage::Starting => {
                self.stage = Stage::Entering(0);
                self.relay.on_alpha(States::NONE, shared);
            }
            Stage::Stable => self.next_external(shared),
            Stage::Acting(next) => self.act(next, shared),
            Stage::Entering(next) => self.enter(next, shared),
            Stage::Offering | Stage::Exiting(_) | Stage::Ending | Stage::Ended => {}
        }
    }

    /// Settles the bids, once the relay has them ready for a parent that it does not have.
    #[inline]
    fn take_own_bids(&mut self, shared: &mut Shared) {
        while let Outbox::One(UP, Message::Bid(bids)) = self.relay.node.outbox {
            (self.relay.node.outbox, self.relay.node.task) = (Outbox::Empty, Task::Wait);
            self.on_bids(bids, shared);
        }
    }

    fn on_bids(&mut self, bids: Bids, shared: &mut Shared) {
        settle(shared.parcels.transitions(bids), &mut self.winners, &shared.chart);
        if !self.winners.is_empty() || self.cause == Cause::Event {
            self.watchdog.count(&self.winners, shared);
        }
        if shared.data.fault.is_some() {
            self.stage = Stage::Ended;
        } else if !self.winners.is_empty() {
            self.is_unstable = true;
            self.exit(self.winners.len(), shared);
        } else {
            if self.cause == Cause::Event {
                shared.data.report_ignored(&shared.chart);
            }
            self.next_internal(self.cause != Cause::Eventless, shared);
        }
    }

    /// Sends χ to the last domain among the first `count` winners.
    #[inline]
    fn exit(&mut self, count: usize, shared: &mut Shared) {
        for place in (0..count).rev() {
            if let Some(domain) = shared.chart[self.winners[place]].domain {
                self.stage = Stage::Exiting(place);
                return self.relay.on_chi(domain, &shared.chart.tree);
            }
        }
        self.act(0, shared);
    }

    fn on_chi_star(&mut self, shared: &mut Shared) {
        if let Stage::Exiting(place) = self.stage {
            return self.exit(place, shared);
        }
        self.collect_effects(shared);
        self.stage = Stage::Ended;
        shared.data.finish(self.relay.active_child(&shared.chart.tree));
    }

    #[inline]
    fn act(&mut self, next: usize, shared: &mut Shared) {
        for place in next..self.winners.len() {
            let winner = self.winners[place];
            shared.data.report_transition(&shared.chart, winner, self.cause == Cause::Event);
            if !shared.chart[winner].actions.is_empty() {
                self.stage = Stage::Acting(place + 1);
                return self.relay.node.receive(Message::Act(winner), shared);
            }
        }
        self.enter(0, shared);
    }

    #[inline]
    fn enter(&mut self, next: usize, shared: &mut Shared) {
        for place in next..self.winners.len() {
            let targets = &shared.chart[self.winners[place]].targets;
            if !targets.is_empty() {
                self.stage = Stage::Entering(place + 1);
                let targets = shared.parcels.list(targets);
                return self.relay.on_alpha(targets, shared);
            }
        }
        self.next_internal(true, shared);
    }

    /// Goes on with the macrostep: eventless transitions first, then raised events.
    fn next_internal(&mut self, try_eventless: bool, shared: &mut Shared) {
        self.collect_effects(shared);
        let chart = &shared.chart;
        if shared.data.fault.is_some() {
            self.stage = Stage::Ended;
        } else if chart[self.relay.active_child(&chart.tree)].kind == Kind::Final {
            shared.data.report_stable(chart);
            self.stage = Stage::Ending;
            self.relay.on_chi(StateId::ROOT, &chart.tree);
        } else if try_eventless && chart[StateId::ROOT].listens.meets(Mask::EVENTLESS) {
            self.offer(Cause::Eventless, TriggerKey::EVENTLESS, StateId::ROOT, shared);
        } else if let Some(envelope) = self.queues.internal.pop_front() {
            self.take(envelope, shared);
        } else {
            if std::mem::take(&mut self.is_unstable) {
                shared.data.report_stable(chart);
            }
            self.next_external(shared);
        }
    }

    /// Starts a macrostep, if anything waits for one.
    #[inline]
    fn next_external(&mut self, shared: &mut Shared) {
        if let Some(transition) = self.queues.timeouts.pop_front() {
            let key = shared.chart.triggers.timer(transition);
            return self.offer(Cause::Timeout, key, shared.chart[transition].source, shared);
        }
        while let Some((envelope, destination)) = self.queues.delayed.take_due(self.now) {
            match destination {
                Destination::Host => self.emit(envelope, shared),
                Destination::Internal | Destination::External => {
                    return self.take(envelope, shared);
                }
            }
        }
        match self.queues.external.pop_front() {
            Some(envelope) => self.take(envelope, shared),
            None => self.stage = Stage::Stable,
        }
    }

    #[inline]
    fn take(&mut self, envelope: Envelope, shared: &mut Shared) {
        let key = shared.chart.triggers.key(&envelope.event.name);
        self.is_unstable = true;
        shared.data.take_event(envelope);
        self.offer(Cause::Event, key, StateId::ROOT, shared);
    }

    #[inline]
    fn offer(&mut self, cause: Cause, key: TriggerKey, audience: StateId, shared: &mut Shared) {
        (self.stage, self.cause) = (Stage::Offering, cause);
        shared.parcels.address_offer(key, audience, &shared.chart);
        shared.data.disabled.clear();
        self.relay.on_offer(key, shared);
    }

    /// Takes over what actions have raised, sent and cancelled, in the order in which they did.
    #[inline]
    fn collect_effects(&mut self, shared: &mut Shared) {
        while let Some((span, effect)) = shared.data.effects.pop_front() {
            match effect {
                Effect::Cancel(id) => self.queues.delayed.cancel(&id),
                Effect::Send(envelope, destination, delay) if delay > Time::ZERO => {
                    self.queues.delayed.insert(self.now + delay, envelope, destination);
                }
                Effect::Send(envelope, Destination::Internal, _) => {
                    self.queues.internal.push_back(envelope)
                }
                Effect::Send(envelope, Destination::External, _) => {
                    self.queues.external.push_back(envelope)
                }
                Effect::Send(envelope, Destination::Host, _) => self.emit(envelope, shared),
            }
            shared.data.check_queues(
                &shared.chart,
                span,
                self.queues.len(),
                self.queues.delayed.len(),
            );
        }
    }

    fn emit(&mut self, envelope: Envelope, shared: &mut Shared) {
        let event = &envelope.event;
        shared.data.journal.write(RecordKind::Output { name: event.name(), data: event.data() });
        self.outputs.push(shared.parcels.wrap(envelope));
    }
}
