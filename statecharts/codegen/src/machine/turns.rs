//! Regions whose order changes as the chart runs.

use super::storage::Queue;
use super::tables::Parallel;
use super::{Index, State, permute};
use super::{PARALLELS, REGIONS};

/// The order of regions. A parallel state's turn is over after each microstep for which two or
/// more of its regions have bid.
pub(super) struct Regions {
    turns: [u64; PARALLELS],
    /// For each parallel state: the positions of its regions, in the order in which they act.
    pub(super) order: [Index; REGIONS],
    /// By position: the number that the region would have if they were written in that order.
    moved_to: [Index; REGIONS],
    contested: Queue<State, PARALLELS>,
}

impl Regions {
    pub(super) const NEW: Self = Self {
        turns: [0; PARALLELS],
        order: [0; REGIONS],
        moved_to: [0; REGIONS],
        contested: Queue::EMPTY,
    };

    pub(super) fn start(&mut self) {
        for parallel in State::all().filter_map(State::parallel) {
            self.arrange(parallel);
        }
    }

    #[inline]
    pub(super) fn nth(&self, parallel: &Parallel, nth: usize) -> State {
        parallel.regions[self.order[parallel.offset + nth] as usize]
    }

    pub(super) fn note_contest(&mut self, parallel: &Parallel) {
        self.contested.push(parallel.state);
    }

    pub(super) fn end_microstep(&mut self) {
        while let Some(parallel) = self.contested.pop().and_then(State::parallel) {
            self.turns[parallel.number] = self.turns[parallel.number].wrapping_add(1);
            self.arrange(parallel);
        }
    }

    pub(super) fn sort_timers(
        &self,
        timers: &mut [Option<usize>],
        source: impl Fn(usize) -> Option<State>,
    ) {
        let rank = |timer: Option<usize>| timer.and_then(&source).map(|state| self.rank(state));
        timers.sort_unstable_by_key(|timer| (rank(*timer), *timer));
    }

    fn arrange(&mut self, parallel: &Parallel) {
        let order = &mut self.order[parallel.offset..][..parallel.regions.len()];
        for (position, place) in order.iter_mut().enumerate() {
            *place = position as Index;
        }
        permute(order, parallel, self.turns[parallel.number]);
        let mut next = parallel.state as usize + 1;
        for position in order.iter().map(|position| *position as usize) {
            let region = parallel.regions[position];
            self.moved_to[parallel.offset + position] = next as Index;
            next += region.node().last as usize + 1 - region as usize;
        }
    }

    /// Where a state would end if all regions around it were written in their present order.
    fn rank(&self, state: State) -> usize {
        let line = core::iter::successors(Some(state), |state| state.parent());
        let mut last = state.node().last as usize;
        for inner in line {
            if let Some(parallel) = inner.parent().and_then(State::parallel) {
                let position = parallel.regions.partition_point(|region| *region < inner);
                last = last - inner as usize + self.moved_to[parallel.offset + position] as usize;
            }
        }
        last
    }
}
