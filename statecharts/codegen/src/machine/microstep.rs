//! The protocol of the network, with a call in the place of each message.
//!
//! A `floor` is a state, and a walk along a lane keeps to the states from that one on in document order.

use super::tables::{Change, Parallel, Target};
use super::{Chart, Event, HAS_NARROWCASTS, Host, Index, LANES, Link, MEMORY};
use super::{Machine, Observer, Record, State};

impl<H: Host, O: Observer> Machine<H, O> {
    /// The offer: collects the enabled transitions of the audience, or else of the whole chart.
    #[inline]
    pub(super) fn offer(&mut self, trigger: Trigger, audience: Option<State>, bids: &mut Bids) {
        match audience {
            Some(audience) if HAS_NARROWCASTS => {
                if self.run.is_in(audience) {
                    self.offer_from(audience, trigger, bids);
                }
            }
            _ if self.goes_outer_first(trigger) => {
                if !bids.fill(0, self.document_bid(trigger)) {
                    self.offer_from(self.run.chart.first_state(), trigger, bids);
                }
            }
            _ => {
                if let Some(vacancy) = self.offer_from(self.run.chart.first_state(), trigger, bids)
                {
                    bids.fill(vacancy, self.document_bid(trigger));
                }
            }
        }
    }

    /// Offers to the states from `floor` on, and returns the vacancy: the place in `bids` of the first atomic state that has found none.
    #[inline(always)]
    fn offer_from(&mut self, floor: State, trigger: Trigger, bids: &mut Bids) -> Option<usize> {
        let pivot = self.run.chart.pivot(self.run.lanes[self.run.chart.lane(floor)]?, floor);
        if self.goes_outer_first(trigger)
            && bids.fill(bids.len, self.outer_bid(floor, pivot, trigger))
        {
            return None;
        }
        let vacancy = match self.run.chart.parallel(pivot) {
            Some(parallel) => self.offer_to_regions(&parallel, trigger, bids)?,
            None => bids.len,
        };
        let mut next = if self.goes_outer_first(trigger) { None } else { Some(pivot) };
        while let Some(state) = next {
            if bids.fill(vacancy, self.state_bid(state, trigger)) {
                return None;
            }
            next = self.run.chart.node(state).bidder.filter(|above| *above >= floor);
        }
        Some(vacancy)
    }

    #[inline]
    fn goes_outer_first(&self, trigger: Trigger) -> bool {
        self.run.chart.outer_first() && !matches!(trigger, Trigger::Untaken(_))
    }

    #[inline]
    fn state_bid(&mut self, state: State, trigger: Trigger) -> Option<Index> {
        if self.is_deferred_inside(Some(state), trigger) { None } else { self.bid(state, trigger) }
    }

    #[inline]
    fn document_bid(&mut self, trigger: Trigger) -> Option<Index> {
        if self.is_deferred_inside(None, trigger) { None } else { self.root_bid(trigger) }
    }

    /// Whether a state inside `outer` defers the event, and so overrides the transitions of `outer`.
    #[inline]
    fn is_deferred_inside(&mut self, outer: Option<State>, trigger: Trigger) -> bool {
        let (true, Trigger::On(event)) = (self.run.chart.defers_as_in_uml(), trigger) else {
            return false;
        };
        for lane in 0..LANES {
            let mut next = self.run.atomic_state(lane);
            while let Some(state) =
                next.filter(|state| self.run.chart.is_inside(Some(*state), outer))
            {
                if self.bid(state, Trigger::Untaken(event)).is_some() {
                    return true;
                }
                next = self.run.chart.node(state).parent;
            }
        }
        false
    }

    fn outer_bid(&mut self, floor: State, state: State, trigger: Trigger) -> Option<Index> {
        let above = self.run.chart.node(state).bidder.filter(|above| *above >= floor);
        above
            .and_then(|up| self.outer_bid(floor, up, trigger))
            .or_else(|| self.state_bid(state, trigger))
    }

    fn offer_to_regions(
        &mut self,
        parallel: &Parallel,
        trigger: Trigger,
        bids: &mut Bids,
    ) -> Option<usize> {
        let (mut vacancy, mut bidders): (Option<usize>, usize) = (None, 0);
        for nth in 0..parallel.regions.len() {
            let before = bids.len;
            let found = self.offer_from(self.run.regions.nth(parallel, nth), trigger, bids);
            vacancy = vacancy.or(found);
            bidders += usize::from(bids.len > before);
        }
        if bidders > 1 && !matches!(trigger, Trigger::Untaken(_)) {
            self.run.regions.note_contest(parallel);
        }
        vacancy
    }

    #[inline]
    pub(super) fn microstep(&mut self, winners: &[Index]) {
        if !self.run.may_step() {
            return;
        }
        if self.run.chart.acts_before_exit() {
            self.act(winners);
        }
        for winner in winners.iter().rev() {
            if self.run.chart.first_target(*winner).is_some() {
                self.leave(self.run.chart.transition(*winner).change.first);
            }
        }
        if !self.run.chart.acts_before_exit() {
            self.act(winners);
        }
        for winner in winners {
            if let Some(state) = self.run.chart.first_target(*winner) {
                let Change { first, targets, .. } =
                    self.run.chart.transition(*winner).change.clone();
                let history = if MEMORY > 0 { targets[0].history } else { None };
                self.enter(first, Target { state, history }, Aim::Targets(targets));
                self.run.expire_instant_timers();
                if self.run.chart.defers_as_in_uml() {
                    self.run.has_moved = true;
                }
            }
        }
        self.run.regions.end_microstep(&self.run.chart);
    }

    #[inline]
    fn act(&mut self, winners: &[Index]) {
        for winner in winners {
            self.observe(Record::Transition(self.run.chart.transition(*winner).line));
            self.on_transition(*winner);
        }
    }

    /// χ: leaves the active states from `floor` on that share its parent, and all inside them.
    #[inline(always)]
    pub(super) fn leave(&mut self, floor: State) {
        let lane = self.run.chart.lane(floor);
        let Some(atomic) = self.run.lanes[lane] else { return };
        let pivot = self.run.chart.pivot(atomic, floor);
        self.run.remember(floor, pivot);
        if let Some(parallel) = self.run.chart.parallel(pivot) {
            self.leave_regions(&parallel);
        }
        let mut next = Some(pivot);
        while let Some(state) = next {
            self.run.lanes[lane] = Some(state);
            self.observe(Record::Exit(state));
            self.on_exit(state);
            for timer in self.run.chart.timers(state) {
                self.run.stop_timer(timer);
            }
            next = self.run.chart.next_above(state, floor, O::WATCHES);
        }
        self.run.lanes[lane] = self.run.chart.node(floor).parent;
    }

    fn leave_regions(&mut self, parallel: &Parallel) {
        for nth in (0..parallel.regions.len()).rev() {
            self.leave(self.run.regions.nth(parallel, nth));
        }
    }

    /// α: enters the states from `floor` down to `goal`, and on to atomic states.
    #[inline(always)]
    pub(super) fn enter(&mut self, mut floor: State, mut goal: Target, mut aim: Aim) {
        let mut has_entered = false;
        loop {
            let pivot = self.run.chart.pivot(goal.state, floor);
            // Only the state of a history can be active already.
            if MEMORY == 0 || pivot >= floor {
                self.arrive(floor, pivot);
                has_entered = true;
            }
            let history = if MEMORY > 0 && pivot == goal.state { goal.history } else { None };
            if let Some(history) = history {
                aim = self.run.recall(history);
                if has_entered && matches!(aim, Aim::Targets(_)) {
                    self.on_history_default(history);
                }
            }
            if let Some(parallel) = self.run.chart.parallel(pivot) {
                return self.enter_regions(&parallel, &aim);
            }
            let Some((first, initial)) = self.run.chart.compound(pivot) else { return };
            if history.is_none() {
                self.on_initial(pivot);
                aim = Aim::Targets(initial);
            }
            (floor, goal) = (first, self.run.goal(&aim, pivot));
        }
    }

    fn enter_regions(&mut self, parallel: &Parallel, aim: &Aim) {
        for nth in 0..parallel.regions.len() {
            let region = self.run.regions.nth(parallel, nth);
            self.enter(region, self.run.goal(aim, region), aim.clone());
        }
    }

    /// Enters `state`, after its ancestors from `floor` on.
    #[inline(always)]
    fn arrive(&mut self, floor: State, mut state: State) {
        let mut waiting: usize = 0;
        while let Some(above) = self.run.chart.next_above(state, floor, O::WATCHES) {
            self.run.path[waiting] = state;
            (state, waiting) = (above, waiting + 1);
        }
        loop {
            self.run.lanes[self.run.chart.lane(state)] = Some(state);
            self.observe(Record::Enter(state));
            self.on_entry(state);
            for timer in self.run.chart.timers(state) {
                if let Some(after) = self.timer_delay(timer) {
                    self.run.start_timer(timer, after);
                }
            }
            let Some(next) = waiting.checked_sub(1) else { return };
            (state, waiting) = (self.run.path[next], next);
        }
    }
}

/// What an offer carries.
#[derive(Clone, Copy)]
pub(super) enum Trigger {
    Eventless,
    On(Event),
    /// An event that no transition has taken, for the states that defer it.
    Untaken(Event),
}

/// Where α is going.
#[derive(Clone)]
pub(super) enum Aim {
    Targets(Link<[Target]>),
    /// To what this history has recorded.
    Memory(Index),
}

/// Transitions, in the order of the atomic states that they were found for.
pub(super) struct Bids {
    pub(super) items: [Index; LANES],
    pub(super) len: usize,
}

impl Bids {
    pub(super) const NONE: Self = Self { items: [0; LANES], len: 0 };

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(super) fn as_slice(&self) -> &[Index] {
        &self.items[..self.len]
    }

    /// Puts a bid into a vacancy, and says whether there was a bid.
    #[inline]
    fn fill(&mut self, vacancy: usize, bid: Option<Index>) -> bool {
        let Some(bid) = bid else { return false };
        if vacancy < self.len {
            self.items.copy_within(vacancy..self.len, vacancy + 1);
        }
        self.items[vacancy] = bid;
        self.len += 1;
        true
    }

    /// Keeps the winners. Of two that could leave the same state the earlier wins, unless the
    /// later one's source lies inside the earlier one's.
    #[inline]
    pub(super) fn settle(&mut self, chart: &Chart) {
        if LANES == 1 {
            return;
        }
        // The winners are apart and in order, so a bid can meet only the last two that have targets.
        let mut recent: [Option<usize>; 2] = [None, None];
        for place in 0..core::mem::take(&mut self.len) {
            let bid = chart.transition(self.items[place]);
            let winner = |place: usize| chart.transition(self.items[place]);
            if !bid.change.targets.is_empty() {
                let meets = |place: &usize| bid.conflicts_with(winner(*place));
                match recent[1].filter(meets) {
                    None => recent[0] = recent[1],
                    Some(last)
                        if !recent[0].as_ref().is_some_and(meets)
                            && chart.is_inside(bid.source, winner(last).source) =>
                    {
                        self.items.copy_within(last + 1..self.len, last);
                        self.len -= 1;
                    }
                    _ => continue,
                }
                recent[1] = Some(self.len);
            }
            self.items[self.len] = self.items[place];
            self.len += 1;
        }
    }
}
