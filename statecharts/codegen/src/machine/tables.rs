//! The types of the chart's tables, and what is looked up in them.

use super::macrostep::Observer;
use super::{HAS_COMPOUNDS, HAS_WORKERS, LANES, NODES, PARALLELS, START, TIMERS};
use super::{Index, State};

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

pub(super) struct Node {
    pub(super) state: State,
    pub(super) parent: Option<State>,
    /// The last state inside this one; if there is none, this one.
    pub(super) last: State,
    pub(super) lane: Index,
    pub(super) kind: Kind,
    /// The place in `TRANSITIONS` at which the state's transitions start.
    pub(super) transitions: Index,
    /// The places of the state's timers in `TIMED`.
    pub(super) timers: core::ops::Range<Index>,
    /// The nearest ancestor that has transitions.
    pub(super) bidder: Option<State>,
    /// The nearest ancestor that has something to do as it is entered or left.
    pub(super) worker: Option<State>,
    /// The nearest ancestor that is parallel.
    pub(super) fork: Option<State>,
}

pub(super) enum Kind {
    Basic,
    Final,
    /// A compound state, with its first child and its initial states.
    Compound(State, &'static [Target]),
    Parallel(&'static Parallel),
}

pub(super) struct Parallel {
    pub(super) state: State,
    /// The regions in the order of `select`, or in document order if they take turns.
    pub(super) regions: &'static [State],
    /// How many parallel states come before this one.
    pub(super) number: usize,
    /// How many regions those earlier states have.
    pub(super) offset: usize,
}

pub(super) struct History {
    pub(super) owner: State,
    pub(super) is_deep: bool,
    /// Where the owner's lanes are in the memory.
    pub(super) memory: usize,
    pub(super) default: &'static [Target],
}

/// An `h:after`.
pub(super) struct Timer {
    pub(super) transition: Index,
    /// The delay in nanoseconds.
    pub(super) after: u64,
}

/// A state, or one of its histories.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) state: State,
    pub(super) history: Option<Index>,
}

/// A `<transition>`, or an `h:defer`, which is bid for like one but never taken.
pub(super) struct Transition {
    pub(super) line: u32,
    /// `None` for the document.
    pub(super) source: Option<State>,
    pub(super) change: Change,
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    /// The targets, in document order.
    pub(super) targets: &'static [Target],
    /// If there are targets: the first and the last state inside the domain.
    pub(super) first: State,
    pub(super) last: State,
}

impl Target {
    pub(super) const fn at(state: State) -> Self {
        Self { state, history: None }
    }

    pub(super) const fn by(history: Index, state: State) -> Self {
        Self { state, history: Some(history) }
    }
}

impl Transition {
    pub(super) const fn new(line: u32, source: Option<State>) -> Self {
        let nowhere = START[0].state;
        Self { line, source, change: Change { targets: &[], first: nowhere, last: nowhere } }
    }

    pub(super) const fn to(self, targets: &'static [Target], first: State, last: State) -> Self {
        Self { change: Change { targets, first, last }, ..self }
    }

    /// Whether two transitions that both have targets could leave the same state.
    #[inline]
    pub(super) fn conflicts_with(&self, other: &Self) -> bool {
        self.change.first <= other.change.last && other.change.first <= self.change.last
    }

    pub(super) fn lies_inside(&self, other: &Self) -> bool {
        is_inside(self.source, other.source)
    }
}

/// Whether `inner` lies strictly inside `outer`, where `None` is the document.
pub(super) fn is_inside(inner: Option<State>, outer: Option<State>) -> bool {
    inner != outer && inner.is_some_and(|inner| outer.is_none_or(|outer| outer.contains(inner)))
}

impl State {
    /// All states, in document order.
    pub fn all() -> impl Iterator<Item = Self> {
        NODES.iter().map(|node| node.state)
    }

    /// The state that this one is a child of; `None` at the top level.
    pub fn parent(self) -> Option<Self> {
        self.node().parent
    }

    #[inline]
    pub(super) fn node(self) -> &'static Node {
        &NODES[self as usize]
    }

    #[inline]
    pub(super) fn lane(self) -> usize {
        if LANES == 1 { 0 } else { self.node().lane as usize }
    }

    #[inline]
    pub(super) fn transition(self, nth: Index) -> Index {
        self.node().transitions + nth
    }

    #[inline]
    pub(super) fn timers(self) -> core::ops::Range<usize> {
        let timers = &self.node().timers;
        if TIMERS > 0 { timers.start as usize..timers.end as usize } else { 0..0 }
    }

    #[inline]
    pub(super) fn contains(self, inner: Self) -> bool {
        self <= inner && inner <= self.node().last
    }

    #[inline]
    pub(super) fn parallel(self) -> Option<&'static Parallel> {
        match self.node().kind {
            Kind::Parallel(parallel) if PARALLELS > 0 => Some(parallel),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn compound(self) -> Option<(Self, &'static [Target])> {
        match self.node().kind {
            Kind::Compound(first, initial) if HAS_COMPOUNDS => Some((first, initial)),
            _ => None,
        }
    }

    /// The outermost parallel ancestor from `floor` on; if there is none, this state.
    #[inline(always)]
    pub(super) fn pivot(mut self, floor: Self) -> Self {
        while let Some(fork) = self.node().fork.filter(|fork| PARALLELS > 0 && *fork >= floor) {
            self = fork;
        }
        self
    }

    /// The nearest ancestor from `floor` on whose entry and exit anything can notice.
    #[inline(always)]
    pub(super) fn next_above<O: Observer>(self, floor: Self) -> Option<Self> {
        let above = if O::WATCHES { self.node().parent } else { self.node().worker };
        above.filter(|above| (O::WATCHES || HAS_WORKERS) && *above >= floor)
    }
}

/// An event's name, and then each shorter one that it begins with: `key.up`, `key`.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    core::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0))
}
