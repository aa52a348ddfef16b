//! `h:after` timers and delayed events.

use super::deadlines::{Deadlines, Key};
use super::queue::Queue;
use super::run::{Letter, Run};
use super::{DELAYED, Duration, Error, Index, Output, SEND_IDS, TIMERS};

/// What a `<send>` with a delay will do.
#[derive(Clone, Copy)]
pub(super) enum Parcel {
    Own(Letter),
    Output(Output),
}

/// The deadlines and the delayed events. Cancelling marks an id, and its events give up their slots when they are
/// next to come, or when a slot is needed.
pub(super) struct Timers {
    pub(super) deadlines: Deadlines,
    /// The events, each with its send id, if a `<cancel>` names that.
    slots: [Option<(Parcel, Option<Index>)>; DELAYED],
    /// The slots that have been used and are free again, and how many have ever been used.
    free: Queue<Index, DELAYED>,
    used: usize,
    /// Events that are due together go by their numbers, after the `h:after` timers.
    next_number: u64,
    first_live_number: [u64; SEND_IDS],
}

impl Timers {
    pub(super) const NONE: Self = Self {
        deadlines: Deadlines::NONE,
        slots: [None; DELAYED],
        free: Queue::EMPTY,
        used: 0,
        next_number: TIMERS as u64,
        first_live_number: [0; SEND_IDS],
    };
}

impl Run {
    pub(super) fn start_timer(&mut self, timer: usize, after: u64) {
        let due = self.now.saturating_add(after);
        self.timers.deadlines.set(timer, Key { due, number: timer as u64 });
    }

    pub(super) fn stop_timer(&mut self, timer: usize) {
        self.has_expired[timer] = false;
        if self.timers.deadlines.keys[timer].due < Key::NEVER.due {
            self.timers.deadlines.set(timer, Key::NEVER);
            self.drop_cancelled();
        }
    }

    /// The first `h:after` timer that is due.
    #[inline]
    pub(super) fn due_timer(&self) -> Option<usize> {
        self.due_slot().filter(|slot| *slot < TIMERS)
    }

    pub(super) fn send_later(&mut self, delay: Duration, id: Option<Index>, parcel: Parcel) {
        if self.timers.used == DELAYED && self.timers.free.len() == 0 {
            for slot in 0..DELAYED {
                self.drop_if_cancelled(slot);
            }
        }
        let slot = self.timers.free.pop().map_or(self.timers.used, |slot| slot as usize);
        if self.require(slot < DELAYED, Error::DelayedFull) {
            let due = self.now.saturating_add(nanos(delay));
            self.timers.used = self.timers.used.max(slot + 1);
            self.timers.slots[slot] = Some((parcel, id));
            self.timers.deadlines.set(TIMERS + slot, Key { due, number: self.timers.next_number });
            self.timers.next_number += 1;
        }
    }

    pub(super) fn cancel(&mut self, id: usize) {
        self.timers.first_live_number[id] = self.timers.next_number;
        self.drop_cancelled();
    }

    /// A delayed event that is due, or else one that was sent without a delay.
    #[inline]
    pub(super) fn next_external(&mut self) -> Option<Letter> {
        while let Some(slot) = if DELAYED > 0 { self.due_slot() } else { None } {
            let parcel = self.vacate(slot.checked_sub(TIMERS)?)?;
            self.drop_cancelled();
            match parcel {
                Parcel::Own(letter) => return Some(letter),
                Parcel::Output(output) => self.output(output),
            }
        }
        self.external.pop()
    }

    #[inline]
    fn due_slot(&self) -> Option<usize> {
        self.timers.deadlines.soonest().filter(|(due, _)| *due <= self.now).map(|(_, slot)| slot)
    }

    /// Sees to it that the soonest deadline is not a cancelled one.
    fn drop_cancelled(&mut self) {
        while let Some((_, slot)) = self.timers.deadlines.soonest() {
            if SEND_IDS == 0 || slot < TIMERS || !self.drop_if_cancelled(slot - TIMERS) {
                break;
            }
        }
    }

    fn drop_if_cancelled(&mut self, slot: usize) -> bool {
        let Some((_, Some(id))) = self.timers.slots[slot] else { return false };
        let number = self.timers.deadlines.keys[TIMERS + slot].number;
        number < self.timers.first_live_number[id as usize] && self.vacate(slot).is_some()
    }

    fn vacate(&mut self, slot: usize) -> Option<Parcel> {
        self.timers.deadlines.set(TIMERS + slot, Key::NEVER);
        self.timers.free.push(slot as Index);
        self.timers.slots[slot].take().map(|(parcel, _)| parcel)
    }
}

/// A duration in nanoseconds. Model time ends after 584 years.
#[inline]
pub(super) const fn nanos(time: Duration) -> u64 {
    time.as_secs().saturating_mul(1_000_000_000).saturating_add(time.subsec_nanos() as u64)
}
