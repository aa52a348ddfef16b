//! Who is due when. Zero-time work is kept apart from the heap of deadlines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::deadlines::Deadlines;
use crate::network::Member;
use crate::{ModelId, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Due {
    Never,
    Now,
    /// Never, but it was due now, and still has its place among the imminent models.
    Withdrawn,
    Later,
    /// Later, and it still has its place among the imminent models.
    Postponed,
}

/// One model's part of the schedule. It is kept beside the model, where a step finds it at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    last_change: Time,
    due: Due,
}

impl Slot {
    pub(crate) const PASSIVE: Self = Self { last_change: Time::ZERO, due: Due::Never };

    /// For a model that [`Schedule::take_imminent`] gave: whether it is still due. If so, it is
    /// passive until it is [`set`](Schedule::set).
    #[inline(always)]
    pub(crate) fn claim(&mut self) -> bool {
        let was = self.due;
        self.due = if was == Due::Postponed { Due::Later } else { Due::Never };
        was == Due::Now
    }
}

#[derive(Debug)]
pub(crate) struct Schedule {
    now: Time,
    imminent: BinaryHeap<Reverse<ModelId>>,
    deadlines: Deadlines,
}

impl Schedule {
    pub(crate) fn new() -> Self {
        Self { now: Time::ZERO, imminent: BinaryHeap::new(), deadlines: Deadlines::default() }
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    #[inline]
    pub(crate) fn elapsed(&self, slot: &Slot) -> Time {
        Time::from_nanos(self.now.as_nanos() - slot.last_change.as_nanos())
    }

    #[inline]
    pub(crate) fn next_deadline(&self) -> Option<Time> {
        if !self.imminent.is_empty() {
            return Some(self.now);
        }
        self.deadlines.earliest().map(|(deadline, _)| deadline)
    }

    /// Moves on to an instant no later than the next deadline.
    pub(crate) fn move_to<A>(&mut self, time: Time, members: &mut [Member<A>]) {
        self.now = time;
        while let Some((deadline, model)) = self.deadlines.earliest()
            && deadline == time
        {
            self.deadlines.remove(model);
            members[model.index()].slot.due = Due::Now;
            self.enqueue(model);
        }
    }

    /// Notes that a model has just changed state, and how long its new state lasts.
    #[inline(always)]
    pub(crate) fn set(&mut self, model: ModelId, slot: &mut Slot, time_advance: Time) {
        slot.last_change = self.now;
        match (slot.due, time_advance) {
            (Due::Never, Time::INFINITY) => {}
            (Due::Never, Time::ZERO) => {
                slot.due = Due::Now;
                self.enqueue(model);
            }
            _ => self.reschedule(model, slot, time_advance),
        }
    }

    #[inline(never)]
    fn reschedule(&mut self, model: ModelId, slot: &mut Slot, time_advance: Time) {
        let was = slot.due;
        if matches!(was, Due::Later | Due::Postponed) {
            self.deadlines.remove(model);
        }
        let enqueued = matches!(was, Due::Now | Due::Withdrawn | Due::Postponed);
        let deadline = self.now + time_advance;
        slot.due = if deadline == Time::INFINITY {
            if enqueued { Due::Withdrawn } else { Due::Never }
        } else if deadline == self.now {
            if !enqueued {
                self.enqueue(model);
            }
            Due::Now
        } else {
            self.deadlines.insert(model, deadline);
            if enqueued { Due::Postponed } else { Due::Later }
        };
    }

    #[inline]
    fn enqueue(&mut self, model: ModelId) {
        self.imminent.push(Reverse(model));
    }

    /// Like [`set`](Self::set), unless the model would be the very next to be taken. Then it says
    /// so instead, and a message that is passed from hand to hand never touches the heap.
    #[inline(always)]
    pub(crate) fn set_unless_next(
        &mut self,
        model: ModelId,
        slot: &mut Slot,
        time_advance: Time,
    ) -> bool {
        let is_next = time_advance == Time::ZERO
            && slot.due == Due::Never
            && self.imminent.peek().is_none_or(|Reverse(best)| model < *best);
        if !is_next {
            self.set(model, slot, time_advance);
        }
        is_next
    }

    /// Takes the imminent model of the best rank, which must then [`claim`](Slot::claim) its turn.
    #[inline]
    pub(crate) fn take_imminent(&mut self) -> Option<ModelId> {
        self.imminent.pop().map(|Reverse(model)| model)
    }
}
