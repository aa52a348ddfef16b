//! Zones: sets of the times that a state's timers can have left, as difference-bound matrices.
//!
//! No timer has more left than its delay, so a chart has only so many zones, and none needs to be extrapolated.

use harelay_codegen::stepping::Start;

/// The delay of a timer of which only that is known that it is not zero.
pub(crate) const ANY_DELAY: u64 = u64::MAX;
/// Up to this delay in nanoseconds, which is 36 years, sums of bounds cannot overflow.
pub(crate) const LONGEST_DELAY: u64 = 1 << 60;

/// `< c` is `2c`, and `≤ c` is `2c + 1`, so that a tighter bound is a smaller number.
type Bound = i64;

const NO_BOUND: Bound = i64::MAX;
const BELOW_ZERO: Bound = 0;
const AT_MOST_ZERO: Bound = 1;

fn sum(first: Bound, second: Bound) -> Bound {
    if first == NO_BOUND || second == NO_BOUND {
        NO_BOUND
    } else {
        first + second - ((first | second) & 1)
    }
}

/// What a move needs of the clocks, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    /// These have run out.
    pub(crate) zero: u64,
    /// These have time left.
    pub(crate) positive: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Zone {
    clocks: usize,
    /// The tightest bound on each difference of two times. Row and column 0 are for a time of zero. Empty without clocks.
    bounds: Vec<Bound>,
}

impl Zone {
    pub(crate) fn clocks(&self) -> usize {
        self.clocks
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.bounds[..])
    }

    fn bound(&self, row: usize, column: usize) -> Bound {
        if self.clocks == 0 { AT_MOST_ZERO } else { self.bounds[row * (self.clocks + 1) + column] }
    }

    /// The part of the zone that meets `needs`; `None` if there is none.
    pub(crate) fn restricted(&self, needs: Needs) -> Option<Self> {
        let mut zone = self.clone();
        for clock in 0..self.clocks {
            if needs.zero >> clock & 1 == 1 {
                zone.tighten(clock + 1, 0, AT_MOST_ZERO)?;
            } else if needs.positive >> clock & 1 == 1 {
                zone.tighten(0, clock + 1, BELOW_ZERO)?;
            }
        }
        Some(zone)
    }

    fn tighten(&mut self, row: usize, column: usize, bound: Bound) -> Option<()> {
        if sum(self.bound(column, row), bound) < AT_MOST_ZERO {
            return None;
        }
        if bound < self.bound(row, column) {
            let size = self.clocks + 1;
            for from in 0..size {
                let first = sum(self.bound(from, row), bound);
                for to in 0..size {
                    self.bounds[from * size + to] =
                        self.bound(from, to).min(sum(first, self.bound(column, to)));
                }
            }
        }
        Some(())
    }

    /// The zone of other clocks, each of which is one of these or has just started.
    pub(crate) fn with_clocks(&self, starts: &[Start]) -> Self {
        // Each time is one of this zone's, and then lies between two offsets from that.
        let place = |position: usize| match position.checked_sub(1).map(|clock| starts[clock]) {
            None => (0, AT_MOST_ZERO, AT_MOST_ZERO),
            Some(Start::Earlier(clock)) => (clock + 1, AT_MOST_ZERO, AT_MOST_ZERO),
            Some(Start::Now(ANY_DELAY)) => (0, NO_BOUND, BELOW_ZERO),
            Some(Start::Now(delay)) => (0, 2 * delay as i64 + 1, -2 * delay as i64 + 1),
        };
        let size = if starts.is_empty() { 0 } else { starts.len() + 1 };
        let mut bounds: Vec<Bound> = Vec::with_capacity(size * size);
        for row in 0..size {
            for column in 0..size {
                let ((from, above, _), (to, _, below)) = (place(row), place(column));
                bounds.push(if row == column {
                    AT_MOST_ZERO
                } else {
                    sum(sum(above, self.bound(from, to)), below)
                });
            }
        }
        Self { clocks: starts.len(), bounds }
    }

    /// Lets any time pass, until a clock runs out.
    pub(crate) fn elapse(&mut self) {
        for column in 1..=self.clocks {
            let differences = (1..=self.clocks).map(|row| self.bound(row, column));
            self.bounds[column] = differences.fold(AT_MOST_ZERO, Bound::min);
        }
    }

    /// Whether all of another zone, of the same clocks, lies in this one.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, theirs)| own >= theirs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn running(delays: &[u64]) -> Zone {
        let mut zone = Zone::default()
            .with_clocks(&delays.iter().map(|delay| Start::Now(*delay)).collect::<Vec<_>>());
        zone.elapse();
        zone
    }

    #[test]
    fn of_two_timers_that_start_together_only_the_shorter_can_run_out() {
        let can = |delays: &[u64], zero, positive| {
            running(delays).restricted(Needs { zero, positive }).is_some()
        };
        assert!(can(&[2, 3], 0b01, 0b10) && !can(&[2, 3], 0b10, 0));
        assert!(can(&[2, 2], 0b11, 0) && !can(&[2, 2], 0b01, 0b10));
        assert!(can(&[2, ANY_DELAY], 0b01, 0b10) && can(&[2, ANY_DELAY], 0b10, 0b01));
    }

    #[test]
    fn a_timer_that_starts_while_another_runs_can_run_out_with_it() {
        let waiting = running(&[5]).restricted(Needs { zero: 0, positive: 1 }).unwrap();
        let mut both = waiting.with_clocks(&[Start::Earlier(0), Start::Now(3)]);
        both.elapse();
        assert!(both.includes(&running(&[5, 3])) && both.includes(&running(&[1, 3])));
        assert!(!both.includes(&running(&[6, 3])) && !running(&[5, 3]).includes(&both));
    }
}
