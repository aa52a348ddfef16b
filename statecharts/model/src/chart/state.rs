//! States, and the tree that they form.

use std::ops::{Index, IndexMut, Range};

use harelay_source::Span;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::action::{Block, Datum, Payload};
use super::ids::{StateId, TransitionId};
use super::invoke::Invoke;
use super::triggers::Mask;

/// What a state is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A state without children.
    Basic,
    /// `<final>`.
    Final,
    /// A state in which one child is active at a time.
    Compound,
    /// A state in which all children, its regions, are active at once.
    Parallel,
    /// Stands for the children that were active when its parent was last left.
    ShallowHistory,
    /// Stands for the atomic states that were active when its parent was last left.
    DeepHistory,
}

impl Kind {
    /// Whether such a state can be active and has no children.
    #[inline]
    pub fn is_atomic(self) -> bool {
        matches!(self, Self::Basic | Self::Final)
    }

    /// Whether such a state is a history of either depth.
    #[inline]
    pub fn is_history(self) -> bool {
        matches!(self, Self::ShallowHistory | Self::DeepHistory)
    }
}

/// `<scxml>`, `<state>`, `<parallel>`, `<final>` or `<history>`.
#[derive(Debug)]
pub struct State {
    /// The id, which is made up if none is written.
    pub id: SmolStr,
    /// The value of `id`, or else the element's name.
    pub span: Span,
    /// The whole element.
    pub extent: Span,
    /// What the state is.
    pub kind: Kind,
    /// The root is its own parent.
    pub parent: StateId,
    /// The state's position among its parent's `children`.
    pub position: u32,
    /// The first state that is not this one or inside it.
    pub end: StateId,
    /// The child states, without histories.
    pub children: Vec<StateId>,
    /// Which events its own transitions might take, and whether one of them is eventless.
    pub takes: Mask,
    /// Which triggers its transitions, or its descendants', might take.
    pub listens: Mask,
    /// The numbers of its transitions.
    pub transitions: Range<u32>,
    // The timers are not in `behaviour`, since among thousands each further place in memory is a cache miss.
    pub(crate) timers: SmallVec<[TransitionId; 4]>,
    /// For a compound state its initial transition, and for a history its default one.
    pub default: Option<Box<DefaultEntry>>,
    /// `None` if entering and leaving the state do nothing but start and stop its timers.
    pub behaviour: Option<Box<Behaviour>>,
}

/// Where a compound state or a history leads when nothing else says.
#[derive(Debug)]
pub struct DefaultEntry {
    /// The states that are entered.
    pub targets: Vec<StateId>,
    /// What runs on the way.
    pub actions: Block,
}

/// What happens as a state is entered and left.
#[derive(Debug, Default)]
pub struct Behaviour {
    /// The variables that the state declares.
    pub data: Vec<Datum>,
    /// Each `<onentry>`; for the root, each top-level `<script>`.
    pub on_entry: Vec<Block>,
    /// Each `<onexit>`.
    pub on_exit: Vec<Block>,
    /// Each `<invoke>`.
    pub invokes: Vec<Invoke>,
    /// Whether the state has `h:defer`.
    pub defers: bool,
    /// For a final state, the data of its done event.
    pub done_data: Payload,
    /// For a state with a final child or grandchild, `done.state.ID`.
    pub done_event: SmolStr,
}

impl State {
    /// The state's transitions, with the one that stands for its `h:defer`.
    #[inline]
    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        self.transitions.clone().map(TransitionId)
    }

    /// The targets of the initial or default transition; none if the state has neither.
    pub fn default_targets(&self) -> &[StateId] {
        self.default.as_ref().map_or(&[], |default| &default.targets)
    }

    /// The variables that the state declares.
    pub fn data(&self) -> &[Datum] {
        self.behaviour.as_ref().map_or(&[], |own| &own.data)
    }

    /// The state's `<invoke>`s.
    pub fn invokes(&self) -> &[Invoke] {
        self.behaviour.as_ref().map_or(&[], |own| &own.invokes)
    }

    /// The state's transitions that have `h:after`.
    #[inline]
    pub fn timers(&self) -> &[TransitionId] {
        &self.timers
    }

    /// Whether the state has `h:defer`.
    pub fn defers(&self) -> bool {
        self.behaviour.as_ref().is_some_and(|own| own.defers)
    }

    pub(crate) fn behaviour_mut(&mut self) -> &mut Behaviour {
        self.behaviour.get_or_insert_default()
    }
}

/// All states in document order, the root first.
#[derive(Debug, Default)]
pub struct Tree(pub(crate) Vec<State>);

impl Tree {
    /// The states, with the root and the histories.
    #[inline]
    pub fn states(&self) -> &[State] {
        &self.0
    }

    /// The ids of all [`states`](Self::states).
    #[inline]
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        (0..self.0.len() as u32).map(StateId)
    }

    /// The states that have a behaviour, each with it.
    pub fn behaviours(&self) -> impl Iterator<Item = (StateId, &Behaviour)> {
        self.ids().filter_map(|id| Some((id, self[id].behaviour.as_deref()?)))
    }

    /// Every `<data>`, in the order of the states.
    pub fn data(&self) -> impl Iterator<Item = &Datum> {
        self.behaviours().flat_map(|(_, own)| &own.data)
    }

    /// Every `<invoke>`, with its state.
    pub fn invokes(&self) -> impl Iterator<Item = (StateId, &Invoke)> {
        self.behaviours().flat_map(|(id, own)| own.invokes.iter().map(move |invoke| (id, invoke)))
    }

    /// Whether `inner` is `outer` or lies inside it.
    #[inline]
    pub fn contains(&self, outer: StateId, inner: StateId) -> bool {
        outer <= inner && inner < self[outer].end
    }

    /// Whether one of the two states is the other or lies inside it.
    #[inline]
    pub fn are_nested(&self, a: StateId, b: StateId) -> bool {
        self.contains(a.min(b), a.max(b))
    }

    /// The position of the child of `state` that contains `descendant`.
    #[inline]
    pub fn position_toward(&self, state: StateId, descendant: StateId) -> u32 {
        if self[descendant].parent == state {
            return self[descendant].position;
        }
        self[state].children.partition_point(|child| *child <= descendant) as u32 - 1
    }

    /// Whether two states can be active together without one being inside the other.
    pub fn are_orthogonal(&self, a: StateId, b: StateId) -> bool {
        let common = self.ancestors(a).find(|ancestor| self.contains(*ancestor, b));
        !self.are_nested(a, b) && common.is_some_and(|state| self[state].kind == Kind::Parallel)
    }

    /// The parent, its parent, and so on up to the root.
    pub fn ancestors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let parent = |state: &StateId| (*state != StateId::ROOT).then(|| self[*state].parent);
        std::iter::successors(parent(&state), parent)
    }

    /// The histories that are children of `state`.
    pub fn histories(&self, state: StateId) -> impl Iterator<Item = StateId> {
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
    #[inline]
    fn index_mut(&mut self, id: StateId) -> &mut State {
        &mut self.0[id.index()]
    }
}
