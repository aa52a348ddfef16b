//! Transitions.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Block, Delay, ExpressionId, Keys, StateId};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TransitionId(pub(crate) u32);

/// A `<transition>`, or an `h:defer`, which is bid for like one but never taken.
#[derive(Debug)]
pub(crate) struct Transition {
    pub(crate) span: Span,
    pub(crate) source: StateId,
    /// The compound state whose descendants it leaves; `None` if it has no targets.
    pub(crate) domain: Option<StateId>,
    /// In the order written.
    pub(crate) targets: SmallVec<[StateId; 2]>,
    /// The triggers that it takes.
    pub(crate) keys: Keys,
    /// `h:after`.
    pub(crate) after: Option<Delay>,
    /// The numbers of its queries, each of which must be answered with yes.
    pub(crate) queries: Range<u32>,
    /// `cond`, as written.
    pub(crate) cond: Option<ExpressionId>,
    /// Whether `cond` has to be evaluated, which it has not if it is one of the `queries`.
    pub(crate) evaluates_cond: bool,
    pub(crate) actions: Block,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct QueryId(pub(crate) u32);

/// A state that must be active for a transition to be enabled. It is asked with a CSQ.
#[derive(Debug)]
pub(crate) struct Query {
    pub(crate) transition: TransitionId,
    pub(crate) subject: StateId,
}
