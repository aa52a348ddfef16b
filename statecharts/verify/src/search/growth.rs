//! Finds the variable that keeps a search from ending.

use std::hash::BuildHasher;

use harelay_model::subset::VariableId;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::world::World;

/// A variable keeps growing if it still gets new values after so many states, and its values times the states are so many.
const LEAST_STATES: usize = 100_000;
const LEAST_PRODUCT: usize = 100_000_000;
/// So it does if its value takes so many more bytes than twice its first.
const MOST_BYTES: usize = 1024;

pub(super) struct Growth {
    watched: Vec<Watched>,
    states: usize,
}

/// A variable that has no `h:type`.
struct Watched {
    variable: VariableId,
    hashes: FxHashSet<u64>,
    /// How many states there were when it last got a new value.
    last_news: usize,
    first_size: Option<usize>,
    is_oversized: bool,
}

impl Growth {
    pub(super) fn new(world: &World<'_>) -> Self {
        let undeclared =
            world.variables.ids().filter(|id| world.chart.subset.variables[*id].declared.is_none());
        let watched = |variable| Watched {
            variable,
            hashes: FxHashSet::default(),
            last_news: 0,
            first_size: None,
            is_oversized: false,
        };
        Self { watched: undeclared.map(watched).collect(), states: 0 }
    }

    /// Notes a new state, which the world has just packed.
    #[inline]
    pub(super) fn note(&mut self, world: &World<'_>, state: &[u8]) {
        self.states += 1;
        for own in &mut self.watched {
            let value = &state[world.variables.bounds[own.variable.index()]
                ..world.variables.bounds[own.variable.index() + 1]];
            if own.hashes.len() > LEAST_STATES || own.hashes.insert(FxBuildHasher.hash_one(value)) {
                own.last_news = self.states;
                own.is_oversized |=
                    value.len() > 2 * *own.first_size.get_or_insert(value.len()) + MOST_BYTES;
            }
        }
    }

    /// The variable that has the most values, of those that have lately got a new one.
    fn leader(&self) -> Option<&Watched> {
        let lively =
            self.watched.iter().filter(|own| own.last_news >= self.states - self.states / 10);
        lively.max_by_key(|own| (own.is_oversized, own.hashes.len()))
    }

    /// In a search that `has_doubts` each state costs more and proves less, so a tenth of the states is enough.
    pub(super) fn growing(&self, has_doubts: bool) -> Option<VariableId> {
        let states = if has_doubts { 10 * self.states } else { self.states };
        let is_endless = |own: &&Watched| {
            states >= LEAST_STATES
                && own.hashes.len() * states >= LEAST_PRODUCT / if has_doubts { 10 } else { 1 }
        };
        self.leader().filter(|own| own.is_oversized || is_endless(own)).map(|own| own.variable)
    }

    /// The variable to blame when a limit is hit: one that has many more values than a flag or a mode has.
    pub(super) fn suspect(&self) -> Option<VariableId> {
        self.leader().filter(|own| own.hashes.len() > 8).map(|own| own.variable)
    }
}
