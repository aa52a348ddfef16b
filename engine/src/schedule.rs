//! Who is due when. Zero-time work is kept apart from the heap of deadlines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::deadlines::Deadlines;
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

#[derive(Clone, Copy, Debug)]
struct Slot {
    last_change: Time,
    due: Due,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    now: Time,
    slots: Vec<Slot>,
    /// The imminent model of the best rank, or `OUTSIDE` if the heap has it. A message that is
    /// passed from hand to hand never touches the heap.
    front: ModelId,
    imminent: BinaryHeap<Reverse<ModelId>>,
    deadlines: Deadlines,
}

impl Schedule {
    pub(crate) fn new(time_advances: impl ExactSizeIterator<Item = Time>) -> Self {
        let mut schedule = Self {
            now: Time::ZERO,
            slots: vec![Slot { last_change: Time::ZERO, due: Due::Never }; time_advances.len()],
            front: ModelId::OUTSIDE,
            imminent: BinaryHeap::new(),
            deadlines: Deadlines::default(),
        };
        for (index, time_advance) in time_advances.enumerate() {
            schedule.set(ModelId(index as u32), time_advance);
        }
        schedule
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    #[inline]
    pub(crate) fn elapsed(&self, model: ModelId) -> Time {
        Time::from_nanos(self.now.as_nanos() - self.slots[model.index()].last_change.as_nanos())
    }

    #[inline]
    pub(crate) fn next_deadline(&self) -> Option<Time> {
        if self.front != ModelId::OUTSIDE || !self.imminent.is_empty() {
            return Some(self.now);
        }
        self.deadlines.earliest().map(|(deadline, _)| deadline)
    }

    /// Moves on to an instant no later than the next deadline.
    pub(crate) fn move_to(&mut self, time: Time) {
        self.now = time;
        while let Some((deadline, model)) = self.deadlines.earliest()
            && deadline == time
        {
            self.deadlines.remove(model);
            self.slots[model.index()].due = Due::Now;
            self.enqueue(model);
        }
    }

    /// Notes that a model has just changed state, and how long its new state lasts.
    #[inline(always)]
    pub(crate) fn set(&mut self, model: ModelId, time_advance: Time) {
        let slot = &mut self.slots[model.index()];
        slot.last_change = self.now;
        match (slot.due, time_advance) {
            (Due::Never, Time::INFINITY) => {}
            (Due::Never, Time::ZERO) => {
                slot.due = Due::Now;
                self.enqueue(model);
            }
            _ => self.reschedule(model, time_advance),
        }
    }

    #[inline(never)]
    fn reschedule(&mut self, model: ModelId, time_advance: Time) {
        let was = self.slots[model.index()].due;
        if matches!(was, Due::Later | Due::Postponed) {
            self.deadlines.remove(model);
        }
        let enqueued = matches!(was, Due::Now | Due::Withdrawn | Due::Postponed);
        let deadline = self.now + time_advance;
        self.slots[model.index()].due = if deadline == Time::INFINITY {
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

    #[inline(always)]
    fn enqueue(&mut self, model: ModelId) {
        if self.front == ModelId::OUTSIDE {
            if self.imminent.peek().is_none_or(|Reverse(best)| model < *best) {
                self.front = model;
            } else {
                self.imminent.push(Reverse(model));
            }
        } else {
            self.imminent.push(Reverse(model.max(self.front)));
            self.front = model.min(self.front);
        }
    }

    /// Takes the imminent model of the best rank. It is passive until it is [`set`](Self::set).
    #[inline(always)]
    pub(crate) fn take_imminent(&mut self) -> Option<ModelId> {
        loop {
            let model = match std::mem::replace(&mut self.front, ModelId::OUTSIDE) {
                ModelId::OUTSIDE => self.imminent.pop()?.0,
                front => front,
            };
            let due = &mut self.slots[model.index()].due;
            if *due == Due::Now {
                *due = Due::Never;
                return Some(model);
            }
            *due = if *due == Due::Postponed { Due::Later } else { Due::Never };
        }
    }
}
