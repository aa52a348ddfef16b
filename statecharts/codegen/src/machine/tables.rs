//! The types of the chart's tables, and what is looked up in them.

use super::{Chart, HAS_COMPOUNDS, HAS_WORKERS, Index, LANES, Link, PARALLELS, State, TIMERS};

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
    Compound(State, Link<[Target]>),
    Parallel(Link<Parallel>),
}

pub(super) struct Parallel {
    pub(super) state: State,
    /// The regions in the order of `select`, or in document order if they take turns.
    pub(super) regions: Link<[State]>,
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
    pub(super) default: Link<[Target]>,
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

#[derive(Clone)]
pub(super) struct Change {
    /// The targets, in document order.
    pub(super) targets: Link<[Target]>,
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
    /// Whether two transitions that both have targets could leave the same state.
    #[inline]
    pub(super) fn conflicts_with(&self, other: &Self) -> bool {
        self.change.first <= other.change.last && other.change.first <= self.change.last
    }
}

impl Chart {
    #[inline]
    pub(super) fn lane(&self, state: State) -> usize {
        if LANES == 1 { 0 } else { self.node(state).lane as usize }
    }

    #[inline]
    pub(super) fn timers(&self, state: State) -> core::ops::Range<usize> {
        let timers = &self.node(state).timers;
        if TIMERS > 0 { timers.start as usize..timers.end as usize } else { 0..0 }
    }

    #[inline]
    pub(super) fn contains(&self, outer: State, inner: State) -> bool {
        outer <= inner && inner <= self.node(outer).last
    }

    /// Whether `inner` lies strictly inside `outer`, where `None` is the document.
    pub(super) fn is_inside(&self, inner: Option<State>, outer: Option<State>) -> bool {
        inner != outer
            && inner.is_some_and(|inner| outer.is_none_or(|outer| self.contains(outer, inner)))
    }

    /// A state and its ancestors, from the inside out.
    pub(super) fn line(&self, state: Option<State>) -> impl Iterator<Item = State> + '_ {
        core::iter::successors(state, move |state| self.node(*state).parent)
    }

    #[inline]
    pub(super) fn parallel(&self, state: State) -> Option<Link<Parallel>> {
        match &self.node(state).kind {
            Kind::Parallel(parallel) if PARALLELS > 0 => Some(Link::clone(parallel)),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn compound(&self, state: State) -> Option<(State, Link<[Target]>)> {
        match &self.node(state).kind {
            Kind::Compound(first, initial) if HAS_COMPOUNDS => Some((*first, Link::clone(initial))),
            _ => None,
        }
    }

    /// The outermost parallel ancestor of a state from `floor` on; if there is none, the state.
    #[inline(always)]
    pub(super) fn pivot(&self, mut state: State, floor: State) -> State {
        while let Some(fork) = self.node(state).fork.filter(|fork| PARALLELS > 0 && *fork >= floor)
        {
            state = fork;
        }
        state
    }

    /// The nearest ancestor from `floor` on whose entry and exit anything can notice. An observer that `watches` notices all.
    #[inline(always)]
    pub(super) fn next_above(&self, state: State, floor: State, watches: bool) -> Option<State> {
        let above = if watches { self.node(state).parent } else { self.node(state).worker };
        above.filter(|above| (watches || HAS_WORKERS) && *above >= floor)
    }
}
