//! States, and the tree that they form.

use std::ops::{Index, IndexMut, Range};

use smol_str::SmolStr;

use super::{Block, Datum, Invoke, Mask, Payload, TransitionId};
use crate::text::Span;

/// A state's position in document order. Its descendants follow it without a gap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(pub(crate) u32);

impl StateId {
    /// The `<scxml>` element, which is treated as a compound state.
    pub(crate) const ROOT: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Basic,
    Final,
    Compound,
    Parallel,
    ShallowHistory,
    DeepHistory,
}

impl Kind {
    pub(crate) fn is_atomic(self) -> bool {
        matches!(self, Self::Basic | Self::Final)
    }

    pub(crate) fn is_history(self) -> bool {
        matches!(self, Self::ShallowHistory | Self::DeepHistory)
    }
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) id: SmolStr,
    pub(crate) span: Span,
    /// The whole element.
    pub(crate) extent: Span,
    pub(crate) kind: Kind,
    /// The root is its own parent.
    pub(crate) parent: StateId,
    /// Which of its parent's `children` it is.
    pub(crate) position: u32,
    /// The first state that is not this one or inside it.
    pub(crate) end: StateId,
    /// Without histories.
    pub(crate) children: Vec<StateId>,
    /// Which triggers its transitions, or its descendants', might take.
    pub(crate) listens: Mask,
    pub(crate) transitions: Range<u32>,
    /// For a compound state its initial transition, and for a history its default one.
    pub(crate) default: Option<Box<DefaultEntry>>,
    /// `None` if entering and leaving it do nothing.
    pub(crate) behaviour: Option<Box<Behaviour>>,
}

#[derive(Debug)]
pub(crate) struct DefaultEntry {
    pub(crate) targets: Vec<StateId>,
    pub(crate) actions: Block,
}

/// What happens as a state is entered and left.
#[derive(Debug, Default)]
pub(crate) struct Behaviour {
    pub(crate) data: Vec<Datum>,
    pub(crate) on_entry: Vec<Block>,
    pub(crate) on_exit: Vec<Block>,
    /// Its transitions that have `h:after`.
    pub(crate) timers: Vec<TransitionId>,
    pub(crate) invokes: Vec<Invoke>,
    /// Whether it has `h:defer`.
    pub(crate) defers: bool,
    /// For a final state, the data of its done event.
    pub(crate) done_data: Payload,
    /// For a state with a final child or grandchild, `done.state.ID`.
    pub(crate) done_event: SmolStr,
}

impl State {
    pub(crate) fn behaviour_mut(&mut self) -> &mut Behaviour {
        self.behaviour.get_or_insert_default()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Tree(pub(crate) Vec<State>);

impl Tree {
    pub(crate) fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        (0..self.0.len() as u32).map(StateId)
    }

    /// The states that have a behaviour, each with it.
    pub(crate) fn behaviours(&self) -> impl Iterator<Item = (StateId, &Behaviour)> {
        self.ids().filter_map(|id| Some((id, self[id].behaviour.as_deref()?)))
    }

    pub(crate) fn data(&self) -> impl Iterator<Item = &Datum> {
        self.behaviours().flat_map(|(_, own)| &own.data)
    }

    pub(crate) fn invokes(&self) -> impl Iterator<Item = (StateId, &Invoke)> {
        self.behaviours().flat_map(|(id, own)| own.invokes.iter().map(move |invoke| (id, invoke)))
    }

    /// Whether `inner` is `outer` or lies inside it.
    #[inline]
    pub(crate) fn contains(&self, outer: StateId, inner: StateId) -> bool {
        outer <= inner && inner < self[outer].end
    }

    /// Whether one of the two is the other or lies inside it.
    #[inline]
    pub(crate) fn are_nested(&self, a: StateId, b: StateId) -> bool {
        self.contains(a.min(b), a.max(b))
    }

    /// The position of the child of `state` that contains `descendant`.
    #[inline(always)]
    pub(crate) fn position_toward(&self, state: StateId, descendant: StateId) -> u32 {
        if self[descendant].parent == state {
            return self[descendant].position;
        }
        self[state].children.partition_point(|child| *child <= descendant) as u32 - 1
    }

    /// Whether two states can be active together without one being inside the other.
    pub(crate) fn are_orthogonal(&self, a: StateId, b: StateId) -> bool {
        let common = self.ancestors(a).find(|ancestor| self.contains(*ancestor, b));
        !self.are_nested(a, b) && common.is_some_and(|state| self[state].kind == Kind::Parallel)
    }

    /// The parent, its parent, and so on up to the root.
    pub(crate) fn ancestors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let parent = |state: &StateId| (*state != StateId::ROOT).then(|| self[*state].parent);
        std::iter::successors(parent(&state), parent)
    }

    /// The histories that are children of `state`.
    pub(crate) fn histories(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let within = move |child: StateId| (child < self[state].end).then_some(child);
        std::iter::successors(within(StateId(state.0 + 1)), move |child| within(self[*child].end))
            .filter(|child| self[*child].kind.is_history())
    }
}

impl Index<StateId> for Tree {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.0[id.index()]
    }
}

impl IndexMut<StateId> for Tree {
    fn index_mut(&mut self, id: StateId) -> &mut State {
        &mut self.0[id.index()]
    }
}
