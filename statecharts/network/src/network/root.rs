//! The root relay. It is the document's relay, and it also owns the event queues and leads each
//! microstep: what another relay would answer to its parent, this one acts on.

use std::hint::cold_path;

use harelay_engine::{Outputs, Port, Time};
use harelay_model::{ActionOrder, Deferral, Kind, Mask, StateId, Statechart};
use harelay_model::{TransitionId, Tree, TriggerKey};

use super::Shared;
use super::message::{ProtocolMessage, UP};
use super::node::{Leftover, Outbox, Task};
use super::parcels::{Bids, Parcel, Targets};
use super::queues::{Queues, Stimulus};
use super::relay::Relay;
use super::settle::settle;
use crate::data::{declarations, invoke, lifecycle, outside};
use crate::envelope::Envelope;
use crate::mail::Mail;
use crate::record::RecordKind;
use crate::snapshot::format;
use crate::trace;

#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(super) relay: Relay,
    stage: Stage,
    pub(super) queues: Queues,
    /// What was last offered.
    cause: Cause,
    /// The transitions of the microstep under way.
    winners: Vec<TransitionId>,
    /// Whether anything has happened since the last macrostep ended.
    is_unstable: bool,
    /// Whether the macrostep under way has entered a state.
    has_moved: bool,
}

/// How far the microstep has come. The numbers are places in `winners`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Starting,
    Stable,
    /// The root waits for the bids.
    Offering,
    /// The root waits for the χ* of this winner's domain.
    Exiting(usize),
    /// The actions of the winners from this one on have yet to run.
    Acting(usize),
    /// The targets of the winners from this one on have yet to be entered.
    Entering(usize),
    /// The root waits for the χ* of its last top-level state.
    Ending,
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    Eventless,
    Timeout,
    Event,
    /// An event that no transition has taken, to be deferred.
    Deferral,
    /// With `h:deferral="uml"`: an event that no transition has seen yet, to learn who defers it.
    EarlyDeferral,
}

/// Where an event that is taken comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrival {
    /// The host, another chart or the external queue. Such an event concerns the invoked charts too.
    Outside,
    /// The internal queue, or a state that has deferred it.
    Inside,
}

#[inline]
fn acts_before_exit(chart: &Statechart) -> bool {
    chart.header.semantics.action == ActionOrder::BeforeExit
}

#[inline]
fn defers_as_in_uml(chart: &Statechart) -> bool {
    chart.header.semantics.deferral == Deferral::Uml
        && chart[StateId::ROOT].listens.meets(Mask::DEFERRAL)
}

impl Root {
    pub(super) fn new(tree: &Tree) -> Self {
        Self {
            relay: Relay::new(StateId::ROOT, tree),
            stage: Stage::Starting,
            queues: Queues::default(),
            cause: Cause::Eventless,
            winners: Vec::new(),
            is_unstable: true,
            has_moved: true,
        }
    }

    /// Puts the root where it was when a snapshot was taken.
    pub(super) fn resume(&mut self, now: Time, saved: &format::Network) {
        (self.queues.now, self.is_unstable, self.has_moved) = (now, false, false);
        self.stage = if saved.has_ended {
            Stage::Ended
        } else if saved.is_unsettled {
            // This is the end of a microstep without transitions, so the macrostep goes on from there.
            Stage::Entering(0)
        } else {
            Stage::Stable
        };
    }

    #[inline]
    fn is_relaying(&self) -> bool {
        !matches!(self.relay.node.task, Task::Wait) || self.relay.node.has_messages_to_forward()
    }

    #[inline(always)]
    pub(super) fn time_advance(&self) -> Time {
        match self.stage {
            _ if self.is_relaying() || !self.queues.outgoing.is_empty() => Time::ZERO,
            Stage::Starting | Stage::Acting(_) | Stage::Entering(_) => Time::ZERO,
            Stage::Stable => self.queues.time_to_next(),
            Stage::Offering | Stage::Exiting(_) | Stage::Ending | Stage::Ended => Time::INFINITY,
        }
    }

    #[inline(always)]
    pub(super) fn output(&self, outputs: &mut Outputs<'_, ProtocolMessage>, shared: &Shared) {
        self.relay.node.output(outputs, shared);
        if !self.queues.outgoing.is_empty() {
            cold_path();
            for parcel in self.queues.outgoing.iter() {
                outputs.send(UP, ProtocolMessage::Mail(*parcel));
            }
        }
    }

    #[inline(always)]
    pub(super) fn internal(&mut self, shared: &mut Shared) {
        if self.send_now(shared).is_none() {
            self.work(shared);
        }
    }

    /// δint, when there is more to it than that a message has gone down.
    #[inline(never)]
    fn work(&mut self, shared: &mut Shared) {
        if self.is_relaying() {
            self.queues.outgoing.clear();
            if self.relay.node.internal(shared) == Leftover::OfferToChildren {
                self.relay.offer_after_own_bid(shared);
            }
            self.prepare_alpha(shared);
        } else {
            // Under `ZeroTime::Elapsing` it is later than its time advance says.
            self.queues.now = shared.data.now();
            self.queues.outgoing.clear();
            self.go_on(shared);
        }
        self.take_own_bids(shared);
    }

    /// δext, and the step after it if that only sends a message down.
    #[inline(always)]
    pub(super) fn pass_on(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) -> Option<(Port, ProtocolMessage)> {
        if let (ProtocolMessage::ChiStar(_), Stage::Exiting(place @ 1..)) = (message, self.stage)
            && let Some(domain) = shared.chart[self.winners[place - 1]].domain
        {
            self.stage = Stage::Exiting(place - 1);
            return Some((self.relay.route_chi(domain, shared), ProtocolMessage::Chi(domain)));
        }
        self.external(elapsed, port, message, shared);
        self.send_now(shared)
    }

    /// Makes the next step if it is only to send a message down, and returns that.
    #[inline(always)]
    fn send_now(&mut self, shared: &mut Shared) -> Option<(Port, ProtocolMessage)> {
        if !self.queues.outgoing.is_empty() {
            return None;
        }
        let sent = self.relay.node.send_now()?;
        self.prepare_alpha(shared);
        Some(sent)
    }

    #[inline(always)]
    pub(super) fn external(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) {
        self.queues.now += elapsed;
        match message {
            ProtocolMessage::Mail(parcel) => self.on_mail(parcel, shared),
            ProtocolMessage::Bid(bids) => self.on_bid(port, bids, shared),
            ProtocolMessage::ChiStar(_) => self.on_chi_star(shared),
            _ => self.on_queued(message, shared),
        }
    }

    #[inline(never)]
    fn on_bid(&mut self, port: Port, bids: Bids, shared: &mut Shared) {
        self.relay.on_bid(port, bids, shared);
        self.take_own_bids(shared);
    }

    /// δext for a timeout, a query or its answer.
    #[inline(never)]
    fn on_queued(&mut self, message: ProtocolMessage, shared: &mut Shared) {
        match message {
            ProtocolMessage::Timeout(timer) => self.queues.add_timeout(timer, shared),
            _ => self.relay.node.receive(message, shared),
        }
        self.take_own_bids(shared);
    }

    /// Input comes after all that is due, so the chart is stable unless it has ended.
    #[inline(never)]
    fn on_mail(&mut self, parcel: Parcel, shared: &mut Shared) {
        match (shared.parcels.unwrap(parcel), self.stage) {
            (Mail::Event(envelope), Stage::Stable) => {
                self.begin(envelope, Arrival::Outside, shared)
            }
            (Mail::Event(envelope), _) => shared.data.journal.too_late(&envelope),
            (Mail::Error(error), _) => self.on_error(*error, shared),
            (Mail::Cancel(_), Stage::Stable) => self.end(shared),
            _ => {}
        }
        self.take_own_bids(shared);
    }

    #[cold]
    fn on_error(&mut self, error: Envelope, shared: &mut Shared) {
        if self.stage == Stage::Stable {
            self.begin(error, Arrival::Inside, shared);
        } else {
            shared.data.journal.too_late(&error);
        }
    }

    /// The root's step when nothing else in the network has one, which `select` sees to.
    #[inline(always)]
    fn go_on(&mut self, shared: &mut Shared) {
        match self.stage {
            Stage::Starting => {
                shared.macrostep.begin(&shared.chart, self.queues.now, "start");
                self.stage = Stage::Entering(0);
                self.relay.on_alpha(Targets::NONE, shared);
            }
            Stage::Stable => self.next_external(shared),
            Stage::Acting(next) => self.act(next, shared),
            Stage::Entering(next) => self.enter(next, shared),
            Stage::Offering | Stage::Exiting(_) | Stage::Ending | Stage::Ended => {}
        }
    }

    /// If α is the next thing to do it need not wait for a step of its own, since `select` holds it
    /// back until what has just been sent is done.
    #[inline(always)]
    fn prepare_alpha(&mut self, shared: &mut Shared) {
        let count = self.winners.len();
        let next = match self.stage {
            Stage::Entering(next) if next < count => next,
            Stage::Acting(next) if next == count && !acts_before_exit(&shared.chart) => 0,
            _ => return,
        };
        self.send_alpha(next, shared);
    }

    /// Acts on the bids, once the relay has them ready for a parent that it does not have.
    #[inline(always)]
    fn take_own_bids(&mut self, shared: &mut Shared) {
        while let Outbox::One(UP, ProtocolMessage::Bid(bids)) = self.relay.node.outbox {
            (self.relay.node.outbox, self.relay.node.task) = (Outbox::Empty, Task::Wait);
            match self.cause {
                Cause::Deferral => self.defer(bids, shared),
                Cause::EarlyDeferral => self.offer_despite(bids, shared),
                Cause::Eventless | Cause::Timeout | Cause::Event => self.on_bids(bids, shared),
            }
        }
    }

    /// Offers the event to the transitions, except those of the states around the `deferrals`.
    fn offer_despite(&mut self, deferrals: Bids, shared: &mut Shared) {
        let key = self.relay.node.offer.to_take();
        shared.parcels.address_deferred(key, deferrals, &shared.chart);
        self.cause = Cause::Event;
        self.relay.on_offer(key, shared);
    }

    fn on_bids(&mut self, bids: Bids, shared: &mut Shared) {
        let Shared { chart, data, parcels, watchdog, .. } = shared;
        settle(parcels.transitions(&bids), &mut self.winners, chart);
        if !self.winners.is_empty() || self.cause == Cause::Event {
            watchdog.count(&self.winners, chart, data);
            if watchdog.suspects_a_stall() {
                let (is_event, waiting) = (self.cause == Cause::Event, &self.queues.internal);
                watchdog.follow_stall(&self.winners, is_event, waiting, chart, data);
            }
        }
        if data.status.fault.is_some() {
            self.stage = Stage::Ended;
        } else if !self.winners.is_empty() {
            self.is_unstable = true;
            self.queues.pass();
            if acts_before_exit(chart) {
                self.act(0, shared);
            } else {
                self.exit(self.winners.len(), shared);
            }
        } else if self.cause != Cause::Event {
            self.next_internal(self.cause == Cause::Timeout, shared);
        } else if defers_as_in_uml(chart) {
            self.defer(parcels.deferrals(), shared);
        } else if chart[StateId::ROOT].listens.meets(Mask::DEFERRAL) {
            // The event goes to the same audience, and the reasons why no transition took it are kept.
            let key = self.relay.node.offer.to_defer();
            parcels.address_offer(key, parcels.audience(), chart);
            self.cause = Cause::Deferral;
            self.relay.on_offer(key, shared);
        } else {
            self.defer(Bids::NONE, shared);
        }
    }

    /// Holds the event that no transition took for the states that have bid for it, if any have.
    fn defer(&mut self, bids: Bids, shared: &mut Shared) {
        let Shared { chart, data, parcels, obstacles, .. } = shared;
        let deferrals = parcels.transitions(&bids);
        if let (Some(&first), Some(envelope)) = (deferrals.first(), data.variables.event()) {
            let state = &chart[chart[first].source].id;
            data.journal.write(RecordKind::Deferred { name: envelope.event.name(), state });
            self.queues
                .deferred
                .get_or_insert_default()
                .hold(envelope.clone(), deferrals.iter().map(|id| chart[*id].source));
            self.queues.check_limits(chart[first].span, shared);
        } else {
            self.queues.pass();
            if data.journal.is_on()
                && let Some(envelope) = data.variables.event()
            {
                data.journal.ignored(envelope, &obstacles.reason(chart, envelope));
            }
        }
        self.next_internal(true, shared);
    }

    /// Sends χ to the last domain among the first `count` winners.
    #[inline(always)]
    fn exit(&mut self, count: usize, shared: &mut Shared) {
        for place in (0..count).rev() {
            if let Some(domain) = shared.chart[self.winners[place]].domain {
                self.stage = Stage::Exiting(place);
                return self.relay.on_chi(domain, shared);
            }
        }
        if acts_before_exit(&shared.chart) {
            self.enter(0, shared);
        } else {
            self.act(0, shared);
        }
    }

    #[inline(never)]
    fn on_chi_star(&mut self, shared: &mut Shared) {
        match self.stage {
            Stage::Exiting(place) => self.exit(place, shared),
            _ => self.finish(shared),
        }
        self.take_own_bids(shared);
    }

    /// Ends the chart, whose last top-level state has been left.
    #[cold]
    fn finish(&mut self, shared: &mut Shared) {
        self.stage = Stage::Ended;
        lifecycle::finish(
            &shared.chart,
            &mut shared.data,
            self.relay.active_child(&shared.chart.tree),
        );
        self.queues.collect_effects(shared);
        self.queues.abandon(shared);
    }

    #[inline]
    fn act(&mut self, next: usize, shared: &mut Shared) {
        for place in next..self.winners.len() {
            let winner = self.winners[place];
            let event =
                if self.cause == Cause::Event { shared.data.variables.event() } else { None };
            trace::transition(&shared.chart, winner);
            shared.data.journal.transition(&shared.chart, winner, event);
            if !shared.chart[winner].actions.is_empty() {
                self.stage = Stage::Acting(place + 1);
                return self.relay.node.receive(ProtocolMessage::Act(winner), shared);
            }
        }
        if acts_before_exit(&shared.chart) {
            self.exit(self.winners.len(), shared);
        } else {
            self.enter(0, shared);
        }
    }

    #[inline]
    fn enter(&mut self, next: usize, shared: &mut Shared) {
        if !self.send_alpha(next, shared) {
            shared.select.end_microstep(&shared.chart.tree);
            self.next_internal(true, shared);
        }
    }

    /// Sends α for the first winner from `next` on that has targets, and says whether there was one.
    #[inline(never)]
    fn send_alpha(&mut self, next: usize, shared: &mut Shared) -> bool {
        for place in next..self.winners.len() {
            let targets = &shared.chart[self.winners[place]].targets;
            if !targets.is_empty() {
                (self.stage, self.has_moved) = (Stage::Entering(place + 1), true);
                let targets = shared.parcels.targets(targets);
                self.relay.on_alpha(targets, shared);
                return true;
            }
        }
        false
    }

    /// Goes on with the macrostep: eventless transitions, then raised events, then `<invoke>`.
    fn next_internal(&mut self, try_eventless: bool, shared: &mut Shared) {
        self.queues.collect_effects(shared);
        let chart = &shared.chart;
        if shared.data.status.fault.is_some() {
            self.stage = Stage::Ended;
        } else if chart[self.relay.active_child(&chart.tree)].kind == Kind::Final {
            shared.data.journal.stable(chart, &shared.data.status.scope);
            outside::after_macrostep(chart, &mut shared.data);
            if !declarations::check_invariants(chart, &mut shared.data) {
                self.stage = Stage::Ended;
                return;
            }
            self.end(shared);
        } else if try_eventless && shared.audible.includes(Mask::EVENTLESS) {
            self.offer(Cause::Eventless, TriggerKey::EVENTLESS, StateId::ROOT, shared);
        } else if let Some(envelope) = self.queues.internal.pop_front() {
            self.take(envelope, Arrival::Inside, shared);
        } else if invoke::start_waiting(chart, &mut shared.data) {
            self.next_internal(false, shared);
        } else {
            if std::mem::take(&mut self.is_unstable) {
                shared.data.journal.stable(chart, &shared.data.status.scope);
                outside::after_macrostep(chart, &mut shared.data);
                if !chart.invariants.is_empty()
                    && !declarations::check_invariants(chart, &mut shared.data)
                {
                    self.stage = Stage::Ended;
                    return;
                }
            }
            if std::mem::take(&mut self.has_moved)
                && let Some(deferred) = &mut self.queues.deferred
                && defers_as_in_uml(chart)
            {
                deferred.release_all();
            }
            shared.watchdog.end_stall();
            self.next_external(shared);
        }
    }

    /// Starts a macrostep, if anything waits for one.
    #[inline]
    fn next_external(&mut self, shared: &mut Shared) {
        shared.macrostep.end();
        match self.queues.next_stimulus(shared) {
            None => self.stage = Stage::Stable,
            Some(Stimulus::Event(envelope)) => self.begin(envelope, Arrival::Outside, shared),
            Some(Stimulus::Inner(envelope)) => self.begin(envelope, Arrival::Inside, shared),
            Some(Stimulus::Timeout(timer)) => {
                shared.macrostep.begin(&shared.chart, self.queues.now, "timer");
                let key = shared.chart.triggers.timer(timer);
                self.offer(Cause::Timeout, key, shared.chart[timer].source, shared);
            }
        }
    }

    #[inline(always)]
    fn begin(&mut self, envelope: Envelope, arrival: Arrival, shared: &mut Shared) {
        shared.macrostep.begin(&shared.chart, self.queues.now, envelope.event.name());
        self.take(envelope, arrival, shared);
    }

    /// Offers an event.
    #[inline(always)]
    fn take(&mut self, mut envelope: Envelope, mut arrival: Arrival, shared: &mut Shared) {
        let chart = &shared.chart;
        if !chart.inputs.is_empty()
            && let Some(error) = declarations::refuse_misfit(chart, &shared.data, &envelope)
        {
            (envelope, arrival) = (error, Arrival::Inside);
        }
        let (key, audience) = match envelope.audience().map(|id| chart.state(id)) {
            // Another chart may have addressed the event to a state that this one does not have.
            Some(None) => (TriggerKey::UNHEARD, StateId::ROOT),
            audience => (
                chart.triggers.key(&envelope.event.name),
                audience.flatten().unwrap_or(StateId::ROOT),
            ),
        };
        self.is_unstable = true;
        shared.data.journal.event(&envelope);
        shared.data.variables.set_event(envelope);
        if arrival == Arrival::Outside {
            invoke::pass_to_children(chart, &mut shared.data);
        }
        let (cause, key) = if defers_as_in_uml(chart) {
            (Cause::EarlyDeferral, key.to_defer())
        } else {
            (Cause::Event, key)
        };
        self.offer(cause, key, audience, shared);
    }

    #[inline(always)]
    fn offer(&mut self, cause: Cause, key: TriggerKey, audience: StateId, shared: &mut Shared) {
        (self.stage, self.cause) = (Stage::Offering, cause);
        shared.parcels.address_offer(key, audience, &shared.chart);
        shared.obstacles.clear();
        if cause == Cause::Event && !shared.audible.includes(shared.parcels.offered()) {
            // No active state would bid, so the relay has its answer without asking.
            self.relay.node.offer = key;
            self.relay.node.send(UP, ProtocolMessage::Bid(Bids::NONE));
        } else {
            self.relay.on_offer(key, shared);
        }
    }

    /// Leaves all states, for good.
    fn end(&mut self, shared: &mut Shared) {
        self.stage = Stage::Ending;
        self.relay.on_chi(StateId::ROOT, shared);
    }
}
