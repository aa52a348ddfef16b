//! Where a compiled chart keeps what: lanes for its active states, memory for its histories, and
//! slots for its timers.

use indexmap::{IndexMap, IndexSet};

use super::program::Program;
use crate::chart::{Definition, Kind, StateId, TransitionId};
use crate::network::select_order;

pub(super) struct Layout {
    /// By state.
    pub(super) places: Vec<Place>,
    /// Without those of the document, which is never left.
    pub(super) histories: IndexSet<StateId>,
    /// Where the memory of each state with a history starts.
    pub(super) memories: IndexMap<StateId, usize>,
    pub(super) memory_size: usize,
    /// For each parallel state, how many regions the earlier ones have.
    pub(super) parallels: IndexMap<StateId, usize>,
    pub(super) region_count: usize,
    /// The timed transitions, in the order in which the network's timers reach its root.
    pub(super) timers: IndexSet<TransitionId>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// A state has `width` lanes from this one on. Regions share none.
    pub(super) lane: usize,
    pub(super) width: usize,
    /// How many levels of states lie inside it.
    pub(super) height: usize,
    /// The last state inside it that is no history; if there is none, itself.
    pub(super) last: StateId,
    /// Its nearest ancestor that has transitions, that has work on entry or exit, that is parallel.
    pub(super) bidder: Option<StateId>,
    pub(super) worker: Option<StateId>,
    pub(super) fork: Option<StateId>,
}

impl Layout {
    pub(super) fn new(chart: &Definition, program: &Program) -> Self {
        let mut layout = Self {
            places: vec![Place::default(); chart.tree.0.len()],
            histories: IndexSet::new(),
            memories: IndexMap::new(),
            memory_size: 0,
            parallels: IndexMap::new(),
            region_count: 0,
            timers: timers(chart),
        };
        chart.tree.ids().rev().for_each(|state| layout.measure(chart, state));
        chart.proper_states().for_each(|state| layout.allot(chart, state));
        chart.tree.ids().for_each(|state| layout.place_children(chart, program, state));
        layout
    }

    pub(super) fn place(&self, state: StateId) -> &Place {
        &self.places[state.index()]
    }

    fn measure(&mut self, chart: &Definition, state: StateId) {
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

    fn allot(&mut self, chart: &Definition, state: StateId) {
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

    fn place_children(&mut self, chart: &Definition, program: &Program, state: StateId) {
        let (own, code) = (&chart[state], &program.states[state.index()]);
        let is_parallel = own.kind == Kind::Parallel;
        let works = !(code.on_entry.is_empty() && code.on_exit.is_empty())
            || self.memories.contains_key(&state)
            || own.behaviour.as_ref().is_some_and(|own| own.defers || !own.timers.is_empty());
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

/// Each state's after those of the states inside it, as `select` ranks their models.
fn timers(chart: &Definition) -> IndexSet<TransitionId> {
    let (mut backward, mut open): (Vec<TransitionId>, Vec<StateId>) =
        (Vec::new(), vec![StateId::ROOT]);
    while let Some(state) = open.pop() {
        backward.extend(chart[state].behaviour.iter().flat_map(|own| own.timers.iter().rev()));
        open.extend(children_in_order(chart, state));
    }
    backward.into_iter().rev().collect()
}

/// A state's children, in the fixed order of `select`.
pub(super) fn children_in_order(chart: &Definition, state: StateId) -> Vec<StateId> {
    let mut order = select_order(chart, state, chart[state].children.clone(), state);
    order.pop();
    order
}
