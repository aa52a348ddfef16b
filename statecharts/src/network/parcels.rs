//! The memory for what does not fit into a message: lists and events.
//!
//! A message carries a handle, and a model reads only what it has been handed. That keeps
//! messages small and free of allocation; it is transport, not shared state.

use std::ops::Range;

use slab::Slab;

use super::message::Bids;
use crate::chart::{StateId, TransitionId};
use crate::event::Envelope;

/// A list of states or of transitions. It lasts until the next offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct List {
    start: u32,
    end: u32,
}

impl List {
    pub(super) const EMPTY: Self = Self { start: 0, end: 0 };

    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub(super) fn len(self) -> u32 {
        self.end - self.start
    }

    #[inline]
    pub(super) fn split_at(self, count: u32) -> (Self, Self) {
        let middle = self.start + count;
        (Self { end: middle, ..self }, Self { start: middle, ..self })
    }

    /// This list and the one that was written right after it, as one.
    #[inline]
    pub(super) fn followed_by(self, next: Self) -> Self {
        debug_assert!(self.len() == 0 || self.end == next.start);
        if self.len() == 0 { next } else { Self { end: next.end, ..self } }
    }
}

/// An event in transit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parcel(u32);

#[derive(Default)]
pub(crate) struct Parcels {
    states: Vec<StateId>,
    transitions: Vec<TransitionId>,
    events: Slab<Envelope>,
}

impl Parcels {
    #[inline]
    pub(crate) fn wrap(&mut self, envelope: Envelope) -> Parcel {
        Parcel(self.events.insert(envelope) as u32)
    }

    #[inline]
    pub(crate) fn unwrap(&mut self, parcel: Parcel) -> Envelope {
        self.events.remove(parcel.0 as usize)
    }

    #[inline]
    pub(super) fn clear_lists(&mut self) {
        self.states.clear();
        self.transitions.clear();
    }

    /// Writes a list of states, in document order.
    #[inline]
    pub(super) fn list(&mut self, states: &[StateId]) -> List {
        let start = self.states.len();
        if let [only] = states {
            self.states.push(*only);
        } else {
            self.states.extend_from_slice(states);
            self.states[start..].sort_unstable();
        }
        List { start: start as u32, end: self.states.len() as u32 }
    }

    #[inline]
    pub(super) fn states(&self, list: List) -> &[StateId] {
        &self.states[list.range()]
    }

    #[inline]
    pub(super) fn transitions(&self, list: List) -> &[TransitionId] {
        &self.transitions[list.range()]
    }

    /// The bids with `transition` in their vacancy.
    #[inline]
    pub(super) fn fill(&mut self, bids: Bids, transition: TransitionId) -> Bids {
        let start = self.transitions.len() as u32;
        if bids.transitions.len() == 0 {
            self.transitions.push(transition);
        } else {
            let (before, after) = bids.transitions.split_at(bids.vacancy);
            self.transitions.extend_from_within(before.range());
            self.transitions.push(transition);
            self.transitions.extend_from_within(after.range());
        }
        Bids {
            transitions: List { start, end: self.transitions.len() as u32 },
            vacancy: Bids::FULL,
        }
    }

    /// The bids of several regions as one, which keeps only the first vacancy.
    pub(super) fn join(&mut self, regions: impl Iterator<Item = Bids>) -> Bids {
        let start = self.transitions.len() as u32;
        let mut vacancy = Bids::FULL;
        for bids in regions {
            if vacancy == Bids::FULL && bids.vacancy != Bids::FULL {
                vacancy = self.transitions.len() as u32 - start + bids.vacancy;
            }
            self.transitions.extend_from_within(bids.transitions.range());
        }
        Bids { transitions: List { start, end: self.transitions.len() as u32 }, vacancy }
    }
}
