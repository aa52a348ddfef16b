//! The dense ids by which the parts of a chart refer to one another.

/// A state's position in document order. Its descendants follow it without a gap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    /// The `<scxml>` element, which is treated as a compound state.
    pub const ROOT: Self = Self(0);

    /// The position, to index a table by.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A transition's position in [`Statechart::transitions`](super::Statechart::transitions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId(pub u32);

impl TransitionId {
    /// The position, to index a table by.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A query's position in [`Statechart::queries`](super::Statechart::queries).
#[derive(Clone, Copy, Debug)]
pub struct QueryId(pub u32);
