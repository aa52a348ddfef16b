//! How late the executor's thread was for its deadlines.

use std::time::Duration;

/// The wall-clock time between deadlines and the moments at which they were served.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lateness {
    count: u64,
    latest: Duration,
    total: Duration,
    worst: Duration,
}

impl Lateness {
    pub(crate) fn note(&mut self, lateness: Duration) {
        self.count += 1;
        self.latest = lateness;
        self.total = self.total.saturating_add(lateness);
        self.worst = self.worst.max(lateness);
    }

    /// How many deadlines were served by the wall clock.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The lateness at the most recent deadline.
    pub fn latest(&self) -> Duration {
        self.latest
    }

    /// The mean lateness.
    pub fn mean(&self) -> Duration {
        self.total.div_f64(self.count.max(1) as f64)
    }

    /// The greatest lateness.
    pub fn worst(&self) -> Duration {
        self.worst
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sums_up_what_was_noted() {
        let mut lateness = Lateness::default();
        assert_eq!(lateness.mean(), Duration::ZERO);
        for seconds in [1, 6, 2] {
            lateness.note(Duration::from_secs(seconds));
        }
        assert_eq!(lateness.count(), 3);
        let figures = [lateness.latest(), lateness.mean(), lateness.worst()];
        assert_eq!(figures, [2, 3, 6].map(Duration::from_secs));
    }
}
