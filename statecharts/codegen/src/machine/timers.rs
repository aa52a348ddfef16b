//! `h:after` timers and delayed events.

use super::macrostep::Error;
use super::run::{Letter, Run};
use super::storage::{Key, Queue};
use super::tables::is_inside;
use super::{DELAYED, HAS_INSTANT_TIMERS, OUTER_FIRST, SEND_IDS, TIMED, TIMERS, TRANSITIONS};
use super::{Duration, Index, Output};

/// What a `<send>` with a delay will do.
#[derive(Clone, Copy)]
pub(super) enum Parcel {
    Own(Letter),
    Output(Output),
}

/// The delayed events. Cancelling marks an id, and its events give up their slots when they are
/// next to come, or when a slot is needed.
pub(super) struct Delayed {
    /// The events, each with its send id, if a `<cancel>` names that.
    slots: [Option<(Parcel, Option<Index>)>; DELAYED],
    /// The slots that have been used and are free again, and how many have ever been used.
    free: Queue<Index, DELAYED>,
    used: usize,
    /// Events that are due together go by their numbers, after the `h:after` timers.
    next_number: u64,
    first_live_number: [u64; SEND_IDS],
}

impl Delayed {
    pub(super) const NONE: Self = Self {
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
        self.deadlines.set(timer, Key { due, number: timer as u64 });
    }

    pub(super) fn stop_timer(&mut self, timer: usize) {
        self.has_expired[timer] = false;
        if self.deadlines.keys[timer].due < Key::NEVER.due {
            self.deadlines.set(timer, Key::NEVER);
            self.drop_cancelled();
        }
    }

    #[inline]
    pub(super) fn expire_instant_timers(&mut self) {
        if HAS_INSTANT_TIMERS {
            self.expire_timers();
        }
    }

    /// Queues the timers that are due: inner ones first, and regions in their order. Under
    /// outer-first priority each then overtakes those of the states inside its own.
    pub(super) fn expire_timers(&mut self) {
        let source = |timer: usize| TRANSITIONS[TIMED[timer].transition as usize].source;
        let earlier = self.timeouts.len();
        while let Some(timer) = self.due_slot().filter(|slot| *slot < TIMERS) {
            self.stop_timer(timer);
            self.has_expired[timer] = true;
            let has_room = self.timeouts.push(timer);
            self.require(has_room, Error::EventsFull);
        }
        let timeouts = self.timeouts.as_mut_slice();
        self.regions.sort_timers(&mut timeouts[earlier..], source);
        if !OUTER_FIRST {
            return;
        }
        for newest in earlier..timeouts.len() {
            let outer = timeouts[newest].and_then(source);
            let is_inside = |timer: &&Option<usize>| is_inside(timer.and_then(source), outer);
            let overtaken = timeouts[..newest].iter().rev().take_while(is_inside).count();
            timeouts[newest - overtaken..=newest].rotate_right(1);
        }
    }

    pub(super) fn send_later(&mut self, delay: Duration, id: Option<Index>, parcel: Parcel) {
        if self.delayed.used == DELAYED && self.delayed.free.len() == 0 {
            for slot in 0..DELAYED {
                self.drop_if_cancelled(slot);
            }
        }
        let slot = self.delayed.free.pop().map_or(self.delayed.used, |slot| slot as usize);
        if self.require(slot < DELAYED, Error::DelayedFull) {
            let due = self.now.saturating_add(nanos(delay));
            self.delayed.used = self.delayed.used.max(slot + 1);
            self.delayed.slots[slot] = Some((parcel, id));
            self.deadlines.set(TIMERS + slot, Key { due, number: self.delayed.next_number });
            self.delayed.next_number += 1;
        }
    }

    pub(super) fn cancel(&mut self, id: usize) {
        self.delayed.first_live_number[id] = self.delayed.next_number;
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
        self.deadlines.soonest().filter(|(due, _)| *due <= self.now).map(|(_, slot)| slot)
    }

    /// Sees to it that the soonest deadline is not a cancelled one.
    fn drop_cancelled(&mut self) {
        while let Some((_, slot)) = self.deadlines.soonest() {
            if SEND_IDS == 0 || slot < TIMERS || !self.drop_if_cancelled(slot - TIMERS) {
                break;
            }
        }
    }

    fn drop_if_cancelled(&mut self, slot: usize) -> bool {
        let Some((_, Some(id))) = self.delayed.slots[slot] else { return false };
        let number = self.deadlines.keys[TIMERS + slot].number;
        number < self.delayed.first_live_number[id as usize] && self.vacate(slot).is_some()
    }

    fn vacate(&mut self, slot: usize) -> Option<Parcel> {
        self.deadlines.set(TIMERS + slot, Key::NEVER);
        self.delayed.free.push(slot as Index);
        self.delayed.slots[slot].take().map(|(parcel, _)| parcel)
    }
}

/// A duration in nanoseconds. Model time ends after 584 years.
#[inline]
pub(super) const fn nanos(time: Duration) -> u64 {
    time.as_secs().saturating_mul(1_000_000_000).saturating_add(time.subsec_nanos() as u64)
}
