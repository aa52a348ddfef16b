//! The times in front of the lines of text that a run prints.
//!
//! A time has three decimals, unless it takes more to print it as later than the instant before, and as
//! earlier than the instant after. Only a time that is rounded up can pass the one after it, so only
//! the lines of such an instant are held back, until it is known that no other comes so soon.

use std::fmt::{Arguments, Write};

use crate::Time;

const LEAST_DECIMALS: u32 = 3;
/// With so many decimals a time is exact.
const MOST_DECIMALS: u32 = 9;
/// How many bytes may be held back. An instant with more does not wait for the next.
const MOST_HELD: usize = 16 << 20;

/// Puts the times in front of lines, and adds the lines to an output.
#[derive(Default)]
pub(super) struct Stamper {
    /// The stamp of the instant before the present one.
    earlier: Option<Stamp>,
    present: Option<Stamp>,
    /// Whether the present stamp has been printed, or cannot change for another reason.
    is_settled: bool,
    /// The lines that wait for the present stamp to be settled.
    held: String,
}

/// An instant, as it is printed.
struct Stamp {
    time: Time,
    /// The time that the text stands for.
    rounded: Time,
    text: String,
}

impl Stamper {
    /// Adds a line, which has no line feed in it.
    pub(super) fn add(&mut self, time: Time, line: Arguments<'_>, out: &mut Vec<u8>) {
        if self.present.as_ref().is_none_or(|present| present.time != time) {
            self.settle(time, out);
            self.earlier = self.present.take();
            let stamp = Stamp::between(self.earlier.as_ref(), time, Time::INFINITY);
            self.is_settled = stamp.rounded <= time;
            self.present = Some(stamp);
        }
        writeln!(self.held, "{line}").expect("a string takes all that is written");
        if self.is_settled || self.held.len() > MOST_HELD {
            self.settle(Time::INFINITY, out);
        }
    }

    /// If lines are held back, the time that theirs is rounded up to.
    pub(super) fn held_until(&self) -> Option<Time> {
        if self.held.is_empty() { None } else { Some(self.present.as_ref()?.rounded) }
    }

    /// Notes that no later instant will have a line before `next`. Held lines go out if that is late enough.
    pub(super) fn foresee(&mut self, next: Time, out: &mut Vec<u8>) {
        if self.held_until().is_some_and(|rounded| rounded < next) {
            self.settle(next, out);
        }
    }

    /// Lets the held lines go out, with a stamp that is earlier than the instant `next`.
    pub(super) fn settle(&mut self, next: Time, out: &mut Vec<u8>) {
        let Some(stamp) = &mut self.present else { return };
        if !self.is_settled && stamp.time < next && next <= stamp.rounded {
            *stamp = Stamp::between(self.earlier.as_ref(), stamp.time, next);
        }
        self.is_settled = true;
        for line in self.held.split_inclusive('\n') {
            out.extend_from_slice(stamp.text.as_bytes());
            out.extend_from_slice(line.as_bytes());
        }
        self.held.clear();
    }
}

impl Stamp {
    /// The shortest stamp for `time` that lies after an `earlier` one, and before the instant `next`.
    fn between(earlier: Option<&Stamp>, time: Time, next: Time) -> Self {
        for decimals in LEAST_DECIMALS..MOST_DECIMALS {
            let stamp = Self::new(time, decimals);
            let is_apart = match earlier {
                Some(earlier) if earlier.time < time => earlier.rounded < stamp.rounded,
                _ => true,
            };
            if is_apart && stamp.rounded < next {
                return stamp;
            }
        }
        Self::new(time, MOST_DECIMALS)
    }

    fn new(time: Time, decimals: u32) -> Self {
        let (unit, width) = (10_u64.pow(MOST_DECIMALS - decimals), decimals as usize);
        let (below, rest) = (time.as_nanos() / unit, time.as_nanos() % unit);
        let spell = |units: u64| {
            let second = 10_u64.pow(decimals);
            format!("{}.{:0width$}", units / second, units % second)
        };
        // A tie goes the way of the time as a float, which is how a `Record` displays it.
        let is_up = 2 * rest > unit
            || (2 * rest == unit && format!("{:.width$}", time.as_secs_f64()) != spell(below));
        let units = below + u64::from(is_up);
        let rounded = Time::from_nanos(units.saturating_mul(unit));
        Self { time, rounded, text: format!("{:>9}  ", spell(units)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stamps(nanos: &[u64]) -> Vec<String> {
        let (mut stamper, mut out) = (Stamper::default(), Vec::new());
        for &time in nanos {
            stamper.add(Time::from_nanos(time), format_args!(""), &mut out);
        }
        stamper.settle(Time::INFINITY, &mut out);
        String::from_utf8(out).unwrap().split_whitespace().map(str::to_owned).collect()
    }

    #[test]
    fn a_time_is_not_rounded_up_to_the_instant_after_it() {
        assert_eq!(
            stamps(&[999_600_000, 999_600_000, 1_000_000_000, 1_999_600_000]),
            ["0.9996", "0.9996", "1.000", "2.000"]
        );
    }

    #[test]
    fn random_instants_print_in_order_and_lone_or_whole_ones_with_three_decimals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut times: Vec<u64> = vec![0];
        for _ in 0..20_000 {
            let (last, unit) = (times[times.len() - 1], 10_u64.pow(rng.u32(..8)));
            times.push((last / unit + rng.u64(1..10)) * unit);
        }
        let printed = stamps(&times);
        for (times, printed) in times.windows(3).zip(printed.windows(3)) {
            let number = |nth: usize| printed[nth].parse::<f64>().unwrap();
            assert!(number(0) < number(1), "{printed:?}");
            let is_lone = times[1] - times[0] > 1_000_000 && times[2] - times[1] > 1_000_000;
            if is_lone || times[1] % 1_000_000 == 0 {
                assert_eq!(printed[1], format!("{:.3}", times[1] as f64 / 1e9));
            }
        }
    }
}
