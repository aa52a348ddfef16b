//! Regions that always act in the same order.

use super::tables::Parallel;
use super::{Chart, State};

/// The order of regions, which in this chart never changes.
pub(super) struct Regions;

impl Regions {
    pub(super) const NEW: Self = Self;

    pub(super) fn start(&mut self, _: &Chart) {}

    #[inline]
    pub(super) fn nth(&self, parallel: &Parallel, nth: usize) -> State {
        parallel.regions[nth]
    }

    #[inline]
    pub(super) fn note_contest(&mut self, _: &Parallel) {}

    #[inline]
    pub(super) fn end_microstep(&mut self, _: &Chart) {}

    /// Timers are numbered in the right order.
    pub(super) fn sort_timers(
        &self,
        _: &Chart,
        _: &mut [Option<usize>],
        _: impl Fn(usize) -> Option<State>,
    ) {
    }
}
