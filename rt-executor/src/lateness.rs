//! How late the executor's thread was for its deadlines.

use std::collections::BTreeMap;
use std::time::Duration;

/// The wall-clock time between deadlines and the moments at which they were served.
#[derive(Clone, Debug, Default)]
pub struct Lateness {
    /// How often each lateness came, by its nanoseconds rounded down to four significant bits.
    histogram: BTreeMap<u64, u64>,
    count: u64,
    latest: Duration,
    total: Duration,
    worst: Duration,
}

impl Lateness {
    pub(crate) fn note(&mut self, lateness: Duration) {
        let nanos = u64::try_from(lateness.as_nanos()).unwrap_or(u64::MAX);
        let dropped = (u64::BITS - nanos.leading_zeros()).saturating_sub(4);
        *self.histogram.entry(nanos >> dropped << dropped).or_default() += 1;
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

    /// The lateness that this `fraction` of the deadlines did not exceed, to within an eighth:
    /// 0.5 gives the median.
    pub fn quantile(&self, fraction: f64) -> Duration {
        let mut seen: u64 = 0;
        for (nanos, count) in &self.histogram {
            seen += count;
            if seen as f64 >= fraction * self.count as f64 {
                return Duration::from_nanos(*nanos);
            }
        }
        self.worst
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
        assert!((1.75..=2.0).contains(&lateness.quantile(0.5).as_secs_f64()));
        let figures = [lateness.latest(), lateness.mean(), lateness.worst()];
        assert_eq!(figures, [2, 3, 6].map(Duration::from_secs));
    }
}
