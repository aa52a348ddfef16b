//! All that changes as the chart runs: its active states, histories and queues.

use super::macrostep::Error;
use super::microstep::Aim;
use super::storage::{Deadlines, Queue};
use super::tables::{Kind, Node, Target};
use super::timers::Delayed;
use super::{CAN_END, CAN_FAIL, CAN_LOOP, DEFERRED, DEPTH, EXTERNAL, HISTORIES, HOLDERS, INTERNAL};
use super::{Duration, Event, Index, Output, Regions, State};
use super::{LANES, MEMORY, MICROSTEPS, OUTPUTS, START, TIMEOUTS, TIMERS, TRANSITIONS};

/// What a guard or an action sees of its chart, and what an action can do to it.
pub struct Run {
    pub(super) status: Status,
    /// States that can be active together are in different lanes. Each lane has its innermost
    /// active state, and one that is not in use has a parallel state of an earlier lane, or none.
    pub(super) lanes: [Option<State>; LANES],
    /// For each state with a history: its lanes, when it was last left.
    pub(super) memory: [Option<State>; MEMORY],
    pub(super) regions: Regions,
    /// The states that α has yet to enter on its way down a lane, the next one last.
    pub(super) path: [State; DEPTH],
    /// The model time in nanoseconds.
    pub(super) now: u64,
    pub(super) event: Option<Event>,
    // With data:
    pub(super) data: super::Data,
    pub(super) has_action_failed: bool,
    /// With `h:deferral="uml"`, whether the macrostep under way has entered a state.
    pub(super) has_moved: bool,
    /// The count since time last passed, or the host last sent an event.
    microsteps: u32,
    untaken_events: u32,
    pub(super) internal: Queue<Letter, INTERNAL>,
    pub(super) external: Queue<Letter, EXTERNAL>,
    pub(super) outputs: Queue<Output, OUTPUTS>,
    pub(super) held: Queue<Held, DEFERRED>,
    pub(super) deadlines: Deadlines,
    pub(super) has_expired: [bool; TIMERS],
    pub(super) timeouts: Queue<usize, TIMEOUTS>,
    pub(super) delayed: Delayed,
}

#[derive(Clone, Copy)]
pub(super) enum Status {
    New,
    Running,
    Finished,
    Failed(Error),
}

#[derive(Clone, Copy)]
pub(super) struct Letter {
    pub(super) event: Event,
    /// `h:to`.
    pub(super) audience: Option<State>,
}

/// A deferred event.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub(super) letter: Letter,
    /// The states that hold the event; `None` once it is to be offered again.
    holders: Option<[Option<State>; HOLDERS]>,
}

impl Letter {
    pub(super) const fn to_all(event: Event) -> Self {
        Self { event, audience: None }
    }

    pub(super) const fn to(state: State, event: Event) -> Self {
        Self { event, audience: Some(state) }
    }
}

impl Run {
    pub(super) const NEW: Self = Self {
        status: Status::New,
        lanes: [None; LANES],
        memory: [None; MEMORY],
        regions: Regions::NEW,
        path: [START[0].state; DEPTH],
        now: 0,
        event: None,
        // With data:
        data: super::Data::NEW,
        has_action_failed: false,
        has_moved: true,
        microsteps: 0,
        untaken_events: 0,
        internal: Queue::EMPTY,
        external: Queue::EMPTY,
        outputs: Queue::EMPTY,
        held: Queue::EMPTY,
        deadlines: Deadlines::NONE,
        has_expired: [false; TIMERS],
        timeouts: Queue::EMPTY,
        delayed: Delayed::NONE,
    };

    /// The event that was last taken; `None` before the first.
    pub fn event(&self) -> Option<Event> {
        self.event
    }

    /// The model time.
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.now)
    }

    /// Whether a state is active.
    #[inline]
    pub fn is_in(&self, state: State) -> bool {
        self.lanes[state.lane()].is_some_and(|innermost| state.contains(innermost))
    }

    /// Raises an internal event, as `<raise>` does.
    pub fn raise(&mut self, event: Event) {
        self.post_internal(Letter::to_all(event));
    }

    /// Sends an output, as `<send target="#_parent">` does.
    pub fn output(&mut self, output: Output) {
        let has_room = self.outputs.push(output);
        self.require(has_room, Error::OutputsFull);
    }

    /// Makes this action fail: its block ends after it, and `error.execution` is raised.
    pub fn fail(&mut self) {
        self.has_action_failed = true;
    }

    /// Whether the action that has just run has failed. If so, it raises `error`.
    #[inline]
    pub(super) fn has_failed(&mut self, error: Event) -> bool {
        let has_failed = core::mem::take(&mut self.has_action_failed);
        if has_failed {
            self.raise(error);
        }
        has_failed
    }

    pub(super) fn post_internal(&mut self, letter: Letter) {
        let has_room = self.internal.push(letter);
        self.require(has_room, Error::EventsFull);
    }

    pub(super) fn post_external(&mut self, letter: Letter) {
        let has_room = self.external.push(letter);
        self.require(has_room, Error::EventsFull);
    }

    /// Fails with `error` unless all `is_well`, and returns `is_well`. The first error is the one that is kept.
    pub(super) fn require(&mut self, is_well: bool, error: Error) -> bool {
        if !is_well && matches!(self.status, Status::Running) {
            self.status = Status::Failed(error);
        }
        is_well
    }

    #[inline]
    pub(super) fn health(&self) -> Result<(), Error> {
        match self.status {
            Status::Failed(error) if CAN_FAIL => Err(error),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(super) fn reset_watchdog(&mut self) {
        if CAN_LOOP {
            (self.microsteps, self.untaken_events) = (0, 0);
        }
    }

    #[inline]
    pub(super) fn may_step(&mut self) -> bool {
        if !CAN_LOOP {
            return true;
        }
        self.microsteps += 1;
        self.require(self.microsteps <= MICROSTEPS, Error::Loop)
    }

    #[inline]
    pub(super) fn may_ignore(&mut self) -> bool {
        if !CAN_LOOP {
            return true;
        }
        self.untaken_events += 1;
        self.require(self.untaken_events <= MICROSTEPS, Error::Loop)
    }

    #[inline]
    pub(super) fn top_level_final(&self) -> Option<State> {
        let is_last = |node: &Node| matches!(node.kind, Kind::Final) && node.parent.is_none();
        self.lanes[0].filter(|state| CAN_END && is_last(state.node()))
    }

    /// Whether a compound state is in a final child, or a parallel state is so in every region.
    pub(super) fn is_done(&self, state: State) -> bool {
        let is_own = |node: &Node| matches!(node.kind, Kind::Final) && node.parent == Some(state);
        match state.parallel() {
            Some(parallel) => parallel.regions.iter().rev().all(|region| self.is_done(*region)),
            None => self.lanes[state.lane()].is_some_and(|atomic| is_own(atomic.node())),
        }
    }

    /// Records the lanes for the histories of `state`, and of its ancestors from `floor` on.
    #[inline]
    pub(super) fn remember(&mut self, floor: State, state: State) {
        let mut next = if MEMORY > 0 { Some(state) } else { None };
        while let Some(state) = next {
            if let Some((start, width)) = state.memory() {
                let lanes = &self.lanes[state.lane()..][..width];
                for (kept, lane) in self.memory[start..].iter_mut().zip(lanes) {
                    *kept = *lane;
                }
            }
            next = state.next_above::<()>(floor);
        }
    }

    #[inline]
    pub(super) fn recall(&self, history: Index) -> Aim {
        let history = &HISTORIES[history as usize];
        match self.memory[history.memory] {
            Some(_) => Aim::Memory(history),
            None => Aim::Targets(history.default),
        }
    }

    /// What α enters in `state`. If it has no aim there, that is the state itself.
    #[inline]
    pub(super) fn goal(&self, aim: Aim, state: State) -> Target {
        let found = match aim {
            Aim::Targets(targets) => {
                targets.get(targets.partition_point(|target| target.state < state)).copied()
            }
            Aim::Memory(history) => {
                let atomic = self.memory[history.memory + state.lane() - history.owner.lane()];
                let mut line = core::iter::successors(atomic, |state| state.node().parent);
                let is_child = |inner: &State| inner.node().parent == Some(history.owner);
                line.find(|inner| history.is_deep || is_child(inner)).map(Target::at)
            }
        };
        found.filter(|target| state.contains(target.state)).unwrap_or(Target::at(state))
    }

    /// An event that was held before keeps its `place` among the others.
    pub(super) fn hold(&mut self, letter: Letter, deferrals: &[Index], place: Option<usize>) {
        let source = |nth: usize| TRANSITIONS[*deferrals.get(nth)? as usize].source;
        let held = Held { letter, holders: Some(core::array::from_fn(source)) };
        match place {
            Some(place) => *self.held.slot(place) = Some(held),
            None => {
                let has_room = self.held.push(held);
                self.require(has_room, Error::DeferredFull);
            }
        }
    }

    pub(super) fn release(&mut self, holder: State) {
        for held in self.held.items.iter_mut().flatten() {
            held.holders = held.holders.filter(|holders| !holders.contains(&Some(holder)));
        }
    }

    pub(super) fn release_all(&mut self) {
        for held in self.held.items.iter_mut().flatten() {
            held.holders = None;
        }
    }

    #[inline]
    pub(super) fn oldest_released(&mut self) -> Option<(Letter, usize)> {
        (0..self.held.len()).find_map(|place| {
            let held = self.held.slot(place).filter(|held| held.holders.is_none())?;
            Some((held.letter, place))
        })
    }
}
