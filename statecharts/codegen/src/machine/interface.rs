//! The machine as a program sees it.

use super::run::{Letter, Run, Status};
use super::timers::nanos;
use super::{CAN_END, Chart, Duration, Event, Host, Output, Regions, State};

/// The chart as one atomic DEVS model. It reads no clock: [`send`](Self::send) it events,
/// [`advance`](Self::advance) its time, and take its outputs after each call.
pub struct Machine<H = (), O = ()> {
    pub(super) run: Run,
    pub(super) host: H,
    observer: O,
}

/// Why a machine has stopped. It finishes the microstep, and then gives this error for every call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An event that the chart raised, or sent to itself, found its queue full.
    EventsFull,
    /// There was no room for another event with a delay.
    DelayedFull,
    /// There was no room for another deferred event.
    DeferredFull,
    /// An output came before the earlier ones had been taken.
    OutputsFull,
    /// The chart did not come to rest within its limit of microsteps.
    Loop,
    // With data:
    /// The `h:invariant` on this line of the chart does not hold.
    Invariant(u32),
    // With data:
    /// An event has data that its variant cannot stand for. If it is the host's, the machine does not stop.
    Unfit(&'static super::Unfit),
}

/// What an [`Observer`] is told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Record {
    /// An event is taken from a queue, or from the host.
    Event(Event),
    /// No transition has taken an event, and a state holds it.
    Deferred(Event),
    /// No transition has taken an event.
    Ignored(Event),
    /// A state is left.
    Exit(State),
    /// The transition on this line of the chart is taken.
    Transition(u32),
    /// A state is entered.
    Enter(State),
    /// A `<log>`, with its label and its value.
    Log(&'static str, Value),
    // With data:
    /// Something has failed for this reason, and `error.execution` is raised.
    Error(&'static str),
}

/// A value that is logged, or is a part of an output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// `null`, or nothing.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// A string.
    Text(&'static str),
    /// An array, an object or a whole number that is too large, as JSON.
    Json(&'static str),
    // With data:
    /// A string that is joined as the chart runs, or an array or an object that is computed.
    Built(super::Built),
}

/// Something that is told of all that a machine does. Any `FnMut(Duration, Record)` is one.
pub trait Observer {
    /// If this is false, a machine tells the observer nothing, and passes over the states that have no actions.
    const WATCHES: bool = true;

    /// Something happens at `time`.
    fn record(&mut self, time: Duration, record: Record);
}

impl Observer for () {
    const WATCHES: bool = false;

    fn record(&mut self, _: Duration, _: Record) {}
}

impl<F: FnMut(Duration, Record)> Observer for F {
    fn record(&mut self, time: Duration, record: Record) {
        self(time, record);
    }
}

impl<H: Host> Machine<H> {
    /// A machine at time zero. It starts when it is first advanced or sent an event.
    pub const fn new(host: H) -> Self {
        Self::with_observer(host, ())
    }
}

impl<H: Host, O: Observer> Machine<H, O> {
    /// A machine at time zero that tells `observer` of all that it does.
    pub const fn with_observer(host: H, observer: O) -> Self {
        Self { host, observer, run: Run::new(Chart, Regions::NEW) }
    }

    /// Sends an event now, and runs the chart until it is stable. An ended chart ignores it.
    ///
    /// # Errors
    ///
    /// If a capacity or the limit of microsteps has been passed, now or earlier.
    #[inline]
    pub fn send(&mut self, event: Event) -> Result<(), Error> {
        if !matches!(self.run.status, Status::Running) && !self.get_going()? {
            return Ok(());
        }
        // With data:
        if let Some(unfit) = event.unfit().filter(|unfit| !unfit.is_declared) {
            return Err(Error::Unfit(unfit));
        }
        self.run.reset_watchdog();
        self.take(Letter::to_all(event), None);
        self.finish_macrostep()?;
        self.run_to_rest()
    }

    /// Lets time pass up to `time`, counted from the start. What is due at that instant happens
    /// too. An earlier time lets none pass, and time stops where the chart ends.
    ///
    /// # Errors
    ///
    /// If a capacity or the limit of microsteps has been passed, now or earlier.
    pub fn advance(&mut self, time: Duration) -> Result<(), Error> {
        let time = nanos(time);
        while self.get_going()? {
            let due =
                self.run.timers.deadlines.soonest().map(|(due, _)| due).filter(|due| *due <= time);
            self.run.now = due.unwrap_or(time).max(self.run.now);
            if due.is_none() {
                break;
            }
            self.run.reset_watchdog();
            self.run.expire_timers();
            self.run_to_rest()?;
        }
        Ok(())
    }

    /// When [`advance`](Self::advance) next has something to do. Before the start, that is now.
    pub fn next_deadline(&self) -> Option<Duration> {
        match self.run.status {
            Status::New => Some(self.now()),
            Status::Running => {
                self.run.timers.deadlines.soonest().map(|due| Duration::from_nanos(due.0))
            }
            Status::Finished | Status::Failed(_) => None,
        }
    }

    /// Takes the oldest event that the chart has sent to `#_parent`.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.run.outputs.pop()
    }

    /// The model time.
    pub fn now(&self) -> Duration {
        self.run.now()
    }

    /// Whether a state is active.
    pub fn is_in(&self, state: State) -> bool {
        self.run.is_in(state)
    }

    /// The active atomic states, in document order. After the end, the top-level final state.
    pub fn active_states(&self) -> impl Iterator<Item = State> + '_ {
        (0..self.run.lanes.len()).filter_map(move |lane| self.run.atomic_state(lane))
    }

    /// Whether the chart has reached a top-level final state.
    pub fn is_finished(&self) -> bool {
        matches!(self.run.status, Status::Finished)
    }

    /// The guards and actions, with their data.
    pub fn host(&self) -> &H {
        &self.host
    }

    /// The guards and actions, to change their data. Eventless transitions see the change after the next event.
    pub fn host_mut(&mut self) -> &mut H {
        &mut self.host
    }

    /// Starts the chart if it is new, and says whether it runs.
    #[cold]
    fn get_going(&mut self) -> Result<bool, Error> {
        if matches!(self.run.status, Status::New) {
            self.start();
            self.finish_macrostep()?;
            self.run_to_rest()?;
        }
        self.run.health().map(|()| !self.is_finished())
    }

    /// Makes a macrostep for each thing that waits.
    #[inline]
    fn run_to_rest(&mut self) -> Result<(), Error> {
        while !(CAN_END && self.is_finished()) && self.take_waiting() {
            self.finish_macrostep()?;
        }
        self.run.health()
    }

    #[inline]
    fn finish_macrostep(&mut self) -> Result<(), Error> {
        while self.go_on()? {}
        Ok(())
    }

    #[inline]
    pub(super) fn observe(&mut self, record: Record) {
        if O::WATCHES {
            self.observer.record(self.now(), record);
        }
    }
}

impl core::fmt::Display for Error {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(match self {
            Self::EventsFull => "the chart has passed its capacity of `events`",
            Self::DelayedFull => "the chart has passed its capacity of `delayed` events",
            Self::DeferredFull => "the chart has passed its capacity of `deferred` events",
            Self::OutputsFull => "the chart has passed its capacity of `outputs`",
            Self::Loop => "the chart has passed its limit of microsteps at one instant",
            // With data:
            Self::Invariant(line) => {
                return write!(f, "the invariant on line {line} does not hold");
            }
            // With data:
            Self::Unfit(unfit) => unfit.reason,
        })
    }
}

impl core::error::Error for Error {}

impl<H, O> core::fmt::Debug for Machine<H, O> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Machine").field(&self.run).finish()
    }
}

impl core::fmt::Debug for Run {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "at {:?} in ", self.now())?;
        f.debug_list().entries(State::all().filter(|state| self.is_in(*state))).finish()
    }
}
