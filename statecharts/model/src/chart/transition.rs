//! Transitions.

use std::ops::Range;

use harelay_source::Span;
use smallvec::SmallVec;

use super::action::{Block, Delay};
use super::expression::ExpressionId;
use super::ids::{StateId, TransitionId};
use super::triggers::{Keys, TriggerKey};

/// A `<transition>`, or an `h:defer`, which is bid for like one but never taken.
#[derive(Debug)]
pub struct Transition {
    /// The element's name, or the value of `h:defer`.
    pub span: Span,
    /// The state that the transition is written in.
    pub source: StateId,
    /// The compound state whose descendants it leaves; `None` if it has no targets.
    pub domain: Option<StateId>,
    /// The targets, in the order written.
    pub targets: SmallVec<[StateId; 2]>,
    /// The triggers that the transition takes.
    pub keys: Keys,
    /// `h:after`.
    pub after: Option<Delay>,
    /// The numbers of its queries, each of which must be answered with yes.
    pub queries: Range<u32>,
    /// `cond`.
    pub guard: Option<ExpressionId>,
    /// Whether `guard` has to be evaluated. One that is just `In('x')` is among the `queries` instead.
    pub evaluates_guard: bool,
    /// What runs when the transition is taken.
    pub actions: Block,
}

impl Transition {
    /// Whether the transition has neither an event nor a timer.
    pub fn is_eventless(&self) -> bool {
        self.keys.contains(TriggerKey::EVENTLESS)
    }
}

/// A state that must be active for a transition to be enabled.
#[derive(Debug)]
pub struct Query {
    /// The transition that asks.
    pub transition: TransitionId,
    /// The state that is asked about.
    pub subject: StateId,
    /// Whether the state is named by `h:join`, and not by the guard.
    pub is_join: bool,
}
