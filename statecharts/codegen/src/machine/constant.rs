//! A chart whose tables are constants.

use super::tables::{Change, History, Node, Target, Timer, Transition};
use super::{
    ACTS_BEFORE_EXIT, DEFERS_AS_IN_UML, HAS_EVENTLESS, HISTORIES, NODES, OUTER_FIRST, START, TIMED,
};
use super::{Index, SOME_STATE, State, TRANSITIONS};

/// The way to the tables, which takes no room.
pub(super) struct Chart;

/// How one table refers to another.
pub(super) type Link<T> = &'static T;

impl Chart {
    /// The first state of the document, and its initial states.
    #[inline]
    pub(super) fn start(&self) -> (State, Link<[Target]>) {
        (self.first_state(), START)
    }

    #[inline]
    pub(super) fn first_state(&self) -> State {
        NODES[0].state
    }

    pub(super) fn states(&self) -> impl Iterator<Item = State> {
        State::all()
    }

    /// A state's place in document order.
    #[inline]
    pub(super) fn number(&self, state: State) -> usize {
        state as usize
    }

    #[inline]
    pub(super) fn node(&self, state: State) -> &'static Node {
        &NODES[state as usize]
    }

    #[inline]
    pub(super) fn transition(&self, transition: Index) -> &'static Transition {
        &TRANSITIONS[transition as usize]
    }

    #[inline]
    pub(super) fn history(&self, history: Index) -> &'static History {
        &HISTORIES[history as usize]
    }

    #[inline]
    pub(super) fn timer(&self, timer: usize) -> &'static Timer {
        &TIMED[timer]
    }

    #[inline]
    pub(super) fn has_eventless(&self) -> bool {
        HAS_EVENTLESS
    }

    #[inline]
    pub(super) fn outer_first(&self) -> bool {
        OUTER_FIRST
    }

    #[inline]
    pub(super) fn acts_before_exit(&self) -> bool {
        ACTS_BEFORE_EXIT
    }

    #[inline]
    pub(super) fn defers_as_in_uml(&self) -> bool {
        DEFERS_AS_IN_UML
    }
}

impl Transition {
    pub(super) const fn new(line: u32, source: Option<State>) -> Self {
        Self { line, source, change: Change { targets: &[], first: SOME_STATE, last: SOME_STATE } }
    }

    pub(super) const fn to(self, targets: &'static [Target], first: State, last: State) -> Self {
        Self { change: Change { targets, first, last }, ..self }
    }
}

impl State {
    /// All states, in document order.
    pub fn all() -> impl Iterator<Item = Self> {
        NODES.iter().map(|node| node.state)
    }

    /// The state that this one is a child of; `None` at the top level.
    pub fn parent(self) -> Option<Self> {
        Chart.node(self).parent
    }

    #[inline]
    pub(super) fn transition(self, nth: Index) -> Index {
        Chart.node(self).transitions + nth
    }
}

/// An event's name, and then each shorter one that it begins with: `key.up`, `key`.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    core::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0))
}
