//! What terminals and relays have in common: a state's scope flag, transitions, actions and timers.

use std::hint::cold_path;

use harelay_engine::{Outputs, Port, Time};
use harelay_model::{QueryId, StateId, Statechart, TransitionId, TriggerKey};

use super::Shared;
use super::agenda::Agenda;
use super::message::{ProtocolMessage, UP, down};
use super::obstacles::Obstacle;
use super::parcels::{Bids, Targets};
use crate::data::evaluator::{Evaluator, Truth};
use crate::data::{actions, lifecycle};
use crate::trace;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) state: StateId,
    /// Whether the state is active.
    pub(super) in_scope: bool,
    /// For a relay: whether the χ whose answer it waits for takes it out of scope too.
    pub(super) is_leaving: bool,
    /// What the model sends at its next step.
    pub(super) outbox: Outbox,
    /// What the model does at its next step.
    pub(super) task: Task,
    /// The offer that is being answered.
    pub(super) offer: TriggerKey,
    /// What the children have bid for that offer.
    pub(super) bids: Bids,
    agenda: Option<Box<Agenda>>,
}

#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(super) enum Outbox {
    Empty,
    One(Port, ProtocolMessage),
    /// The offer, to each region that it concerns.
    Offers,
    /// α, to each region.
    Alphas(Targets),
}

#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(super) enum Task {
    /// Nothing: the model waits for a message, or for its agenda.
    Wait,
    /// Nothing but to empty its outbox.
    Send,
    /// Make the offer to its children, having found no transition of its own.
    OfferToChildren,
    /// Evaluate the guard of a transition.
    Test(TransitionId),
    Exit,
    /// Run the actions of a transition.
    Act(TransitionId),
    /// Run its entry actions, and nothing after them.
    Enter,
    /// Run its entry actions, then those of its initial transition.
    EnterByInitial,
    /// Run its entry actions, then those of the default transition of this history.
    EnterByHistory(StateId),
    /// Run its entry actions, those of its initial transition, and then those of this history.
    EnterByInitialAndHistory(StateId),
}

/// What a node's step leaves for its relay to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leftover {
    Nothing,
    OfferToChildren,
}

impl Node {
    pub(super) fn new(state: StateId) -> Self {
        Self {
            state,
            in_scope: false,
            is_leaving: false,
            outbox: Outbox::Empty,
            task: Task::Wait,
            offer: TriggerKey::EVENTLESS,
            bids: Bids::NONE,
            agenda: None,
        }
    }

    #[inline]
    pub(super) fn time_advance(&self) -> Time {
        match (self.task, &self.agenda) {
            (Task::Wait, None) => Time::INFINITY,
            (Task::Wait, Some(agenda)) => {
                cold_path();
                agenda.time_advance()
            }
            _ => Time::ZERO,
        }
    }

    /// λ.
    #[inline(always)]
    pub(super) fn output(&self, outputs: &mut Outputs<'_, ProtocolMessage>, shared: &Shared) {
        if let Outbox::One(port, message) = self.outbox {
            return outputs.send(port, message);
        }
        cold_path();
        let Shared { chart, parcels, .. } = shared;
        match self.outbox {
            Outbox::Offers => {
                for (position, &region) in (0..).zip(&chart[self.state].children) {
                    if parcels.offer_concerns(region, chart) {
                        outputs.send(down(position), ProtocolMessage::Offer(self.offer));
                    }
                }
            }
            Outbox::Alphas(targets) => {
                for position in 0..chart[self.state].children.len() as u32 {
                    outputs.send(down(position), ProtocolMessage::Alpha(targets));
                }
            }
            Outbox::Empty | Outbox::One(..) => {
                if let (Task::Wait, Some(agenda)) = (self.task, &self.agenda)
                    && let Some((port, message)) = agenda.next()
                {
                    outputs.send(port, message);
                }
            }
        }
    }

    /// δint.
    #[inline(always)]
    pub(super) fn internal(&mut self, shared: &mut Shared) -> Leftover {
        self.outbox = Outbox::Empty;
        match std::mem::replace(&mut self.task, Task::Wait) {
            Task::Send => {}
            Task::Exit => self.exit(shared),
            Task::Enter => self.enter(shared),
            task => return self.perform(task, shared),
        }
        Leftover::Nothing
    }

    /// Makes the steps that δext has just called for, if they are of the usual kinds, and returns what is sent.
    #[inline(always)]
    pub(super) fn go_on(&mut self, shared: &mut Shared) -> Option<(Port, ProtocolMessage)> {
        match self.task {
            Task::Test(transition) => self.test(transition, shared),
            Task::Act(transition) => self.act(transition, shared),
            _ => {}
        }
        self.send_now()
    }

    /// Makes the next step if it is only to send one message, and returns that.
    #[inline(always)]
    pub(super) fn send_now(&mut self) -> Option<(Port, ProtocolMessage)> {
        let (Task::Send, Outbox::One(port, message)) = (self.task, self.outbox) else {
            return None;
        };
        (self.task, self.outbox) = (Task::Wait, Outbox::Empty);
        Some((port, message))
    }

    /// δint for the tasks that most steps do not have.
    #[inline(never)]
    fn perform(&mut self, task: Task, shared: &mut Shared) -> Leftover {
        match task {
            Task::Send | Task::Exit | Task::Enter => unreachable!("`internal` does these"),
            Task::OfferToChildren => return Leftover::OfferToChildren,
            Task::EnterByInitial => self.enter_by(&[self.state], shared),
            Task::EnterByHistory(history) => self.enter_by(&[history], shared),
            Task::EnterByInitialAndHistory(history) => {
                self.enter_by(&[self.state, history], shared)
            }
            Task::Wait => self.agenda().strike_off(shared.data.now()),
            Task::Test(transition) => self.test(transition, shared),
            Task::Act(transition) => self.act(transition, shared),
        }
        Leftover::Nothing
    }

    #[inline]
    pub(super) fn act(
        &mut self,
        transition: TransitionId,
        Shared { chart, data, .. }: &mut Shared,
    ) {
        self.task = Task::Wait;
        actions::execute(chart, data, &chart[transition].actions);
    }

    #[inline]
    pub(super) fn elapse(&mut self, elapsed: Time) {
        if let Some(agenda) = &mut self.agenda {
            cold_path();
            agenda.elapse(elapsed);
        }
    }

    #[inline]
    pub(super) fn send(&mut self, port: Port, message: ProtocolMessage) {
        self.outbox = Outbox::One(port, message);
        self.task = Task::Send;
    }

    /// δext for the messages that are addressed to one state, and that others only pass on.
    #[inline(always)]
    pub(super) fn receive(&mut self, message: ProtocolMessage, shared: &mut Shared) {
        let ProtocolMessage::Act(transition) = message else {
            return self.receive_queued(message, shared);
        };
        match shared.chart[transition].source {
            source if source == self.state => self.task = Task::Act(transition),
            source => self.send(self.port_toward(source, &shared.chart), message),
        }
    }

    /// δext for the messages that can come while the model is busy: queries, their answers, and timeouts.
    #[inline(never)]
    fn receive_queued(&mut self, message: ProtocolMessage, shared: &mut Shared) {
        // Timeouts reach the root before it starts anything else, so only another timeout can come
        // while this one waits in the outbox. A relay without timers thus seldom needs an agenda.
        if let (ProtocolMessage::Timeout(_), Task::Wait, None) = (message, self.task, &self.agenda)
        {
            return self.send(UP, message);
        }
        let chart = &shared.chart;
        let asker = |query: QueryId| chart[chart[query].transition].source;
        let address = match message {
            ProtocolMessage::Csq(query) => chart[query].subject,
            ProtocolMessage::CsrYes(query) | ProtocolMessage::CsrNo(query) => asker(query),
            _ => StateId::ROOT,
        };
        if address != self.state {
            let port = self.port_toward(address, chart);
            return self.agenda().enqueue(port, message);
        }
        match message {
            ProtocolMessage::Csq(query) => {
                let port = self.port_toward(asker(query), chart);
                let response = if self.in_scope {
                    ProtocolMessage::CsrYes(query)
                } else {
                    ProtocolMessage::CsrNo(query)
                };
                self.agenda().enqueue(port, response);
            }
            ProtocolMessage::CsrYes(query) => {
                self.pursue(chart[query].transition, QueryId(query.0 + 1), shared)
            }
            ProtocolMessage::CsrNo(query) => self.pass_over(
                chart[query].transition,
                Obstacle::Inactive(chart[query].subject),
                shared,
            ),
            _ => unreachable!("{message:?} is not for this state"),
        }
    }

    /// Starts to answer the offer: puts its first enabled transition into the vacancy that its
    /// children's `bids` have left.
    #[inline(always)]
    pub(super) fn bid(&mut self, bids: Bids, shared: &mut Shared) {
        if !shared.parcels.has_vacancy(bids) || !shared.parcels.offer_is_for(self.state) {
            return self.send(UP, ProtocolMessage::Bid(bids));
        }
        self.bid_own(bids, shared);
    }

    #[inline(never)]
    fn bid_own(&mut self, bids: Bids, shared: &mut Shared) {
        self.bids = bids;
        let own = &shared.chart[self.state].transitions;
        let is_overridden = shared.parcels.is_deferred_inside(self.state, &shared.chart);
        self.search(if is_overridden { own.end } else { own.start }, shared);
    }

    /// Goes on from the transition `first`, to the next that the offer triggers.
    #[inline(always)]
    fn search(&mut self, first: u32, shared: &mut Shared) {
        for id in (first..shared.chart[self.state].transitions.end).map(TransitionId) {
            let transition = &shared.chart[id];
            if transition.keys.contains(self.offer)
                && (transition.after.is_none() || self.agenda().take_expired(id))
            {
                match Evaluator::new(&shared.chart, &mut shared.data).foresee(transition) {
                    Some(true) => {
                        let bids = shared.parcels.fill(self.bids, id);
                        return self.send(UP, ProtocolMessage::Bid(bids));
                    }
                    // A listener is told of false guards in the order of `select`.
                    Some(false) if !shared.data.journal.is_on() => {}
                    _ => return self.pursue(id, QueryId(transition.queries.start), shared),
                }
            }
        }
        if shared.select.relay_bids_first(self.offer) && !shared.chart[self.state].kind.is_atomic()
        {
            self.task = Task::OfferToChildren;
        } else {
            self.send(UP, ProtocolMessage::Bid(self.bids));
        }
    }

    /// Asks the next question on which a transition depends; with none left, bids for it.
    #[inline(always)]
    fn pursue(&mut self, id: TransitionId, query: QueryId, shared: &mut Shared) {
        let chart = &shared.chart;
        if query.0 < chart[id].queries.end {
            self.send(self.port_toward(chart[query].subject, chart), ProtocolMessage::Csq(query));
        } else if chart[id].evaluates_guard {
            self.task = Task::Test(id);
        } else {
            self.send(UP, ProtocolMessage::Bid(shared.parcels.fill(self.bids, id)));
        }
    }

    /// Evaluates a guard, and any that are next after it: `select` would pick this model again.
    #[inline(never)]
    fn test(&mut self, mut transition: TransitionId, shared: &mut Shared) {
        loop {
            let mut evaluator = Evaluator::new(&shared.chart, &mut shared.data);
            match shared.chart[transition].guard.map_or(Truth::True, |guard| evaluator.test(guard))
            {
                Truth::True => {
                    return self.send(
                        UP,
                        ProtocolMessage::Bid(shared.parcels.fill(self.bids, transition)),
                    );
                }
                Truth::False => self.pass_over(transition, Obstacle::GuardIsFalse, shared),
                Truth::Failed => {
                    shared.watchdog.note_failed_guard(transition);
                    self.pass_over(transition, Obstacle::GuardFailed, shared);
                }
            }
            let Task::Test(next) = self.task else { return };
            transition = next;
        }
    }

    fn pass_over(&mut self, transition: TransitionId, obstacle: Obstacle, shared: &mut Shared) {
        if shared.data.journal.is_on() {
            shared.obstacles.note(transition, obstacle);
        }
        self.search(transition.0 + 1, shared);
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, shared: &mut Shared) {
        self.in_scope = true;
        let own = &shared.chart[self.state];
        shared.audible.add(own.takes);
        lifecycle::enter(&shared.chart, &mut shared.data, self.state);
        if !own.timers().is_empty() {
            self.start_timers(shared);
        }
    }

    /// Enters by the default transitions of `owners`, whose actions follow the state's own.
    fn enter_by(&mut self, owners: &[StateId], shared: &mut Shared) {
        self.enter(shared);
        for default in owners.iter().filter_map(|owner| shared.chart[*owner].default.as_ref()) {
            actions::execute(&shared.chart, &mut shared.data, &default.actions);
        }
    }

    #[inline(never)]
    fn start_timers(&mut self, Shared { chart, data, .. }: &mut Shared) {
        let (now, state) = (data.now(), &chart[self.state]);
        let timers = state.timers().iter().filter_map(|id| {
            let due = now + lifecycle::timer(chart, data, *id)?;
            trace::timer_set(&state.id, due);
            Some((due, *id))
        });
        self.agenda().start_timers(now, timers);
    }

    pub(super) fn timers(&self) -> &[(Time, TransitionId)] {
        self.agenda.as_ref().map_or(&[], |agenda| &agenda.timers)
    }

    #[inline(always)]
    pub(super) fn exit(&mut self, shared: &mut Shared) {
        shared.audible.remove(shared.chart[self.state].takes);
        lifecycle::exit(&shared.chart, &mut shared.data, self.state);
        self.in_scope = false;
        if let Some(agenda) = &mut self.agenda {
            agenda.cancel_timers();
        }
    }

    #[inline]
    pub(super) fn port_toward(&self, address: StateId, chart: &Statechart) -> Port {
        if chart.tree.contains(self.state, address) {
            down(chart.tree.position_toward(self.state, address))
        } else {
            UP
        }
    }

    /// Most models never need an agenda, so it is made on first use.
    pub(super) fn agenda(&mut self) -> &mut Agenda {
        self.agenda.get_or_insert_default()
    }

    /// Whether messages wait in the agenda.
    #[inline]
    pub(super) fn has_messages_to_forward(&self) -> bool {
        self.agenda.as_ref().is_some_and(|agenda| agenda.time_advance() == Time::ZERO)
    }
}
