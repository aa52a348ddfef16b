//! The deadlines of the timers and the delayed events.

use super::Index;
use super::{DELAYED, TIMERS};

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
