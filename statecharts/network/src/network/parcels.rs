//! The memory for what does not fit into a message: lists, mail and an offer's address.
//!
//! A message carries a handle, and a model reads only what it has been handed. That keeps
//! messages small and free of allocation; it is transport, not shared state.

use std::ops::Range;

use harelay_model::{Mask, StateId, Statechart, TransitionId, TriggerKey};
use slab::Slab;

use crate::mail::Mail;

/// A handle with this bit is the number of a list. One without it is the only item itself, as most are.
const LIST: u32 = 1 << 31;

/// The states that α is to enter, in document order. They last until the next offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets(StateId);

impl Targets {
    pub(super) const NONE: Self = Self(StateId(u32::MAX));
}

/// The atomic states that χ has left in a part of the chart, as the place of the first among all that
/// have been left since the last offer. χ visits one part at a time, so the others follow it there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Left(u32);

/// The enabled transitions of a state and its descendants, in the order of their atomic states,
/// and the *vacancy*: the place of the first atomic state that has found none. Bids last until
/// the next offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bids(TransitionId);

impl Bids {
    /// Only a vacancy.
    pub(super) const NONE: Self = Self(TransitionId(u32::MAX));

    /// Whether these are one transition, and no vacancy.
    #[inline]
    pub(super) fn is_single(self) -> bool {
        self.0.0 < LIST
    }
}

#[derive(Clone)]
struct BidList {
    transitions: Range<u32>,
    vacancy: Option<u32>,
}

/// A piece of [`Mail`] in transit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parcel(u32);

pub(crate) struct Parcels {
    /// Where the offer under way might be taken.
    offered: Mask,
    /// Only this state and its descendants hear that offer.
    audience: StateId,
    /// With `h:deferral="uml"`, the bids of the states that defer the event, in document order.
    deferrals: Bids,
    states: Vec<StateId>,
    state_lists: Vec<Range<u32>>,
    transitions: Vec<TransitionId>,
    bid_lists: Vec<BidList>,
    mail: Slab<Mail>,
}

impl Parcels {
    pub(super) fn new() -> Self {
        Self {
            offered: Mask::default(),
            audience: StateId::ROOT,
            deferrals: Bids::NONE,
            states: Vec::new(),
            state_lists: Vec::new(),
            transitions: Vec::new(),
            bid_lists: Vec::new(),
            // Most charts never need more room than this.
            mail: Slab::with_capacity(1),
        }
    }

    #[inline]
    pub(crate) fn wrap(&mut self, mail: Mail) -> Parcel {
        Parcel(self.mail.insert(mail) as u32)
    }

    #[inline]
    pub(crate) fn unwrap(&mut self, parcel: Parcel) -> Mail {
        self.mail.remove(parcel.0 as usize)
    }

    /// Addresses a new offer, and takes back the lists of the last.
    #[inline]
    pub(super) fn address_offer(&mut self, key: TriggerKey, audience: StateId, chart: &Statechart) {
        (self.offered, self.audience) = (chart.triggers.offered(key), audience);
        self.deferrals = Bids::NONE;
        self.states.clear();
        self.state_lists.clear();
        self.transitions.clear();
        self.bid_lists.clear();
    }

    /// Addresses an event to the audience that has just answered with these `deferrals` for it.
    pub(super) fn address_deferred(
        &mut self,
        key: TriggerKey,
        deferrals: Bids,
        chart: &Statechart,
    ) {
        (self.offered, self.deferrals) = (chart.triggers.offered(key), deferrals);
        if let Some(list) = self.bid_list(deferrals) {
            let places = indices(&list.transitions);
            self.transitions[places].sort_unstable_by_key(|deferral| chart[*deferral].source);
        }
    }

    pub(super) fn deferrals(&self) -> Bids {
        self.deferrals
    }

    /// Whether a state inside `state` defers the offer, and so overrides the transitions of `state`.
    #[inline]
    pub(super) fn is_deferred_inside(&self, state: StateId, chart: &Statechart) -> bool {
        if self.deferrals == Bids::NONE {
            return false;
        }
        let deferrals = self.transitions(&self.deferrals);
        let first_after = deferrals.partition_point(|deferral| chart[*deferral].source <= state);
        deferrals.get(first_after).is_some_and(|next| chart[*next].source < chart[state].end)
    }

    /// Where the offer under way might be taken.
    #[inline]
    pub(super) fn offered(&self) -> Mask {
        self.offered
    }

    pub(super) fn audience(&self) -> StateId {
        self.audience
    }

    /// Whether `state`, or a state inside it, might take the offer. If not, it need not be sent.
    #[inline(always)]
    pub(super) fn offer_concerns(&self, state: StateId, chart: &Statechart) -> bool {
        chart[state].listens.meets(self.offered)
            && (self.audience == StateId::ROOT || chart.tree.are_nested(self.audience, state))
    }

    /// Whether a state that has the offer may take it, or only passes it on to its audience.
    #[inline]
    pub(super) fn offer_is_for(&self, state: StateId) -> bool {
        state >= self.audience
    }

    #[inline]
    pub(super) fn targets(&mut self, states: &[StateId]) -> Targets {
        match states {
            [only] => Targets(*only),
            _ => self.list_targets(states),
        }
    }

    fn list_targets(&mut self, states: &[StateId]) -> Targets {
        let start = self.states.len();
        self.states.extend_from_slice(states);
        self.states[start..].sort_unstable();
        self.state_lists.push(start as u32..self.states.len() as u32);
        Targets(StateId(LIST + self.state_lists.len() as u32 - 1))
    }

    /// The first of the targets that comes after `state` in the document.
    #[inline]
    pub(super) fn target_after(&self, targets: Targets, state: StateId) -> Option<StateId> {
        match targets.0.0.checked_sub(LIST) {
            None => (targets.0 > state).then_some(targets.0),
            Some(list) => self.listed_after(list, state),
        }
    }

    fn listed_after(&self, list: u32, state: StateId) -> Option<StateId> {
        let targets = &self.states[indices(self.state_lists.get(list as usize)?)];
        targets.get(targets.partition_point(|target| *target <= state)).copied()
    }

    /// Notes that an atomic state is being left.
    #[inline]
    pub(super) fn leave(&mut self, state: StateId) -> Left {
        let place = self.states.len() as u32;
        self.states.push(state);
        Left(place)
    }

    /// The atomic states of a χ* that has just come.
    #[inline]
    pub(super) fn left(&self, left: Left) -> &[StateId] {
        &self.states[left.0 as usize..]
    }

    #[inline]
    pub(super) fn transitions<'a>(&'a self, bids: &'a Bids) -> &'a [TransitionId] {
        if bids.is_single() {
            return std::slice::from_ref(&bids.0);
        }
        self.bid_list(*bids).map_or(&[], |list| &self.transitions[indices(&list.transitions)])
    }

    #[inline]
    pub(super) fn has_vacancy(&self, bids: Bids) -> bool {
        !bids.is_single() && self.bid_list(bids).is_none_or(|list| list.vacancy.is_some())
    }

    /// The bids with `transition` in their vacancy.
    #[inline]
    pub(super) fn fill(&mut self, bids: Bids, transition: TransitionId) -> Bids {
        if bids == Bids::NONE { Bids(transition) } else { self.fill_list(bids, transition) }
    }

    fn fill_list(&mut self, bids: Bids, transition: TransitionId) -> Bids {
        let start = self.transitions.len() as u32;
        let vacancy = self.append(bids).expect("only a vacancy is filled");
        self.transitions.insert(vacancy as usize, transition);
        self.add_bids(start, None)
    }

    /// The bids of several regions as one, which keeps only the first vacancy.
    pub(super) fn join(&mut self, regions: impl Iterator<Item = Bids>) -> Bids {
        let start = self.transitions.len() as u32;
        let mut first_vacancy: Option<u32> = None;
        for bids in regions {
            first_vacancy = first_vacancy.or(self.append(bids));
        }
        self.add_bids(start, first_vacancy.map(|place| place - start))
    }

    /// Copies bids to the end of all transitions, and returns the place of their vacancy there.
    #[inline]
    fn append(&mut self, bids: Bids) -> Option<u32> {
        let start = self.transitions.len() as u32;
        if bids.is_single() {
            self.transitions.push(bids.0);
            return None;
        }
        let Some(BidList { transitions, vacancy }) = self.bid_list(bids).cloned() else {
            return Some(start);
        };
        self.transitions.extend_from_within(indices(&transitions));
        Some(start + vacancy?)
    }

    #[inline]
    fn add_bids(&mut self, start: u32, vacancy: Option<u32>) -> Bids {
        self.bid_lists.push(BidList { transitions: start..self.transitions.len() as u32, vacancy });
        Bids(TransitionId(LIST + self.bid_lists.len() as u32 - 1))
    }

    /// The list that a handle stands for; `None` for a single transition, and for [`Bids::NONE`].
    #[inline]
    fn bid_list(&self, bids: Bids) -> Option<&BidList> {
        self.bid_lists.get(bids.0.0.checked_sub(LIST)? as usize)
    }
}

#[inline]
fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
