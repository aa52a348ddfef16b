//! The order of states that `h:regions` makes, in place of document order.

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::model::{Kind, Model};

pub(super) struct Order<'m> {
    model: &'m Model,
    seed: u64,
    turns: BTreeMap<usize, usize>,
    /// All states, each before those inside it.
    states: Vec<usize>,
}

impl<'m> Order<'m> {
    pub(super) fn new(model: &'m Model, seed: u64) -> Self {
        let mut order = Self { model, seed, turns: BTreeMap::new(), states: Vec::new() };
        order.list(0);
        order
    }

    pub(super) fn sorted(&self, contains: impl Fn(&usize) -> bool) -> Vec<usize> {
        self.states.iter().copied().filter(contains).collect()
    }

    /// Ends the turn of each parallel state in which two regions had one of the `sources`.
    pub(super) fn end_microstep(&mut self, sources: &[usize]) {
        let has_source = |region: &&usize| {
            sources
                .iter()
                .any(|source| source == *region || self.model.is_descendant(*source, **region))
        };
        for (id, state) in self.model.states.iter().enumerate() {
            if state.kind == Kind::Parallel && state.children.iter().filter(has_source).count() > 1
            {
                *self.turns.entry(id).or_default() += 1;
            }
        }
        self.states.clear();
        self.list(0);
    }

    fn list(&mut self, id: usize) {
        self.states.push(id);
        let mut children = self.model.states[id].children.clone();
        let (turn, count) = (self.turns.get(&id).copied().unwrap_or(0), children.len());
        match self.model.regions {
            _ if self.model.states[id].kind != Kind::Parallel => {}
            "reverse" => children.reverse(),
            "round-robin" => children.rotate_left(turn % count),
            // A seed must give the same order in every version, so the recipe is fixed here.
            "random" => {
                let mut random = ChaCha8Rng::seed_from_u64(self.seed);
                random.set_stream(id as u64);
                random.set_word_pos((turn * count) as u128);
                (1..count)
                    .for_each(|last| children.swap(last, random.next_u32() as usize % (last + 1)));
            }
            _ => {}
        }
        children.into_iter().for_each(|child| self.list(child));
    }
}
