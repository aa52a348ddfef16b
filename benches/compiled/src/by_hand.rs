//! The workload `counter` as one would write it without a statechart: a `match`.
//!
//! The chart's `n` is an `f64`, as any number that has no range. So is that of one peer, and the other has a `u64`.

use std::hint::black_box;
use std::ops::AddAssign;

use crate::peer::Event;
use crate::timing::{Contestant, measure};

#[derive(Clone, Copy, Debug)]
enum State {
    Even,
    Odd,
}

pub(crate) trait Number: Copy + AddAssign + From<u8> {
    fn whole(self) -> u64;
}

impl Number for u64 {
    fn whole(self) -> u64 {
        self
    }
}

/// `%` on an `f64` is a call of the C library, and would make this peer four times as slow.
impl Number for f64 {
    fn whole(self) -> u64 {
        self as u64
    }
}

struct Counter<N> {
    state: State,
    n: N,
}

impl<N: Number> Contestant for Counter<N> {
    #[inline(always)]
    fn send(&mut self) {
        match (self.state, black_box(Event::T)) {
            (State::Even | State::Odd, Event::T) => {
                self.state =
                    if self.n.whole().is_multiple_of(2) { State::Odd } else { State::Even };
                self.n += 1.into();
            }
            (_, Event::Other) => {}
        }
    }

    fn states(&self) -> String {
        format!("{:?}", self.state).to_lowercase()
    }

    fn count(&self) -> Option<u64> {
        Some(self.n.whole())
    }
}

pub(crate) fn run<N: Number>(events: u64) {
    measure(Counter { state: State::Even, n: N::from(0) }, events);
}
