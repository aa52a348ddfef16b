//! Where a compiled chart keeps what: lanes for its active states, memory for its histories, and
//! slots for its timers.

use harelay_model::{Kind, StateId, Statechart, TransitionId};
use indexmap::{IndexMap, IndexSet};

pub(crate) struct Layout {
    /// The place of each state.
    pub(crate) places: Vec<Place>,
    /// The histories, without those of the document, which is never left.
    pub(crate) histories: IndexSet<StateId>,
    /// Where the memory of each state with a history starts.
    pub(crate) memories: IndexMap<StateId, usize>,
    pub(crate) memory_size: usize,
    /// For each parallel state, how many regions the earlier ones have.
    pub(crate) parallels: IndexMap<StateId, usize>,
    pub(crate) region_count: usize,
    /// The timed transitions, in the order in which the network's timers reach its root.
    pub(crate) timers: IndexSet<TransitionId>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// A state has `width` lanes from this one on. Regions share none.
    pub(crate) lane: usize,
    pub(crate) width: usize,
    /// How many levels of states lie inside the state.
    pub(crate) height: usize,
    /// The last state inside this one that is no history; if there is none, this one.
    pub(crate) last: StateId,
    /// The nearest ancestor that has transitions.
    pub(crate) bidder: Option<StateId>,
    /// The nearest ancestor that has work on entry or exit.
    pub(crate) worker: Option<StateId>,
    /// The nearest ancestor that is parallel.
    pub(crate) fork: Option<StateId>,
}

impl Layout {
    /// `has_code` says whether a state does anything as it is entered or left.
    pub(crate) fn new(chart: &Statechart, has_code: impl Fn(StateId) -> bool) -> Self {
        let mut layout = Self {
            places: vec![Place::default(); chart.tree.states().len()],
            histories: IndexSet::new(),
            memories: IndexMap::new(),
            memory_size: 0,
            parallels: IndexMap::new(),
            region_count: 0,
            timers: timers(chart),
        };
        for state in chart.tree.ids().rev() {
            layout.measure(chart, state);
        }
        for state in chart.proper_states() {
            layout.allot(chart, state);
        }
        for state in chart.tree.ids() {
            layout.place_children(chart, state, has_code(state));
        }
        layout
    }

    pub(crate) fn place(&self, state: StateId) -> &Place {
        &self.places[state.index()]
    }

    /// Whether several atomic states can be active at once.
    pub(crate) fn has_regions(&self) -> bool {
        self.place(StateId::ROOT).width > 1
    }

    fn measure(&mut self, chart: &Statechart, state: StateId) {
        let children = chart[state].children.iter().map(|child| self.place(*child));
        let widths = children.clone().map(|child| child.width);
        self.places[state.index()] = Place {
            width: if chart[state].kind == Kind::Parallel {
                widths.sum()
            } else {
                widths.max().unwrap_or(1)
            },
            height: children.clone().map(|child| child.height + 1).max().unwrap_or(0),
            last: children.clone().next_back().map_or(state, |child| child.last),
            ..Place::default()
        };
    }

    fn allot(&mut self, chart: &Statechart, state: StateId) {
        if chart.tree.histories(state).next().is_some() {
            self.histories.extend(chart.tree.histories(state));
            self.memories.insert(state, self.memory_size);
            self.memory_size += self.place(state).width;
        }
        if chart[state].kind == Kind::Parallel {
            self.parallels.insert(state, self.region_count);
            self.region_count += chart[state].children.len();
        }
    }

    fn place_children(&mut self, chart: &Statechart, state: StateId, has_code: bool) {
        let own = &chart[state];
        let is_parallel = own.kind == Kind::Parallel;
        let works = has_code
            || self.memories.contains_key(&state)
            || own.defers()
            || !own.timers().is_empty();
        let Place { mut lane, bidder, worker, fork, .. } = *self.place(state);
        let itself_if = |holds: bool| (holds && state != StateId::ROOT).then_some(state);
        for child in &own.children {
            let place = &mut self.places[child.index()];
            place.lane = lane;
            place.bidder = itself_if(!own.transitions.is_empty()).or(bidder);
            place.worker = itself_if(works).or(worker);
            place.fork = itself_if(is_parallel).or(fork);
            lane += if is_parallel { place.width } else { 0 };
        }
    }
}

/// The timed transitions: each state's after those of the states inside it, as `select` ranks their models.
fn timers(chart: &Statechart) -> IndexSet<TransitionId> {
    let (mut backward, mut open): (Vec<TransitionId>, Vec<StateId>) =
        (Vec::new(), vec![StateId::ROOT]);
    while let Some(state) = open.pop() {
        backward.extend(chart[state].timers().iter().rev());
        open.extend(chart.children_in_order(state));
    }
    backward.into_iter().rev().collect()
}
