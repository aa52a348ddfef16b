// Generated from sample.scxml; mod.rs says how.

type Duration = core::time::Duration;

use self::constant::{Chart, Link, prefixes};
pub use self::interface::{Error, Machine, Observer, Record, Value};
use self::microstep::Trigger;
use self::run::Letter;
pub use self::run::Run;
use self::tables::{History, Kind, Node, Parallel, Target, Timer, Transition};
use self::timers::{Parcel, nanos};
use self::{random::permute, turns::Regions};
pub use self::data::Unfit;
use self::data::{Outcome, Reader};
use self::numbers::{Quotient, Rounding};

/// The states, in document order.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    /// `off`
    Off,
    /// `on`
    On,
    /// `motor`
    Motor,
    /// `slow`
    Slow,
    /// `fast`
    Fast,
    /// `lamp`
    Lamp,
    /// `dark`
    Dark,
    /// `lit`
    Lit,
    /// `broken`
    Broken,
}

impl State {
    /// The state's id in the chart.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::On => "on",
            Self::Motor => "motor",
            Self::Slow => "slow",
            Self::Fast => "fast",
            Self::Lamp => "lamp",
            Self::Dark => "dark",
            Self::Lit => "lit",
            Self::Broken => "broken",
        }
    }
}

/// The events that the chart names. `Other` stands for all that it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// `error.execution`
    ErrorExecution,
    /// `rest`
    Rest,
    /// `faster`
    Faster {
        /// `by`
        by: u8,
    },
    /// `glow`
    Glow,
    /// `power`
    Power,
    /// `*`
    Other,
    /// An event that was given without the data, or by another name, than the chart needs.
    Unfit(&'static Unfit),
}

impl Event {
    /// The event's name in the chart.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ErrorExecution { .. } => "error.execution",
            Self::Rest { .. } => "rest",
            Self::Faster { .. } => "faster",
            Self::Glow { .. } => "glow",
            Self::Power { .. } => "power",
            Self::Other { .. } => "*",
            Self::Unfit(unfit) => unfit.event,
        }
    }

    #[inline]
    fn number(self) -> usize {
        match self {
            Self::ErrorExecution { .. } => 0,
            Self::Rest { .. } => 1,
            Self::Faster { .. } => 2,
            Self::Glow { .. } => 3,
            Self::Power { .. } => 4,
            _ => usize::MAX,
        }
    }
}

/// An event that the chart sends to `#_parent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    /// `hum`
    Hum {
        /// `level`
        level: u8,
    },
}

impl Output {
    /// The output's name in the chart.
    pub const fn name(&self) -> &'static str {
        match *self {
            Self::Hum { .. } => "hum",
        }
    }

    /// Gives `visit` each part of its data. Data that is not an object has no key.
    pub fn data(&self, mut visit: impl FnMut(Option<&'static str>, Value)) {
        match *self {
            Self::Hum { level: part0 } => {
                visit(Some("level"), Value::Integer(part0 as i64));
            }
        }
    }
}

/// The guards, the actions and the functions that the chart names.
pub trait Host {
    /// The function `isWhole`.
    fn is_whole(&self, run: &Run) -> bool;

    /// The function `blow`.
    fn blow(&mut self, run: &mut Run);
}

// The numbers of transitions are places in `TRANSITIONS`.
impl<H: Host, O: Observer> Machine<H, O> {
    fn on_start(&mut self) {
    }

    /// A state's first enabled transition.
    #[inline]
    fn bid(&mut self, state: State, trigger: Trigger) -> Option<Index> {
        match state {
            State::Off => match trigger {
                Trigger::Untaken(Event::Faster { .. }) => Some(1),
                Trigger::On(Event::Power) => Some(2), // to `resume`
                _ => None,
            }
            State::On => match trigger {
                Trigger::On(Event::Power) => Some(3), // to `off`
                _ => None,
            }
            State::Slow => match trigger {
                Trigger::On(Event::Faster { .. }) => Some(4), // to `fast`
                _ => None,
            }
            State::Dark => match trigger {
                Trigger::On(Event::Glow) => Some(6), // to `lit`
                _ => None,
            }
            _ => None,
        }
    }

    #[inline]
    fn root_bid(&mut self, trigger: Trigger) -> Option<Index> {
        match trigger {
            Trigger::Eventless if (!Host::is_whole(&self.host, &self.run)) => Some(0), // to `broken`
            _ => None,
        }
    }

    #[inline]
    fn timer_delay(&mut self, timer: usize) -> Option<u64> {
        match timer {
            _ => Some(TIMED[timer].after),
        }
    }

    fn timer_holds(&mut self, timer: usize) -> bool {
        match timer {
            0 => (Host::is_whole(&self.host, &self.run)),
            _ => true,
        }
    }

    /// The line of the first invariant that does not hold.
    #[inline]
    fn broken_invariant(&mut self) -> Option<u32> {
        if !((self.run.data.level as i32) < 3) {
            return Some(3);
        }
        None
    }

    #[inline]
    fn on_entry(&mut self, state: State) {
        match state {
            State::Fast => {
                let event = Output::Hum { level: self.run.data.level };
                self.run.send_later(Duration::from_secs(1), Some(0), Parcel::Output(event));
                let event = Event::Glow;
                self.run.post_internal(Letter::to(State::Lamp, event));
            }
            _ => {}
        }
    }

    #[inline]
    fn on_exit(&mut self, state: State) {
        match state {
            State::Off => {
                self.run.release(State::Off);
            }
            State::On => {
                self.run.cancel(0); // `hum`
            }
            _ => {}
        }
    }

    #[inline]
    fn on_transition(&mut self, transition: Index) {
        match transition {
            3 => {
                let event = Event::Rest;
                self.run.post_external(Letter::to_all(event));
            }
            4 => {
                let outcome = (|| -> Outcome<()> {
                    match self.run.event {
                        Some(Event::Faster { by: event_by }) => {
                            self.run.data.level = numbers::within((self.run.data.level as i32) + (event_by as i32), 0, 3).map(|value| value as u8).ok_or("line 18: `level` is declared as 0..3, and cannot take the value")?;
                        }
                        _ => {}
                    }
                    let value = Value::Built(Built(Parts::N0(self.run.data.level)));
                    self.observe(Record::Log("", value));
                    Ok(())
                })();
                self.or_raise(outcome);
            }
            5 => {
                let outcome = (|| -> Outcome<()> {
                    { Host::blow(&mut self.host, &mut self.run); self.run.outcome("line 27: `blow()` has failed")? };
                    Ok(())
                })();
                self.or_raise(outcome);
            }
            _ => {}
        }
    }

    #[inline]
    fn on_initial(&mut self, state: State) {
        match state {
            State::Lamp => {
                self.observe(Record::Log("lamp", Value::Null));
            }
            _ => {}
        }
    }

    #[inline]
    fn on_history_default(&mut self, history: Index) {
        match history {
            0 => {
                self.observe(Record::Log("first run", Value::Null));
            }
            _ => {}
        }
    }
}

impl Event {
    const FAILURE: Self = Event::ErrorExecution;

    #[inline]
    fn unfit(self) -> Option<&'static Unfit> {
        match self {
            Event::Faster { by: event_by } if !matches!(event_by, 1..=3) => Some(&Unfit { event: "faster", reason: "the field `by` of `faster` is declared as 1..3, and is something else", is_declared: true }),
            Event::Unfit(unfit) => Some(unfit),
            _ => None,
        }
    }

    /// The event that the chart takes a name for: `key.up` is `key` if it does not tell them apart.
    /// It has no data, so it is `Unfit` if the chart needs any.
    pub fn from_name(name: &str) -> Self {
        Self::from_data(name, None::<&()>, |_| Value::Null, |_, _| None, |_, _| None)
    }

    /// The event for a name and for data of the kind that JSON has, whatever its type. `value` gives `Value::Json("{}")`
    /// for an object and `Value::Json("[]")` for an array. `part` gives the element or the field at a position.
    pub fn from_data<D>(
        name: &str,
        data: Option<&D>,
        value: fn(&D) -> Value,
        field: for<'d> fn(&'d D, &str) -> Option<&'d D>,
        part: fn(&D, usize) -> Option<&D>,
    ) -> Self {
        let reader = Reader { value, field, part };
        let mut known = prefixes(name).chain(["*"]);
        known.find_map(|known| Self::read(known, known == name, data, &reader)).unwrap_or(Self::FAILURE)
    }

    fn read<D>(name: &str, is_exact: bool, data: Option<&D>, reader: &Reader<D>) -> Option<Self> {
        Some(match name {
            "error.execution" => Event::ErrorExecution,
            "rest" => Event::Rest,
            "faster" if !is_exact => Self::Unfit(&Unfit { event: "faster", reason: "the chart would tell `faster` from an event with a longer name", is_declared: false }),
            "faster" => Some(Event::Faster { by: match (|data: Option<&D>| reader.number(data).and_then(|value| numbers::whole_within(value, 1, 3).map(|value| value as u8)))(reader.field(data, "by")) { Some(value) => value, None => return Some(Self::Unfit(&Unfit { event: "faster", reason: "the field `by` of `faster` is declared as 1..3, and is something else", is_declared: true })) } }).filter(|_| reader.is_object(data, None)).unwrap_or(Self::Unfit(&Unfit { event: "faster", reason: "the data of `faster` is not of the type that was inferred for it; declare that with `<h:input>`", is_declared: false })),
            "glow" => Event::Glow,
            "power" => Event::Power,
            "*" => Event::Other,
            _ => return None,
        })
    }
}

/// The chart's variables. One that can be `undefined` or `null` is an `Option`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    /// `level`
    pub level: u8,
}

impl Data {
    const NEW: Self = Self {
        level: 0_u8,
    };
}

/// What the chart has put together. It is displayed as its text, or as JSON.
#[derive(Clone, Copy, PartialEq)]
pub struct Built(Parts);

#[derive(Clone, Copy, PartialEq)]
enum Parts {
    N0(u8),
}

impl Built {
    /// Whether it is an array or an object, and not a string.
    pub const fn is_json(&self) -> bool {
        match self.0 {
            Parts::N0(..) => false,
        }
    }
}

impl core::fmt::Display for Built {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self.0 {
            Parts::N0(part_0) => { f.write_str("level ")?; write!(f, "{}", part_0)?; }
        }
        Ok(())
    }
}

/// The enums for the chart's strings, and the structs for its objects.
pub mod types {
    use super::types;
}

// The capacities.
const INTERNAL: usize = 16;
const EXTERNAL: usize = 16;
const DELAYED: usize = 16;
const DEFERRED: usize = 16;
const OUTPUTS: usize = 16;
const MICROSTEPS: u32 = 1000000;

// The sizes that follow from the chart.
const LANES: usize = 2;
const DEPTH: usize = 2;
const MEMORY: usize = 2;
const PARALLELS: usize = 1;
const REGIONS: usize = 2;
const TIMERS: usize = 1;
const TIMEOUTS: usize = 1;
const SEND_IDS: usize = 1;
const HOLDERS: usize = 1;
type Index = u8;

// The semantics, and what the chart uses. The compiler drops the code for the rest.
const OUTER_FIRST: bool = false;
const ACTS_BEFORE_EXIT: bool = false;
const HAS_COMPOUNDS: bool = true;
const HAS_WORKERS: bool = true;
const HAS_EVENTLESS: bool = true;
const HAS_NARROWCASTS: bool = true;
const HAS_INSTANT_TIMERS: bool = false;
const DEFERS: bool = true;
const DEFERS_AS_IN_UML: bool = false;
const KEEPS_EVENT: bool = true;
const CAN_END: bool = true;
const CAN_LOOP: bool = true;
const CAN_FAIL: bool = true;

impl Chart {
    fn key(&self) -> &'static [u32; 8] {
        &[4185125612, 1171109249, 1934028935, 2909580550, 3819163856, 1743198003, 1927977970, 4269640407]
    }

    fn stream(&self, parallel: &Parallel) -> u32 {
        (&[2])[parallel.number]
    }
}

const START: &[Target] = &[Target::at(State::Off)];
const SOME_STATE: State = START[0].state;

static NODES: [Node; 9] = [
    /* 0 */ Node { state: State::Off, parent: None, last: State::Off, lane: 0, kind: Kind::Basic, transitions: 1, timers: 0..0, bidder: None, worker: None, fork: None },
    /* 1 */ Node { state: State::On, parent: None, last: State::Lit, lane: 0, kind: Kind::Parallel(&Parallel { state: State::On, regions: &[State::Motor, State::Lamp], number: 0, offset: 0 }), transitions: 3, timers: 0..0, bidder: None, worker: None, fork: None },
    /* 2 */ Node { state: State::Motor, parent: Some(State::On), last: State::Fast, lane: 0, kind: Kind::Compound(State::Slow, &[Target::at(State::Slow)]), transitions: 0, timers: 0..0, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 3 */ Node { state: State::Slow, parent: Some(State::Motor), last: State::Slow, lane: 0, kind: Kind::Basic, transitions: 4, timers: 0..0, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 4 */ Node { state: State::Fast, parent: Some(State::Motor), last: State::Fast, lane: 0, kind: Kind::Basic, transitions: 5, timers: 0..1, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 5 */ Node { state: State::Lamp, parent: Some(State::On), last: State::Lit, lane: 1, kind: Kind::Compound(State::Dark, &[Target::at(State::Dark)]), transitions: 0, timers: 0..0, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 6 */ Node { state: State::Dark, parent: Some(State::Lamp), last: State::Dark, lane: 1, kind: Kind::Basic, transitions: 6, timers: 0..0, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 7 */ Node { state: State::Lit, parent: Some(State::Lamp), last: State::Lit, lane: 1, kind: Kind::Basic, transitions: 0, timers: 0..0, bidder: Some(State::On), worker: Some(State::On), fork: Some(State::On) },
    /* 8 */ Node { state: State::Broken, parent: None, last: State::Broken, lane: 0, kind: Kind::Final, transitions: 0, timers: 0..0, bidder: None, worker: None, fork: None },
];

// The line and the source; the targets; the first and the last state inside the domain.
static TRANSITIONS: [Transition; 7] = [
    /* 0 */ Transition::new(36, None).to(&[Target::at(State::Broken)], State::Off, State::Broken),
    /* 1 */ Transition::new(6, Some(State::Off)),
    /* 2 */ Transition::new(7, Some(State::Off)).to(&[Target::by(0, State::On)], State::Off, State::Broken),
    /* 3 */ Transition::new(14, Some(State::On)).to(&[Target::at(State::Off)], State::Off, State::Broken),
    /* 4 */ Transition::new(17, Some(State::Slow)).to(&[Target::at(State::Fast)], State::Slow, State::Fast),
    /* 5 */ Transition::new(27, Some(State::Fast)),
    /* 6 */ Transition::new(32, Some(State::Dark)).to(&[Target::at(State::Lit)], State::Dark, State::Lit),
];

static HISTORIES: [History; 1] = [
    /* 0 */ History { owner: State::On, is_deep: true, memory: 0, default: &[Target::at(State::Slow)] },
];

static TIMED: [Timer; 1] = [
    /* 0 */ Timer { transition: 5, after: nanos(Duration::from_secs(60)) },
];

impl Chart {
    #[inline]
    fn first_target(&self, transition: Index) -> Option<State> {
        Some(self.transition(transition).change.targets.first()?.state)
    }

    /// Where a state's histories keep its lanes, and how many those are.
    #[inline]
    fn memory(&self, state: State) -> Option<(usize, usize)> {
        match state {
            State::On => Some((0, 2)),
            _ => None,
        }
    }
}
