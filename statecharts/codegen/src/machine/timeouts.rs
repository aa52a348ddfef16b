//! The order in which timers that run out together take their turns.

use super::run::Run;
use super::{Chart, Error, HAS_INSTANT_TIMERS, Regions, State};

impl Run {
    #[inline]
    pub(super) fn expire_instant_timers(&mut self) {
        if HAS_INSTANT_TIMERS {
            self.expire_timers();
        }
    }

    /// Queues the timers that are due.
    pub(super) fn expire_timers(&mut self) {
        let earlier = self.timeouts.len();
        while let Some(timer) = self.due_timer() {
            self.stop_timer(timer);
            self.has_expired[timer] = true;
            let has_room = self.timeouts.push(timer);
            self.require(has_room, Error::EventsFull);
        }
        order_timers(&self.chart, &self.regions, self.timeouts.as_mut_slice(), earlier);
    }
}

/// Orders the timers that come after the `earlier` ones: inner ones first, and regions in their order.
/// Under outer-first priority each then overtakes those of the states inside its own.
pub(super) fn order_timers(
    chart: &Chart,
    regions: &Regions,
    timers: &mut [Option<usize>],
    earlier: usize,
) {
    let source =
        |timer: usize| -> Option<State> { chart.transition(chart.timer(timer).transition).source };
    regions.sort_timers(chart, &mut timers[earlier..], source);
    if !chart.outer_first() {
        return;
    }
    for newest in earlier..timers.len() {
        let outer = timers[newest].and_then(source);
        let is_inside = |timer: &&Option<usize>| chart.is_inside(timer.and_then(source), outer);
        let overtaken = timers[..newest].iter().rev().take_while(is_inside).count();
        timers[newest - overtaken..=newest].rotate_right(1);
    }
}
