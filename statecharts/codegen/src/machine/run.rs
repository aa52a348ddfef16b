//! All that changes as the chart runs: its active states, histories and queues.

use super::microstep::Aim;
use super::queue::Queue;
use super::tables::{Kind, Node, Target};
use super::timers::Timers;
use super::{
    CAN_END, CAN_FAIL, CAN_LOOP, DEFERRED, DEPTH, EXTERNAL, HOLDERS, INTERNAL, LANES, MEMORY,
};
use super::{Chart, Duration, Error, Event, Index, Link, Output, Regions, State};
use super::{MICROSTEPS, OUTPUTS, SOME_STATE, TIMEOUTS, TIMERS};

/// What a guard or an action sees of its chart, and what an action can do to it.
pub struct Run {
    pub(super) chart: Chart,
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
    pub(super) microsteps: u32,
    pub(super) untaken_events: u32,
    pub(super) internal: Queue<Letter, INTERNAL>,
    pub(super) external: Queue<Letter, EXTERNAL>,
    pub(super) outputs: Queue<Output, OUTPUTS>,
    pub(super) held: Queue<Held, DEFERRED>,
    pub(super) timers: Timers,
    pub(super) has_expired: [bool; TIMERS],
    pub(super) timeouts: Queue<usize, TIMEOUTS>,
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
    pub(super) holders: Option<[Option<State>; HOLDERS]>,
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
    pub(super) const fn new(chart: Chart, regions: Regions) -> Self {
        Self {
            chart,
            status: Status::New,
            lanes: [None; LANES],
            memory: [None; MEMORY],
            regions,
            path: [SOME_STATE; DEPTH],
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
            timers: Timers::NONE,
            has_expired: [false; TIMERS],
            timeouts: Queue::EMPTY,
        }
    }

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
        self.lanes[self.chart.lane(state)]
            .is_some_and(|innermost| self.chart.contains(state, innermost))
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

    /// The active atomic state of a lane that is in use.
    #[inline]
    pub(super) fn atomic_state(&self, lane: usize) -> Option<State> {
        self.lanes[lane].filter(|state| self.chart.node(*state).last == *state)
    }

    #[inline]
    pub(super) fn top_level_final(&self) -> Option<State> {
        let is_last = |node: &Node| matches!(node.kind, Kind::Final) && node.parent.is_none();
        self.lanes[0].filter(|state| CAN_END && is_last(self.chart.node(*state)))
    }

    /// Whether a compound state is in a final child, or a parallel state is so in every region.
    pub(super) fn is_done(&self, state: State) -> bool {
        let is_own = |node: &Node| matches!(node.kind, Kind::Final) && node.parent == Some(state);
        match self.chart.parallel(state) {
            Some(parallel) => parallel.regions.iter().rev().all(|region| self.is_done(*region)),
            None => self.lanes[self.chart.lane(state)]
                .is_some_and(|atomic| is_own(self.chart.node(atomic))),
        }
    }

    /// Records the lanes for the histories of `state`, and of its ancestors from `floor` on.
    #[inline]
    pub(super) fn remember(&mut self, floor: State, state: State) {
        let mut next = if MEMORY > 0 { Some(state) } else { None };
        while let Some(state) = next {
            if let Some((start, width)) = self.chart.memory(state) {
                let lanes = &self.lanes[self.chart.lane(state)..][..width];
                for (kept, lane) in self.memory[start..].iter_mut().zip(lanes) {
                    *kept = *lane;
                }
            }
            next = self.chart.next_above(state, floor, false);
        }
    }

    #[inline]
    pub(super) fn recall(&self, number: Index) -> Aim {
        let history = self.chart.history(number);
        match self.memory[history.memory] {
            Some(_) => Aim::Memory(number),
            None => Aim::Targets(Link::clone(&history.default)),
        }
    }

    /// What α enters in `state`. If it has no aim there, that is the state itself.
    #[inline]
    pub(super) fn goal(&self, aim: &Aim, state: State) -> Target {
        let found = match aim {
            Aim::Targets(targets) => {
                targets.get(targets.partition_point(|target| target.state < state)).copied()
            }
            Aim::Memory(number) => {
                let history = self.chart.history(*number);
                let atomic = self.memory
                    [history.memory + self.chart.lane(state) - self.chart.lane(history.owner)];
                let is_child =
                    |inner: &State| self.chart.node(*inner).parent == Some(history.owner);
                self.chart
                    .line(atomic)
                    .find(|inner| history.is_deep || is_child(inner))
                    .map(Target::at)
            }
        };
        found.filter(|target| self.chart.contains(state, target.state)).unwrap_or(Target::at(state))
    }

    /// An event that was held before keeps its `place` among the others.
    pub(super) fn hold(&mut self, letter: Letter, deferrals: &[Index], place: Option<usize>) {
        let source = |nth: usize| self.chart.transition(*deferrals.get(nth)?).source;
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
