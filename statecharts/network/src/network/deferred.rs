//! The events that states hold by `h:defer`.

use std::collections::VecDeque;

use harelay_model::StateId;
use smallvec::SmallVec;

use crate::envelope::Envelope;

#[derive(Clone, Debug, Default)]
pub(super) struct Deferred {
    held: Vec<Entry>,
    /// The events that are to be offered again, the oldest first.
    released: VecDeque<Entry>,
    next_number: u64,
    /// The number of the event under way, if it has been held before.
    current: Option<u64>,
}

#[derive(Clone, Debug)]
struct Entry {
    /// An event keeps its place among the others, however often it is held.
    number: u64,
    holders: SmallVec<[StateId; 2]>,
    envelope: Envelope,
}

impl Deferred {
    pub(super) fn len(&self) -> usize {
        self.held.len() + self.released.len()
    }

    /// Holds the event under way until one of the `holders` is left.
    pub(super) fn hold(&mut self, envelope: Envelope, holders: impl Iterator<Item = StateId>) {
        self.next_number += 1;
        let number = self.current.take().unwrap_or(self.next_number);
        self.held.push(Entry { number, holders: holders.collect(), envelope });
    }

    /// The events that are held, the oldest first, each with its holders.
    pub(super) fn held(&self) -> impl Iterator<Item = (&Envelope, &[StateId])> {
        let mut held: Vec<&Entry> = self.held.iter().collect();
        held.sort_unstable_by_key(|entry| entry.number);
        held.into_iter().map(|entry| (&entry.envelope, &entry.holders[..]))
    }

    /// Notes that the event under way is not held.
    #[inline]
    pub(super) fn pass(&mut self) {
        self.current = None;
    }

    pub(super) fn release(&mut self, holder: StateId) {
        self.release_if(|entry| entry.holders.contains(&holder));
    }

    pub(super) fn release_all(&mut self) {
        self.release_if(|_| true);
    }

    /// Releases the events that an upgrade has left without a holder.
    pub(super) fn release_unheld(&mut self) {
        self.release_if(|entry| entry.holders.is_empty());
    }

    fn release_if(&mut self, is_released: impl FnMut(&mut Entry) -> bool) {
        self.released.extend(self.held.extract_if(.., is_released));
        self.released.make_contiguous().sort_unstable_by_key(|entry| entry.number);
    }

    #[inline]
    pub(super) fn take_released(&mut self) -> Option<Envelope> {
        let Entry { number, envelope, .. } = self.released.pop_front()?;
        self.current = Some(number);
        Some(envelope)
    }
}
