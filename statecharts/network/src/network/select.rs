//! `select`: who goes first when several could. Every policy is defined here.
//!
//! Sub-models always go before their relay. So what a message sets off in one region is over
//! before the next region begins, and the root moves only when all else is at rest: that is why α
//! and *act* need no answer. The policies differ in the order of a parallel state's regions, and
//! in whether a relay bids before or after its children.

use harelay_model::TriggerKey;
use harelay_model::{Kind, Priority, RegionOrder, Semantics, StateId, Statechart, Tree};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashMap;

/// The fixed order of a coupled model's components.
pub(super) fn order<T>(
    chart: &Statechart,
    state: StateId,
    mut children: Vec<T>,
    relay: T,
) -> Vec<T> {
    if chart.is_reversed(state) {
        children.reverse();
    }
    children.push(relay);
    children
}

/// The policy of one running chart.
pub(super) struct Select {
    semantics: Semantics,
    /// `None` if the order of regions is fixed.
    turns: Option<Box<Turns>>,
}

#[derive(Default)]
pub(super) struct Turns {
    of_parallel: FxHashMap<StateId, Turn>,
    /// The parallel states whose turn is over once the present microstep is.
    contested: Vec<StateId>,
}

/// The present order of one parallel state's regions.
#[derive(Default)]
struct Turn {
    number: u64,
    /// The regions' positions, in the order in which they act.
    order: Vec<u32>,
    /// By position: the id that the region would have if the document were written in that order.
    moved_to: Vec<u32>,
}

impl Select {
    pub(super) fn new(chart: &Statechart) -> Self {
        let semantics = chart.header.semantics;
        if !matches!(semantics.regions, RegionOrder::RoundRobin | RegionOrder::Random) {
            return Self { semantics, turns: None };
        }
        let mut turns = Box::<Turns>::default();
        for parallel in chart.tree.ids().filter(|state| chart[*state].kind == Kind::Parallel) {
            turns.of_parallel.entry(parallel).or_default().arrange(
                parallel,
                &chart.tree,
                semantics,
            );
        }
        Self { semantics, turns: Some(turns) }
    }

    /// Whether a relay tries its own transitions before it makes the offer to its children. An
    /// event is always deferred by the innermost states, which are the first to be left.
    #[inline]
    pub(super) fn relay_bids_first(&self, offer: TriggerKey) -> bool {
        self.semantics.priority == Priority::OuterFirst && !offer.is_deferral()
    }

    /// Whether the timer of `state` goes before one of `earlier` that ran out at the same instant.
    pub(super) fn timer_overtakes(&self, state: StateId, earlier: StateId, tree: &Tree) -> bool {
        self.semantics.priority == Priority::OuterFirst
            && state != earlier
            && tree.contains(state, earlier)
    }

    /// The position of the region that is the `nth` of `count` to act.
    #[inline]
    pub(super) fn region(&self, parallel: StateId, nth: u32, count: u32) -> u32 {
        match &self.turns {
            Some(turns) => turns.region(parallel, nth),
            None if self.semantics.regions == RegionOrder::Reverse => count - 1 - nth,
            None => nth,
        }
    }

    /// The present order of regions, unless that is the fixed [`order`].
    #[inline]
    pub(super) fn turns(&self) -> Option<&Turns> {
        self.turns.as_deref()
    }

    /// How many turns a parallel state has had.
    pub(super) fn turn(&self, parallel: StateId) -> u64 {
        self.turns
            .as_ref()
            .and_then(|turns| turns.of_parallel.get(&parallel))
            .map_or(0, |turn| turn.number)
    }

    pub(super) fn set_turn(&mut self, parallel: StateId, number: u64, tree: &Tree) {
        if let Some(turn) =
            self.turns.as_mut().and_then(|turns| turns.of_parallel.get_mut(&parallel))
        {
            turn.number = number;
            turn.arrange(parallel, tree, self.semantics);
        }
    }

    /// Notes that two or more regions of a parallel state have bid.
    pub(super) fn note_contest(&mut self, parallel: StateId) {
        if let Some(turns) = &mut self.turns {
            turns.contested.push(parallel);
        }
    }

    #[inline]
    pub(super) fn end_microstep(&mut self, tree: &Tree) {
        while let Some(parallel) = self.turns.as_mut().and_then(|turns| turns.contested.pop()) {
            self.set_turn(parallel, self.turn(parallel).wrapping_add(1), tree);
        }
    }
}

impl Turns {
    #[cold]
    fn region(&self, parallel: StateId, nth: u32) -> u32 {
        self.of_parallel[&parallel].order[nth as usize]
    }

    /// A model's rank for the engine: where its state would end if all regions around it were
    /// written in their present order.
    #[cold]
    pub(super) fn rank(&self, state: StateId, tree: &Tree) -> u32 {
        let mut end = tree[state].end.0;
        for inner in std::iter::once(state).chain(tree.ancestors(state)) {
            if let Some(turn) = self.of_parallel.get(&tree[inner].parent) {
                end = end - inner.0 + turn.moved_to[tree[inner].position as usize];
            }
        }
        end
    }
}

impl Turn {
    /// The order depends only on the seed, the state and the number of the turn.
    fn arrange(&mut self, parallel: StateId, tree: &Tree, semantics: Semantics) {
        let regions = &tree[parallel].children;
        let count = regions.len() as u64;
        self.order.clear();
        self.order.extend(0..count as u32);
        if semantics.regions == RegionOrder::Random {
            let mut random = ChaCha8Rng::seed_from_u64(semantics.seed);
            random.set_stream(parallel.0.into());
            random.set_word_pos(u128::from(self.number) * u128::from(count));
            for last in 1..regions.len() {
                self.order.swap(last, random.next_u32() as usize % (last + 1));
            }
        } else {
            self.order.rotate_left((self.number % count) as usize);
        }
        self.moved_to.resize(regions.len(), 0);
        let mut next = parallel.0 + 1;
        for &position in &self.order {
            let region = regions[position as usize];
            self.moved_to[position as usize] = next;
            next += tree[region].end.0 - region.0;
        }
    }
}
