//! What terminals and relays have in common: a state's scope flag, transitions, actions and timers.

use harelay_engine::{Outputs, Port, Time};

use super::Shared;
use super::agenda::Agenda;
use super::message::{Bids, Message, Offer, Query, UP, down};
use super::parcels::List;
use crate::chart::{Definition, StateId, TransitionId};

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) state: StateId,
    /// Σ if true, Γ if false.
    pub(super) in_scope: bool,
    /// What it sends at its next step.
    pub(super) outbox: Outbox,
    /// What it does at its next step.
    pub(super) task: Task,
    /// The offer that it is answering.
    pub(super) offer: Offer,
    /// What its children have bid for that offer.
    pub(super) bids: Bids,
    agenda: Option<Box<Agenda>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Outbox {
    Empty,
    One(Port, Message),
    /// The offer, to each region that it concerns.
    Offers,
    /// α, to each region, with its share of the targets.
    Alphas(List),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Nothing: it waits for a message, or for its agenda.
    Wait,
    /// Nothing but to empty its outbox.
    Send,
    /// Evaluate the guard of a transition.
    Test(TransitionId),
    Exit,
    /// Run the actions of a transition.
    Act(TransitionId),
    Enter(Entry),
}

/// The way in which a state is entered, which decides whose actions follow its own.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub(super) by_initial: bool,
    /// A history that had nothing to restore.
    pub(super) by_history_default: Option<StateId>,
}

impl Node {
    pub(super) fn new(state: StateId) -> Self {
        Self {
            state,
            in_scope: false,
            outbox: Outbox::Empty,
            task: Task::Wait,
            offer: Offer::EVENTLESS,
            bids: Bids::NONE,
            agenda: None,
        }
    }

    #[inline(always)]
    pub(super) fn time_advance(&self) -> Time {
        match (self.task, &self.agenda) {
            (Task::Wait, None) => Time::INFINITY,
            (Task::Wait, Some(agenda)) => agenda.time_advance(),
            _ => Time::ZERO,
        }
    }

    /// λ, unless the outbox is one of those that only a relay has.
    #[inline(always)]
    pub(super) fn output(&self, outputs: &mut Outputs<'_, Message>) {
        if let Outbox::One(port, message) = self.outbox {
            outputs.send(port, message);
        } else if let (Task::Wait, Some(agenda)) = (self.task, &self.agenda)
            && let Some((port, message)) = agenda.next()
        {
            outputs.send(port, message);
        }
    }

    #[inline(always)]
    pub(super) fn internal(&mut self, shared: &mut Shared) {
        self.outbox = Outbox::Empty;
        match std::mem::replace(&mut self.task, Task::Wait) {
            Task::Send => {}
            Task::Exit => self.exit(shared),
            Task::Enter(entry) => self.enter(entry, shared),
            Task::Wait => self.agenda().strike_off(),
            Task::Test(transition) => self.test(transition, shared),
            Task::Act(transition) => {
                shared.data.execute(&shared.chart, &shared.chart[transition].actions)
            }
        }
    }

    #[inline(always)]
    pub(super) fn elapse(&mut self, elapsed: Time) {
        if let Some(agenda) = &mut self.agenda {
            agenda.elapse(elapsed);
        }
    }

    #[inline(always)]
    pub(super) fn send(&mut self, port: Port, message: Message) {
        self.outbox = Outbox::One(port, message);
        self.task = Task::Send;
    }

    /// δext for the messages that are addressed to one state, and that others only pass on.
    pub(super) fn receive(&mut self, message: Message, shared: &mut Shared) {
        let chart = &shared.chart;
        let address = match message {
            Message::Csq(query) => query.subject(chart),
            Message::Act(transition) | Message::Csr(Query { transition, .. }, _) => {
                chart[transition].source
            }
            _ => StateId::ROOT,
        };
        if address != self.state {
            let port = self.port_toward(address, chart);
            return match message {
                Message::Act(_) => self.send(port, message),
                _ => self.agenda().enqueue(port, message),
            };
        }
        match message {
            Message::Act(transition) => self.task = Task::Act(transition),
            Message::Csq(query) => {
                let port = self.port_toward(chart[query.transition].source, chart);
                let response = Message::Csr(query, self.in_scope);
                self.agenda().enqueue(port, response);
            }
            Message::Csr(query, true) => {
                self.pursue(Query { index: query.index + 1, ..query }, shared)
            }
            Message::Csr(query, false) => self.pass_over(query.transition, shared),
            _ => unreachable!("{message:?} is not for this state"),
        }
    }

    /// Starts to answer the offer: puts its first enabled transition into the vacancy that its
    /// children's `bids` have left.
    #[inline(always)]
    pub(super) fn bid(&mut self, bids: Bids, shared: &mut Shared) {
        if bids.vacancy == Bids::FULL || self.state < self.offer.audience {
            return self.send(UP, Message::Bid(bids));
        }
        self.bids = bids;
        self.search(shared.chart[self.state].transitions.start, shared);
    }

    /// Goes on from the transition `first`, to the next that the offer triggers.
    fn search(&mut self, first: u32, shared: &mut Shared) {
        for id in (first..shared.chart[self.state].transitions.end).map(TransitionId) {
            let transition = &shared.chart[id];
            if transition.keys.contains(self.offer.key)
                && (transition.after.is_none() || self.agenda().take_expired(id))
            {
                return self.pursue(Query { transition: id, index: 0 }, shared);
            }
        }
        self.send(UP, Message::Bid(self.bids));
    }

    /// Asks the next question on which a transition depends; with none left, bids for it.
    #[inline(always)]
    fn pursue(&mut self, query: Query, shared: &mut Shared) {
        let transition = &shared.chart[query.transition];
        if let Some(subject) = transition.queries.get(query.index as usize) {
            self.send(self.port_toward(*subject, &shared.chart), Message::Csq(query));
        } else if transition.evaluates_cond {
            self.task = Task::Test(query.transition);
        } else {
            self.send(UP, Message::Bid(shared.parcels.fill(self.bids, query.transition)));
        }
    }

    fn test(&mut self, transition: TransitionId, shared: &mut Shared) {
        if shared.chart[transition].cond.is_none_or(|cond| shared.data.holds(&shared.chart, cond)) {
            self.send(UP, Message::Bid(shared.parcels.fill(self.bids, transition)));
        } else {
            self.pass_over(transition, shared);
        }
    }

    fn pass_over(&mut self, transition: TransitionId, shared: &mut Shared) {
        shared.data.note_disabled(transition);
        self.search(transition.0 + 1, shared);
    }

    #[inline(always)]
    fn enter(&mut self, entry: Entry, shared: &mut Shared) {
        let Shared { chart, data, .. } = shared;
        let state = &chart[self.state];
        self.in_scope = true;
        data.enter(chart, self.state);
        if let Some(behaviour) = &state.behaviour
            && !behaviour.timers.is_empty()
        {
            let timers = behaviour.timers.iter();
            self.agenda()
                .start_timers(timers.filter_map(|id| Some((data.timer(chart, *id)?, *id))));
        }
        let defaults =
            entry.by_initial.then_some(self.state).into_iter().chain(entry.by_history_default);
        for default in defaults.filter_map(|owner| chart[owner].default.as_ref()) {
            data.execute(chart, &default.actions);
        }
    }

    #[inline(always)]
    fn exit(&mut self, shared: &mut Shared) {
        shared.data.exit(&shared.chart, self.state);
        self.in_scope = false;
        if let Some(agenda) = &mut self.agenda {
            agenda.cancel_timers();
        }
    }

    fn port_toward(&self, address: StateId, chart: &Definition) -> Port {
        if chart.tree.contains(self.state, address) {
            down(chart.tree.position_toward(self.state, address))
        } else {
            UP
        }
    }

    /// Most models never need one, so it is made on first use.
    fn agenda(&mut self) -> &mut Agenda {
        self.agenda.get_or_insert_default()
    }

    /// Whether it has messages to pass on.
    pub(super) fn has_errands(&self) -> bool {
        self.agenda.as_ref().is_some_and(|agenda| agenda.time_advance() == Time::ZERO)
    }
}
