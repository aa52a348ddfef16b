//! What generated code has in its own part, here as calls of a [`Host`].

use harelay_model::{StateId, Statechart, TransitionId, TriggerKey};

use super::microstep::Trigger;
use super::run::{Letter, Run};
use super::{Chart, Index, Regions};
use super::{DEPTH, LANES, MEMORY, PARALLELS, REGIONS, TIMERS};
use crate::layout::Layout;

/// A chart's machine, whose guards and actions are those of a host.
pub struct Machine<H, O = ()> {
    pub(super) run: Box<Run>,
    /// The guards and the actions.
    pub host: H,
    observer: O,
    pub(super) layout: Layout,
}

/// An event, by a number that the host has given it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event(pub u32);

impl Event {
    /// The event without some bits of its number, with which a host may mark it.
    #[must_use]
    pub fn without(self, bits: u32) -> Self {
        Self(self.0 & !bits)
    }
}

/// Why a machine has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// Too many events wait.
    EventsFull,
    /// Too many events are deferred.
    DeferredFull,
    /// It has no room for outputs.
    OutputsFull,
    /// It has made four billion microsteps.
    Loop,
    /// The host has found an invariant that does not hold.
    Invariant,
}

/// What a [`Host`] is told.
#[derive(Clone, Copy, Debug)]
pub enum Record {
    /// An event is taken.
    Event(Event),
    /// A state holds an event.
    Deferred(Event),
    /// No transition has taken an event.
    Ignored(Event),
    /// A state is left.
    Exit(StateId),
    /// The transition on this line is taken.
    Transition(u32),
    /// A state is entered.
    Enter(StateId),
}

/// The machine's files ask for an observer. Here the host is told all.
pub trait Observer {
    /// No state is passed over.
    const WATCHES: bool = true;
}

impl Observer for () {}

/// A chart's guards and actions.
pub trait Host {
    /// The key that an event has in the chart.
    fn key(&self, event: Event) -> TriggerKey;
    /// The first transition of a state that takes `key` and is enabled.
    fn bid(&mut self, run: &mut Run, state: StateId, key: TriggerKey) -> Option<TransitionId>;
    /// Whether the conditions of a timed transition hold.
    fn is_enabled(&mut self, run: &mut Run, transition: TransitionId) -> bool;
    /// The delay of a timed transition in nanoseconds; `None` if that fails.
    fn delay(&mut self, run: &mut Run, transition: TransitionId) -> Option<u64>;
    /// The event that is offered in the place of one that is taken; `None` to offer none.
    fn admit(&mut self, run: &mut Run, event: Event) -> Option<Event>;
    /// The chart starts.
    fn on_start(&mut self, run: &mut Run);
    /// A state is entered.
    fn on_entry(&mut self, run: &mut Run, state: StateId);
    /// A state is left.
    fn on_exit(&mut self, run: &mut Run, state: StateId);
    /// A transition is taken.
    fn on_transition(&mut self, run: &mut Run, transition: TransitionId);
    /// A compound state, or a history, is entered by default.
    fn on_default(&mut self, run: &mut Run, state: StateId);
    /// Whether the invariants hold, at the end of a macrostep.
    fn keeps_invariants(&mut self, run: &mut Run) -> bool;
    /// Something happens.
    fn observe(&mut self, record: Record);
}

impl<H: Host> Machine<H> {
    /// A machine that has not started.
    ///
    /// # Errors
    ///
    /// With the limit that the chart passes, in words.
    pub fn new(chart: &Statechart, host: H) -> Result<Self, String> {
        let layout = Layout::new(chart, |_| true);
        let root = layout.place(StateId::ROOT);
        let limits = [
            (root.width, LANES, "regions that are active at once"),
            (root.height, DEPTH, "levels of states"),
            (layout.memory_size, MEMORY, "regions that histories remember"),
            (layout.parallels.len(), PARALLELS, "parallel states"),
            (layout.region_count, REGIONS, "regions"),
            (layout.timers.len(), TIMERS, "timed transitions"),
        ];
        if let Some((_, most, what)) = limits.into_iter().find(|(count, most, _)| count > most) {
            return Err(format!("the chart has more than {most} {what}"));
        }
        let tables = Chart::new(chart, &layout);
        let regions = Regions::new(&tables);
        Ok(Self { run: Box::new(Run::new(tables, regions)), host, observer: (), layout })
    }
}

impl<H: Host, O: Observer> Machine<H, O> {
    #[inline]
    pub(super) fn bid(&mut self, state: StateId, trigger: Trigger) -> Option<Index> {
        let key = match trigger {
            Trigger::Eventless => TriggerKey::EVENTLESS,
            Trigger::On(event) => self.host.key(event),
            Trigger::Untaken(event) => self.host.key(event).to_defer(),
        };
        Some(self.host.bid(&mut self.run, state, key)?.0)
    }

    pub(super) fn root_bid(&mut self, trigger: Trigger) -> Option<Index> {
        self.bid(StateId::ROOT, trigger)
    }

    pub(super) fn timer_delay(&mut self, timer: usize) -> Option<u64> {
        self.host.delay(&mut self.run, self.layout.timers[timer])
    }

    pub(super) fn timer_holds(&mut self, timer: usize) -> bool {
        self.host.is_enabled(&mut self.run, self.layout.timers[timer])
    }

    #[inline]
    pub(super) fn admitted(&mut self, letter: Letter) -> Option<Letter> {
        let event = self.host.admit(&mut self.run, letter.event)?;
        Some(if event == letter.event { letter } else { Letter::to_all(event) })
    }

    pub(super) fn on_start(&mut self) {
        self.host.on_start(&mut self.run);
    }

    #[inline]
    pub(super) fn on_entry(&mut self, state: StateId) {
        self.host.on_entry(&mut self.run, state);
    }

    #[inline]
    pub(super) fn on_exit(&mut self, state: StateId) {
        self.host.on_exit(&mut self.run, state);
        if self.run.held.len() > 0 {
            self.run.release(state);
        }
    }

    #[inline]
    pub(super) fn on_transition(&mut self, transition: Index) {
        self.host.on_transition(&mut self.run, TransitionId(transition));
    }

    pub(super) fn on_initial(&mut self, state: StateId) {
        self.host.on_default(&mut self.run, state);
    }

    pub(super) fn on_history_default(&mut self, history: Index) {
        self.host.on_default(&mut self.run, self.layout.histories[history as usize]);
    }

    #[inline]
    pub(super) fn check_invariants(&mut self) -> Result<(), Error> {
        if self.host.keeps_invariants(&mut self.run) { Ok(()) } else { Err(Error::Invariant) }
    }

    #[inline]
    pub(super) fn observe(&mut self, record: Record) {
        self.host.observe(record);
    }
}
