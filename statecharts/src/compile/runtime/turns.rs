/// The order of regions. A parallel state's turn is over after each microstep for which two or
/// more of its regions have bid.
struct Regions {
    turns: [u64; PARALLELS],
    /// For each parallel state: the positions of its regions, in the order in which they act.
    order: [Index; REGIONS],
    /// By position: the number that the region would have if they were written in that order.
    moved_to: [Index; REGIONS],
    contested: Queue<State, PARALLELS>,
}

impl Regions {
    const NEW: Self = Self {
        turns: [0; PARALLELS],
        order: [0; REGIONS],
        moved_to: [0; REGIONS],
        contested: Queue::EMPTY,
    };

    fn start(&mut self) {
        State::all().filter_map(State::parallel).for_each(|parallel| self.arrange(parallel));
    }

    #[inline(always)]
    fn nth(&self, parallel: &Parallel, nth: usize) -> State {
        parallel.regions[self.order[parallel.offset + nth] as usize]
    }

    fn note_contest(&mut self, parallel: &Parallel) {
        self.contested.push(parallel.state);
    }

    fn end_microstep(&mut self) {
        while let Some(parallel) = self.contested.pop().and_then(State::parallel) {
            self.turns[parallel.number] = self.turns[parallel.number].wrapping_add(1);
            self.arrange(parallel);
        }
    }

    fn sort_timers(&self, timers: &mut [Option<usize>], source: impl Fn(usize) -> Option<State>) {
        let rank = |timer: Option<usize>| timer.and_then(&source).map(|state| self.rank(state));
        timers.sort_unstable_by_key(|timer| (rank(*timer), *timer));
    }

    fn arrange(&mut self, parallel: &Parallel) {
        let order = &mut self.order[parallel.offset..][..parallel.regions.len()];
        order.iter_mut().enumerate().for_each(|(position, place)| *place = position as Index);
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
        line.fold(state.node().last as usize, |last, inner| {
            let Some(parallel) = inner.parent().and_then(State::parallel) else { return last };
            let position = parallel.regions.partition_point(|region| *region < inner);
            last - inner as usize + self.moved_to[parallel.offset + position] as usize
        })
    }
}
