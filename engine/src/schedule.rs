//! Who is due when. Zero-time work is kept apart from the heap of deadlines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::deadlines::Deadlines;
use crate::network::Member;
use crate::{Atomic, ModelId, Time};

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

/// A place in the order of `select`: the model's own rank, and then its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Turn(u64);

impl Turn {
    #[inline(always)]
    fn of<S>(id: ModelId, model: &impl Atomic<S>, shared: &S) -> Self {
        Self(u64::from(model.rank(shared)) << 32 | u64::from(id.0))
    }

    fn model(self) -> ModelId {
        ModelId(self.0 as u32)
    }
}

/// The models that are due now. Often there is only one, so the first is kept out of the heap.
#[derive(Debug)]
struct Imminent {
    first: Turn,
    others: BinaryHeap<Reverse<Turn>>,
}

impl Imminent {
    /// It comes after every model's turn.
    const NOBODY: Turn = Turn(u64::MAX);

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.first == Self::NOBODY
    }

    #[inline(always)]
    fn push(&mut self, turn: Turn) {
        if self.is_empty() { self.first = turn } else { self.push_another(turn) }
    }

    #[inline(never)]
    fn push_another(&mut self, turn: Turn) {
        self.others.push(Reverse(turn.max(self.first)));
        self.first = turn.min(self.first);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Turn> {
        let next = self.others.pop().map_or(Self::NOBODY, |Reverse(turn)| turn);
        Some(std::mem::replace(&mut self.first, next)).filter(|first| *first != Self::NOBODY)
    }
}

#[derive(Debug)]
pub(crate) struct Schedule {
    now: Time,
    imminent: Imminent,
    /// `None` until a model is first timed.
    deadlines: Option<Box<Deadlines>>,
}

impl Schedule {
    pub(crate) fn new() -> Self {
        Self {
            now: Time::ZERO,
            imminent: Imminent { first: Imminent::NOBODY, others: BinaryHeap::new() },
            deadlines: None,
        }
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
        self.deadlines.as_ref()?.earliest().map(|(deadline, _)| deadline)
    }

    /// Moves on to an instant. Models that were due before it are due then.
    pub(crate) fn move_to<A: Atomic<S>, S>(
        &mut self,
        time: Time,
        members: &mut [Member<A>],
        shared: &S,
    ) {
        self.now = time;
        while let Some(deadlines) = &mut self.deadlines
            && let Some((deadline, id)) = deadlines.earliest()
            && deadline <= time
        {
            let member = &mut members[id.index()];
            deadlines.remove(id);
            member.slot.due = Due::Now;
            self.imminent.push(Turn::of(id, &member.model, shared));
        }
    }

    /// Notes that a model has just changed state, and schedules it by its new time advance.
    #[inline(always)]
    pub(crate) fn set<A: Atomic<S>, S>(&mut self, id: ModelId, member: &mut Member<A>, shared: &S) {
        member.slot.last_change = self.now;
        let time_advance = member.model.time_advance();
        if member.slot.due == Due::Never && time_advance == Time::INFINITY {
            return;
        }
        let turn = Turn::of(id, &member.model, shared);
        if member.slot.due == Due::Never && time_advance == Time::ZERO {
            member.slot.due = Due::Now;
            self.imminent.push(turn);
        } else {
            self.reschedule(turn, &mut member.slot, time_advance);
        }
    }

    /// Like [`set`](Self::set), unless the model would be the very next to be taken. Then it says
    /// so instead, and a message that is passed from hand to hand never touches the heap.
    #[inline(always)]
    pub(crate) fn set_unless_next<A: Atomic<S>, S>(
        &mut self,
        id: ModelId,
        member: &mut Member<A>,
        shared: &S,
    ) -> bool {
        let is_next = member.model.time_advance() == Time::ZERO
            && member.slot.due == Due::Never
            && Turn::of(id, &member.model, shared) < self.imminent.first;
        if !is_next {
            self.set(id, member, shared);
        }
        is_next
    }

    #[inline(never)]
    fn reschedule(&mut self, turn: Turn, slot: &mut Slot, time_advance: Time) {
        if matches!(slot.due, Due::Later | Due::Postponed) {
            self.deadlines.get_or_insert_default().remove(turn.model());
        }
        let enqueued = matches!(slot.due, Due::Now | Due::Withdrawn | Due::Postponed);
        let deadline = self.now + time_advance;
        slot.due = if deadline == Time::INFINITY {
            if enqueued { Due::Withdrawn } else { Due::Never }
        } else if deadline == self.now {
            if !enqueued {
                self.imminent.push(turn);
            }
            Due::Now
        } else {
            self.deadlines.get_or_insert_default().insert(turn.model(), deadline);
            if enqueued { Due::Postponed } else { Due::Later }
        };
    }

    /// Takes the imminent model that `select` picks, which must then [`claim`](Slot::claim) its turn.
    #[inline]
    pub(crate) fn take_imminent(&mut self) -> Option<ModelId> {
        self.imminent.pop().map(Turn::model)
    }
}
