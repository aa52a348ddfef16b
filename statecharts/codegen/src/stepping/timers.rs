//! Timers without a clock: which of them run, and since when. The caller says when they are due.

use harelay_model::TransitionId;

use super::run::{Letter, Run};

/// A running `h:after` timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timer {
    /// Its transition.
    pub transition: TransitionId,
    /// When it was started.
    pub start: Start,
    pub(super) number: usize,
}

/// When a timer was started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Before the machine was unpacked, when it had this place among the timers.
    Earlier(usize),
    /// Since then, with this delay in nanoseconds. One of zero is due.
    Now(u64),
}

pub(super) struct Timers {
    /// In the order of their numbers.
    pub(super) running: Vec<Timer>,
}

impl Timers {
    pub(super) const NONE: Self = Self { running: Vec::new() };
}

impl Run {
    pub(super) fn start_timer(&mut self, number: usize, after: u64) {
        let transition = TransitionId(self.chart.timer(number).transition);
        let running = &mut self.timers.running;
        let place = running.partition_point(|timer| timer.number < number);
        running.insert(place, Timer { transition, start: Start::Now(after), number });
    }

    pub(super) fn stop_timer(&mut self, number: usize) {
        self.has_expired[number] = false;
        self.timers.running.retain(|timer| timer.number != number);
    }

    #[inline]
    pub(super) fn due_timer(&self) -> Option<usize> {
        Some(self.timers.running.iter().find(|timer| timer.start == Start::Now(0))?.number)
    }

    /// The host keeps the delayed events.
    pub(super) fn next_external(&mut self) -> Option<Letter> {
        self.external.pop()
    }
}
