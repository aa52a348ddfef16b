//! The order of regions, whichever way the chart has it.

use harelay_model::{RegionOrder, StateId};

use super::tables::Parallel;
use super::{Chart, Index, random, round_robin, turns};

pub(super) struct Regions {
    /// `None` if the order is fixed.
    pub(super) turns: Option<Box<turns::Regions>>,
    /// Whether regions act the other way round, which shows what depends on their order.
    pub(super) is_flipped: bool,
    /// Whether two regions have bid, or have been entered or left, since this was last cleared.
    pub(super) have_met: bool,
}

impl Regions {
    pub(super) fn new(chart: &Chart) -> Self {
        Self {
            turns: chart.takes_turns().then(|| Box::new(turns::Regions::NEW)),
            is_flipped: false,
            have_met: false,
        }
    }

    pub(super) fn start(&mut self, chart: &Chart) {
        if let Some(turns) = &mut self.turns {
            turns.start(chart);
        }
    }

    #[inline]
    pub(super) fn nth(&self, parallel: &Parallel, nth: usize) -> StateId {
        let nth = if self.is_flipped { parallel.regions.len() - 1 - nth } else { nth };
        match &self.turns {
            Some(turns) => turns.nth(parallel, nth),
            None => parallel.regions[nth],
        }
    }

    pub(super) fn note_contest(&mut self, parallel: &Parallel) {
        self.have_met = true;
        if let Some(turns) = &mut self.turns {
            turns.note_contest(parallel);
        }
    }

    #[inline]
    pub(super) fn end_microstep(&mut self, chart: &Chart) {
        if let Some(turns) = &mut self.turns {
            turns.end_microstep(chart);
        }
    }

    pub(super) fn sort_timers(
        &self,
        chart: &Chart,
        timers: &mut [Option<usize>],
        source: impl Fn(usize) -> Option<StateId>,
    ) {
        if let Some(turns) = &self.turns {
            turns.sort_timers(chart, timers, source);
        }
    }
}

pub(super) fn permute(chart: &Chart, order: &mut [Index], parallel: &Parallel, mut turn: u64) {
    if chart.semantics.regions == RegionOrder::RoundRobin {
        round_robin::permute(chart, order, parallel, turn);
    } else if chart.tries_all_orders {
        for last in 1..order.len() {
            let choices = last as u64 + 1;
            order.swap(last, (turn % choices) as usize);
            turn /= choices;
        }
    } else {
        random::permute(chart, order, parallel, turn);
    }
}
