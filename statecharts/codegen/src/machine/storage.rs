//! Containers of a fixed size.

use super::Index;
use super::{DELAYED, TIMERS};

/// A ring buffer.
pub(super) struct Queue<T, const N: usize> {
    pub(super) items: [Option<T>; N],
    pub(super) first: usize,
    pub(super) len: usize,
}

impl<T: Copy, const N: usize> Queue<T, N> {
    pub(super) const EMPTY: Self = Self { items: [None; N], first: 0, len: 0 };

    #[inline]
    pub(super) fn len(&self) -> usize {
        if N == 0 { 0 } else { self.len }
    }

    #[inline]
    pub(super) fn slot(&mut self, place: usize) -> &mut Option<T> {
        let index = self.first + place;
        &mut self.items[if index < N { index } else { index - N }]
    }

    /// Adds an item, and says whether there was room for it.
    #[inline]
    pub(super) fn push(&mut self, item: T) -> bool {
        let has_room = self.len() < N;
        if has_room {
            *self.slot(self.len) = Some(item);
            self.len += 1;
        }
        has_room
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        self.len = self.len().checked_sub(1)?;
        let item = self.slot(0).take();
        self.first = if self.len == 0 || self.first + 1 == N { 0 } else { self.first + 1 };
        item
    }

    pub(super) fn remove(&mut self, place: usize) {
        for place in (0..place).rev() {
            *self.slot(place + 1) = *self.slot(place);
        }
        self.pop();
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [Option<T>] {
        while self.first + self.len > N {
            let last = self.items[N - 1];
            self.items.copy_within(..N - 1, 1);
            self.items[0] = last;
            self.first = (self.first + 1) % N;
        }
        &mut self.items[self.first..][..self.len]
    }
}

/// A slot for each `h:after`, and then one for each delayed event.
const SLOTS: usize = TIMERS + DELAYED;
const LEAVES: usize = SLOTS.next_power_of_two();

/// Slots that may have a deadline, as a tournament: a change replays only the matches of its slot.
pub(super) struct Deadlines {
    /// The key of each slot, and one more that is never due. That one stands for the leaves that have no slot.
    pub(super) keys: [Key; SLOTS + 1],
    /// Match `m` is between `2m` and `2m + 1`, where `LEAVES + s` is slot `s`. The final is 1.
    pub(super) winners: [Index; LEAVES],
}

/// A deadline in nanoseconds. Of two that are equal, the one with the lower number is the sooner.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) due: u64,
    pub(super) number: u64,
}

impl Key {
    pub(super) const NEVER: Self = Self { due: u64::MAX, number: u64::MAX };

    #[inline]
    pub(super) fn rank(self) -> u128 {
        u128::from(self.due) << 64 | u128::from(self.number)
    }
}

impl Deadlines {
    pub(super) const NONE: Self =
        Self { keys: [Key::NEVER; SLOTS + 1], winners: [SLOTS as Index; LEAVES] };

    /// The time and the slot of the soonest deadline.
    #[inline]
    pub(super) fn soonest(&self) -> Option<(u64, usize)> {
        let slot = self.winner(1);
        Some((self.keys[slot].due, slot)).filter(|(due, _)| SLOTS > 0 && *due < Key::NEVER.due)
    }

    pub(super) fn set(&mut self, slot: usize, key: Key) {
        self.keys[slot] = key;
        let (mut best, mut lowest) = (slot, key.rank());
        for level in 0..LEAVES.ilog2() {
            let round = (LEAVES + slot) >> level;
            let rival = self.winner(round ^ 1);
            let rank = self.keys[rival].rank();
            let is_beaten = rank < lowest;
            best = core::hint::select_unpredictable(is_beaten, rival, best);
            lowest = core::hint::select_unpredictable(is_beaten, rank, lowest);
            if best != slot && best == self.winners[round / 2] as usize {
                // The match has the winner that it had, and so have all the later ones.
                return;
            }
            self.winners[round / 2] = best as Index;
        }
    }

    #[inline]
    fn winner(&self, round: usize) -> usize {
        if round < LEAVES { self.winners[round] as usize } else { SLOTS.min(round - LEAVES) }
    }
}
