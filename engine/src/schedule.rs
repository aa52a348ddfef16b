//! Who is due when. Zero-time work is kept apart from the heap of deadlines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::atomic::Atomic;
use crate::deadlines::Deadlines;
use crate::network::{Member, ModelId};
use crate::slot::{Due, Slot};
use crate::time::Time;

/// A place in the order of `select`: the model's own rank, and then its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn(u64);

impl Turn {
    #[inline]
    fn of<S>(id: ModelId, model: &impl Atomic<S>, shared: &S) -> Self {
        Self(u64::from(model.rank(shared)) << 32 | u64::from(id.0))
    }

    #[inline]
    pub(crate) fn unranked(id: ModelId) -> Self {
        Self(u64::from(id.0))
    }

    fn model(self) -> ModelId {
        ModelId(self.0 as u32)
    }
}

/// The models that are due now.
pub(crate) trait Imminent {
    const NONE: Self;

    fn is_empty(&self) -> bool;

    fn push(&mut self, turn: Turn);
}

/// In Parallel DEVS the imminent models all go at once.
impl Imminent for Vec<ModelId> {
    const NONE: Self = Self::new();

    #[inline]
    fn is_empty(&self) -> bool {
        self.is_empty()
    }

    #[inline]
    fn push(&mut self, turn: Turn) {
        self.push(turn.model());
    }
}

/// The imminent models of Classic DEVS, in the order of `select`. Often there is only one, so the
/// first is kept out of the heap.
#[derive(Debug)]
pub(crate) struct Ranked {
    first: Turn,
    others: BinaryHeap<Reverse<Turn>>,
}

impl Imminent for Ranked {
    const NONE: Self = Self { first: Self::NOBODY, others: BinaryHeap::new() };

    #[inline]
    fn is_empty(&self) -> bool {
        self.first == Self::NOBODY
    }

    #[inline]
    fn push(&mut self, turn: Turn) {
        if self.is_empty() { self.first = turn } else { self.push_another(turn) }
    }
}

impl Ranked {
    /// A turn that comes after every model's turn.
    const NOBODY: Turn = Turn(u64::MAX);

    #[inline(never)]
    fn push_another(&mut self, turn: Turn) {
        self.others.push(Reverse(turn.max(self.first)));
        self.first = turn.min(self.first);
    }

    #[inline]
    fn pop(&mut self) -> Option<Turn> {
        if self.is_empty() {
            return None;
        }
        let next = if self.others.is_empty() { Self::NOBODY } else { self.pop_another() };
        Some(std::mem::replace(&mut self.first, next))
    }

    #[inline(never)]
    fn pop_another(&mut self) -> Turn {
        self.others.pop().map_or(Self::NOBODY, |Reverse(turn)| turn)
    }
}

#[derive(Debug)]
pub(crate) struct Schedule<I = Ranked> {
    now: Time,
    imminent: I,
    /// `None` until a model is first timed.
    deadlines: Option<Box<Deadlines>>,
}

impl<I: Imminent> Schedule<I> {
    pub(crate) fn new() -> Self {
        Self { now: Time::ZERO, imminent: I::NONE, deadlines: None }
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    #[inline]
    pub(crate) fn imminent(&mut self) -> &mut I {
        &mut self.imminent
    }

    #[inline]
    pub(crate) fn next_deadline(&self) -> Option<Time> {
        if !self.imminent.is_empty() {
            return Some(self.now);
        }
        self.deadlines.as_ref()?.earliest().map(|(deadline, _)| deadline)
    }

    /// Moves on to an instant. Models that were due before it are due then.
    #[inline]
    pub(crate) fn move_to_by<A>(
        &mut self,
        time: Time,
        members: &mut [Member<A>],
        turn: impl Fn(ModelId, &A) -> Turn,
    ) {
        self.now = time;
        while let Some(deadlines) = &mut self.deadlines
            && let Some((deadline, id)) = deadlines.earliest()
            && deadline <= time
        {
            let member = &mut members[id.index()];
            deadlines.remove(id);
            member.slot.due = Due::Now;
            self.imminent.push(turn(id, &member.model));
        }
    }

    /// Notes that a model has just changed state, and schedules it by its new time advance.
    #[inline(always)]
    pub(crate) fn update(
        &mut self,
        slot: &mut Slot,
        time_advance: Time,
        turn: impl FnOnce() -> Turn,
    ) {
        slot.last_change = self.now;
        if slot.due == Due::Never && time_advance == Time::INFINITY {
            return;
        }
        if slot.due == Due::Never && time_advance == Time::ZERO {
            slot.due = Due::Now;
            self.imminent.push(turn());
        } else {
            self.reschedule(turn(), slot, time_advance);
        }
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
}

/// What [`Schedule::set_unless_next`] has done with a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Nothing: `select` would pick the model now, so the caller must make its step.
    Next,
    Scheduled,
}

/// Scheduling for Classic models, which have a rank.
impl Schedule {
    pub(crate) fn move_to<A: Atomic<S>, S>(
        &mut self,
        time: Time,
        members: &mut [Member<A>],
        shared: &S,
    ) {
        self.move_to_by(time, members, |id, model| Turn::of(id, model, shared));
    }

    #[inline(always)]
    pub(crate) fn set<A: Atomic<S>, S>(&mut self, id: ModelId, member: &mut Member<A>, shared: &S) {
        let Member { model, slot, .. } = member;
        self.update(slot, model.time_advance(), || Turn::of(id, model, shared));
    }

    /// Does what [`set`](Self::set) does, for a model that has just made a step and so is not scheduled.
    #[inline(always)]
    pub(crate) fn set_after_step<A: Atomic<S>, S>(
        &mut self,
        id: ModelId,
        member: &mut Member<A>,
        shared: &S,
    ) {
        let Member { model, slot, .. } = member;
        match model.time_advance() {
            Time::INFINITY => slot.last_change = self.now,
            time_advance => self.update(slot, time_advance, || Turn::of(id, model, shared)),
        }
    }

    /// Schedules a model as [`set`](Self::set) does, unless it would be the very next to be taken.
    /// So a chain of single messages never touches the heap.
    #[inline(always)]
    pub(crate) fn set_unless_next<A: Atomic<S>, S>(
        &mut self,
        id: ModelId,
        member: &mut Member<A>,
        shared: &S,
    ) -> Standing {
        let time_advance = member.model.time_advance();
        if time_advance == Time::ZERO && self.would_be_next(id, member, shared) {
            return Standing::Next;
        }
        let Member { model, slot, .. } = member;
        self.update(slot, time_advance, || Turn::of(id, model, shared));
        Standing::Scheduled
    }

    /// Whether a model is not scheduled, and `select` would pick it if it became due now.
    #[inline(always)]
    pub(crate) fn would_be_next<A: Atomic<S>, S>(
        &self,
        id: ModelId,
        member: &Member<A>,
        shared: &S,
    ) -> bool {
        member.slot.due == Due::Never && Turn::of(id, &member.model, shared) < self.imminent.first
    }

    /// Takes the imminent model that `select` picks, which must then [`claim`](Slot::claim) its turn.
    #[inline]
    pub(crate) fn take_imminent(&mut self) -> Option<ModelId> {
        self.imminent.pop().map(Turn::model)
    }
}
