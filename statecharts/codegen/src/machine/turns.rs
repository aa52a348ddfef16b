//! Regions whose order changes as the chart runs.

use super::queue::Queue;
use super::tables::Parallel;
use super::{Chart, Index, State, permute};
use super::{PARALLELS, REGIONS};

/// The order of regions. A parallel state's turn is over after each microstep for which two or
/// more of its regions have bid.
pub(super) struct Regions {
    pub(super) turns: [u64; PARALLELS],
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

    pub(super) fn start(&mut self, chart: &Chart) {
        for parallel in chart.states().filter_map(|state| chart.parallel(state)) {
            self.arrange(chart, &parallel);
        }
    }

    #[inline]
    pub(super) fn nth(&self, parallel: &Parallel, nth: usize) -> State {
        parallel.regions[self.order[parallel.offset + nth] as usize]
    }

    pub(super) fn note_contest(&mut self, parallel: &Parallel) {
        self.contested.push(parallel.state);
    }

    pub(super) fn end_microstep(&mut self, chart: &Chart) {
        while let Some(parallel) = self.contested.pop().and_then(|state| chart.parallel(state)) {
            self.turns[parallel.number] = self.turns[parallel.number].wrapping_add(1);
            self.arrange(chart, &parallel);
        }
    }

    pub(super) fn sort_timers(
        &self,
        chart: &Chart,
        timers: &mut [Option<usize>],
        source: impl Fn(usize) -> Option<State>,
    ) {
        let rank =
            |timer: Option<usize>| timer.and_then(&source).map(|state| self.rank(chart, state));
        timers.sort_unstable_by_key(|timer| (rank(*timer), *timer));
    }

    pub(super) fn arrange(&mut self, chart: &Chart, parallel: &Parallel) {
        let order = &mut self.order[parallel.offset..][..parallel.regions.len()];
        for (position, place) in order.iter_mut().enumerate() {
            *place = position as Index;
        }
        permute(chart, order, parallel, self.turns[parallel.number]);
        let mut next = chart.number(parallel.state) + 1;
        for position in order.iter().map(|position| *position as usize) {
            let region = parallel.regions[position];
            self.moved_to[parallel.offset + position] = next as Index;
            next += chart.number(chart.node(region).last) + 1 - chart.number(region);
        }
    }

    /// Where a state would end if all regions around it were written in their present order.
    fn rank(&self, chart: &Chart, state: State) -> usize {
        let mut last = chart.number(chart.node(state).last);
        for inner in chart.line(Some(state)) {
            if let Some(parallel) =
                chart.node(inner).parent.and_then(|parent| chart.parallel(parent))
            {
                let position = parallel.regions.partition_point(|region| *region < inner);
                last =
                    last - chart.number(inner) + self.moved_to[parallel.offset + position] as usize;
            }
        }
        last
    }
}
