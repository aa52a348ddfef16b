/// The order of regions, which in this chart never changes.
struct Regions;

impl Regions {
    const NEW: Self = Self;

    fn start(&mut self) {}

    #[inline(always)]
    fn nth(&self, parallel: &Parallel, nth: usize) -> State {
        parallel.regions[nth]
    }

    #[inline(always)]
    fn note_contest(&mut self, _: &Parallel) {}

    #[inline(always)]
    fn end_microstep(&mut self) {}

    /// Timers are numbered in the right order.
    fn sort_timers(&self, _: &mut [Option<usize>], _: impl Fn(usize) -> Option<State>) {}
}
