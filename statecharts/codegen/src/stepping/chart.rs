//! A chart's structure, as the tables that the machine walks.

use std::rc::Rc;

use harelay_model::{
    ActionOrder, Deferral, Mask, Priority, RegionOrder, Semantics, StateId, Statechart,
};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::Index;
use super::tables::{Change, History, Kind, Node, Parallel, Target, Timer, Transition};
use crate::layout::Layout;

/// How one table refers to another.
pub(super) type Link<T> = Rc<T>;

pub(super) struct Chart {
    /// By the id of the state, so also for the root and the histories, whose rows are never read.
    nodes: Vec<Node>,
    pub(super) transitions: Vec<Transition>,
    pub(super) histories: Vec<History>,
    pub(super) timers: Vec<Timer>,
    start: (StateId, Link<[Target]>),
    /// By state: where its histories keep its lanes, and how many those are.
    memories: Vec<Option<(usize, usize)>>,
    pub(super) semantics: Semantics,
    has_eventless: bool,
    key: [u32; 8],
    /// Whether a random turn is the number of an order, so that every order can be tried.
    pub(super) tries_all_orders: bool,
}

impl Chart {
    /// The delays of the timers are left at zero.
    pub(super) fn new(chart: &Statechart, layout: &Layout) -> Self {
        let builder = Builder { chart, layout };
        let memory =
            |state: StateId| Some((*layout.memories.get(&state)?, layout.place(state).width));
        Self {
            nodes: chart.tree.ids().map(|state| builder.node(state)).collect(),
            transitions: chart.transitions.iter().map(|own| builder.transition(own)).collect(),
            histories: layout.histories.iter().map(|history| builder.history(*history)).collect(),
            timers: layout.timers.iter().map(|id| Timer { transition: id.0, after: 0 }).collect(),
            start: (
                chart[StateId::ROOT].children[0],
                builder.targets(chart[StateId::ROOT].default_targets()),
            ),
            memories: chart.tree.ids().map(memory).collect(),
            semantics: chart.header.semantics,
            has_eventless: chart[StateId::ROOT].listens.meets(Mask::EVENTLESS),
            key: shuffle_key(chart.header.semantics.seed),
            tries_all_orders: false,
        }
    }

    pub(super) fn start(&self) -> (StateId, Link<[Target]>) {
        self.start.clone()
    }

    #[inline]
    pub(super) fn first_state(&self) -> StateId {
        self.start.0
    }

    pub(super) fn states(&self) -> impl Iterator<Item = StateId> {
        self.nodes.iter().map(|node| node.state)
    }

    /// Whether each state's id packs into one byte, so that the active states can be copied in a tight loop.
    #[inline]
    pub(super) fn has_small_ids(&self) -> bool {
        self.nodes.len() <= 0x80
    }

    pub(super) fn number(&self, state: StateId) -> usize {
        state.index()
    }

    #[inline]
    pub(super) fn node(&self, state: StateId) -> &Node {
        &self.nodes[state.index()]
    }

    #[inline]
    pub(super) fn transition(&self, transition: Index) -> &Transition {
        &self.transitions[transition as usize]
    }

    #[inline]
    pub(super) fn first_target(&self, transition: Index) -> Option<StateId> {
        Some(self.transition(transition).change.targets.first()?.state)
    }

    pub(super) fn history(&self, history: Index) -> &History {
        &self.histories[history as usize]
    }

    pub(super) fn timer(&self, timer: usize) -> &Timer {
        &self.timers[timer]
    }

    #[inline]
    pub(super) fn memory(&self, state: StateId) -> Option<(usize, usize)> {
        self.memories[state.index()]
    }

    #[inline]
    pub(super) fn has_eventless(&self) -> bool {
        self.has_eventless
    }

    #[inline]
    pub(super) fn outer_first(&self) -> bool {
        self.semantics.priority == Priority::OuterFirst
    }

    #[inline]
    pub(super) fn acts_before_exit(&self) -> bool {
        self.semantics.action == ActionOrder::BeforeExit
    }

    #[inline]
    pub(super) fn defers_as_in_uml(&self) -> bool {
        self.semantics.deferral == Deferral::Uml
    }

    pub(super) fn takes_turns(&self) -> bool {
        matches!(self.semantics.regions, RegionOrder::RoundRobin | RegionOrder::Random)
    }

    pub(super) fn key(&self) -> &[u32; 8] {
        &self.key
    }

    pub(super) fn stream(&self, parallel: &Parallel) -> u32 {
        parallel.state.0
    }
}

/// The ChaCha8 key by which a seed shuffles regions, as the network's `select` derives it.
pub(crate) fn shuffle_key(seed: u64) -> [u32; 8] {
    let key = ChaCha8Rng::seed_from_u64(seed).get_seed();
    std::array::from_fn(|word| u32::from_le_bytes(key.as_chunks().0[word]))
}

struct Builder<'a> {
    chart: &'a Statechart,
    layout: &'a Layout,
}

impl Builder<'_> {
    fn node(&self, id: StateId) -> Node {
        let (state, place) = (&self.chart[id], self.layout.place(id));
        let kind = match (self.layout.parallels.get_full(&id), state.kind) {
            (Some((number, _, &offset)), _) => {
                let regions = self.chart.children_in_order(id).into();
                Kind::Parallel(Rc::new(Parallel { state: id, regions, number, offset }))
            }
            (None, harelay_model::Kind::Compound) => {
                Kind::Compound(state.children[0], self.targets(state.default_targets()))
            }
            (None, harelay_model::Kind::Final) => Kind::Final,
            (None, _) => Kind::Basic,
        };
        let first_timer =
            state.timers().first().and_then(|first| self.layout.timers.get_index_of(first));
        let first_timer = first_timer.unwrap_or(0) as Index;
        Node {
            state: id,
            parent: link(state.parent),
            last: place.last,
            lane: place.lane as Index,
            kind,
            transitions: state.transition_ids().next().map_or(0, |first| first.0),
            timers: first_timer..first_timer + state.timers().len() as Index,
            bidder: place.bidder,
            worker: place.worker,
            fork: place.fork,
        }
    }

    fn transition(&self, transition: &harelay_model::Transition) -> Transition {
        let domain = transition.domain.unwrap_or(StateId::ROOT);
        let (first, last) = (self.chart[domain].children[0], self.layout.place(domain).last);
        Transition {
            line: self.chart.sources.place(transition.span).line as u32,
            source: link(transition.source),
            change: Change { targets: self.targets(&transition.targets), first, last },
        }
    }

    fn history(&self, id: StateId) -> History {
        let history = &self.chart[id];
        History {
            owner: history.parent,
            is_deep: history.kind == harelay_model::Kind::DeepHistory,
            memory: self.layout.memories[&history.parent],
            default: self.targets(history.default_targets()),
        }
    }

    /// The targets in document order. The document is never left, so a history of its own stands for its default states.
    fn targets(&self, targets: &[StateId]) -> Link<[Target]> {
        if let [only] = *targets
            && self.chart[only].kind.is_history()
            && self.chart[only].parent == StateId::ROOT
        {
            return self.targets(self.chart[only].default_targets());
        }
        let mut targets = targets.to_vec();
        targets.sort_unstable();
        let target = |target: StateId| match self.layout.histories.get_index_of(&target) {
            Some(history) => Target::by(history as Index, self.chart[target].parent),
            None => Target::at(target),
        };
        targets.into_iter().map(target).collect()
    }
}

/// The tables have `None` for the document.
#[inline]
pub(super) fn link(state: StateId) -> Option<StateId> {
    Some(state).filter(|state| *state != StateId::ROOT)
}
