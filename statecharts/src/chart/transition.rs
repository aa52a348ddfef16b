//! Transitions.

use smallvec::SmallVec;

use super::{Block, Delay, ExpressionId, Keys, StateId};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TransitionId(pub(crate) u32);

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
    /// States that must be active. Each is asked with a CSQ.
    pub(crate) queries: Box<[StateId]>,
    /// `cond`, as written.
    pub(crate) cond: Option<ExpressionId>,
    /// Whether `cond` has to be evaluated, which it has not if it is one of the `queries`.
    pub(crate) evaluates_cond: bool,
    pub(crate) actions: Block,
}
