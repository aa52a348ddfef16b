//! The memory for what does not fit into a message: lists, mail and an offer's address.
//!
//! A message carries a handle, and a model reads only what it has been handed. That keeps
//! messages small and free of allocation; it is transport, not shared state.

use std::ops::Range;

use harelay_model::{Mask, StateId, Statechart, TransitionId, TriggerKey};
use slab::Slab;

use crate::mail::Mail;

/// A list of states, which lasts until the next offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct States(u32);

impl States {
    pub(super) const NONE: Self = Self(u32::MAX);
}

/// The enabled transitions of a state and its descendants, in the order of their atomic states,
/// and the *vacancy*: the place of the first atomic state that has found none. Bids last until
/// the next offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bids(u32);

impl Bids {
    /// Only a vacancy.
    pub(super) const NONE: Self = Self(u32::MAX);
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
            // Most charts never need more room than this.
            bid_lists: Vec::with_capacity(1),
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
        let places = indices(&self.bid_list(deferrals).transitions);
        self.transitions[places].sort_unstable_by_key(|deferral| chart[*deferral].source);
    }

    pub(super) fn deferrals(&self) -> Bids {
        self.deferrals
    }

    /// Whether a state inside `state` defers the offer, and so overrides the transitions of `state`.
    #[inline]
    pub(super) fn is_deferred_inside(&self, state: StateId, chart: &Statechart) -> bool {
        if self.deferrals.0 == Bids::NONE.0 {
            return false;
        }
        let deferrals = self.transitions(self.deferrals);
        let first_after = deferrals.partition_point(|deferral| chart[*deferral].source <= state);
        deferrals.get(first_after).is_some_and(|next| chart[*next].source < chart[state].end)
    }

    pub(super) fn audience(&self) -> StateId {
        self.audience
    }

    /// Whether `state`, or a state inside it, might take the offer. If not, it need not be sent.
    #[inline]
    pub(super) fn offer_concerns(&self, state: StateId, chart: &Statechart) -> bool {
        chart[state].listens.meets(self.offered)
            && (self.audience == StateId::ROOT || chart.tree.are_nested(self.audience, state))
    }

    /// Whether a state that has the offer may take it, or only passes it on to its audience.
    #[inline]
    pub(super) fn offer_is_for(&self, state: StateId) -> bool {
        state >= self.audience
    }

    /// Writes a list of states, in document order.
    #[inline]
    pub(super) fn list(&mut self, states: &[StateId]) -> States {
        let start = self.states.len();
        if let [only] = states {
            self.states.push(*only);
        } else {
            self.states.extend_from_slice(states);
            self.states[start..].sort_unstable();
        }
        self.add_states(start as u32..self.states.len() as u32)
    }

    /// All the states that were listed from `first` to `last`, as one list.
    pub(super) fn list_between(&mut self, first: States, last: States) -> States {
        self.add_states(
            self.state_lists[first.0 as usize].start..self.state_lists[last.0 as usize].end,
        )
    }

    #[inline]
    fn add_states(&mut self, range: Range<u32>) -> States {
        self.state_lists.push(range);
        States(self.state_lists.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn states(&self, list: States) -> &[StateId] {
        self.state_lists.get(list.0 as usize).map_or(&[], |range| &self.states[indices(range)])
    }

    #[inline]
    pub(super) fn transitions(&self, bids: Bids) -> &[TransitionId] {
        &self.transitions[indices(&self.bid_list(bids).transitions)]
    }

    #[inline]
    pub(super) fn has_vacancy(&self, bids: Bids) -> bool {
        self.bid_list(bids).vacancy.is_some()
    }

    /// The bids with `transition` in their vacancy.
    #[inline]
    pub(super) fn fill(&mut self, bids: Bids, transition: TransitionId) -> Bids {
        let start = self.transitions.len() as u32;
        match self.bid_lists.get(bids.0 as usize) {
            None => self.transitions.push(transition),
            Some(BidList { transitions, vacancy }) => {
                self.transitions.extend_from_within(indices(transitions));
                self.transitions.insert((start + vacancy.unwrap_or(0)) as usize, transition);
            }
        }
        self.add_bids(start, None)
    }

    /// The bids of several regions as one, which keeps only the first vacancy.
    pub(super) fn join(&mut self, regions: impl Iterator<Item = Bids>) -> Bids {
        let start = self.transitions.len() as u32;
        let mut first_vacancy: Option<u32> = None;
        for bids in regions {
            let BidList { transitions, vacancy } = self.bid_list(bids);
            first_vacancy =
                first_vacancy.or(vacancy.map(|at| self.transitions.len() as u32 - start + at));
            self.transitions.extend_from_within(indices(&transitions));
        }
        self.add_bids(start, first_vacancy)
    }

    #[inline]
    fn add_bids(&mut self, start: u32, vacancy: Option<u32>) -> Bids {
        self.bid_lists.push(BidList { transitions: start..self.transitions.len() as u32, vacancy });
        Bids(self.bid_lists.len() as u32 - 1)
    }

    #[inline]
    fn bid_list(&self, bids: Bids) -> BidList {
        self.bid_lists
            .get(bids.0 as usize)
            .cloned()
            .unwrap_or(BidList { transitions: 0..0, vacancy: Some(0) })
    }
}

#[inline]
fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
