//! Model time: a whole number of nanoseconds, so that simultaneous means equal.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};
use std::str::FromStr;
use std::time::Duration;

const SECOND: u64 = 1_000_000_000;

/// An instant of model time, counted from the start of the run, or the span between two instants.
///
/// Arithmetic saturates at [`Time::ZERO`] and at [`Time::INFINITY`], some 584 years on.
///
/// ```
/// # use harelay_engine::Time;
/// assert_eq!("2.5s".parse(), Ok(Time::from_millis(2500)));
/// assert_eq!(Time::from_millis(2500).to_string(), "2.5s");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of a run, or no time at all.
    pub const ZERO: Self = Self(0);
    /// Never: the time advance of a passive model.
    pub const INFINITY: Self = Self(u64::MAX);

    /// A time of `nanos` nanoseconds.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// A time of `millis` milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// A time of `secs` seconds.
    pub const fn from_secs(secs: u64) -> Self {
        Self(secs.saturating_mul(SECOND))
    }

    /// The number of nanoseconds.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The number of seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / SECOND as f64
    }
}

impl Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        if self == Self::INFINITY { self } else { Self(self.0.saturating_sub(other.0)) }
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self(u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX))
    }
}

impl From<Time> for Duration {
    fn from(time: Time) -> Self {
        Self::from_nanos(time.0)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::INFINITY {
            return f.pad("∞");
        }
        let digits = format!("{}.{:09}", self.0 / SECOND, self.0 % SECOND);
        f.pad(&format!("{}s", digits.trim_end_matches('0').trim_end_matches('.')))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a text is not a duration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is not a duration: {reason}")]
pub struct ParseTimeError {
    text: String,
    reason: &'static str,
}

impl FromStr for Time {
    type Err = ParseTimeError;

    /// Reads a decimal number and one of the units `ns`, `us`, `ms`, `s`, `m` or `min`, `h` and
    /// `d`, to the nearest nanosecond. Zero needs no unit.
    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        let refuse = |reason: &'static str| ParseTimeError { text: text.to_owned(), reason };
        let trimmed = text.trim();
        let unit = trimmed.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = &trimmed[..trimmed.len() - unit.len()];
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if whole.len() + fraction.len() == 0 || fraction.contains('.') || unit.starts_with(',') {
            return Err(refuse("write a number and a unit, such as `250ms` or `2.5s`"));
        }
        let scale: u64 = match unit.trim_start().to_ascii_lowercase().as_str() {
            "ns" => 1,
            "us" | "µs" | "μs" => 1_000,
            "ms" => 1_000_000,
            "s" => SECOND,
            "m" | "min" => 60 * SECOND,
            "h" => 3600 * SECOND,
            "d" => 24 * 3600 * SECOND,
            "" if number.bytes().all(|digit| matches!(digit, b'0' | b'.')) => 0,
            _ => {
                return Err(refuse(
                    "write one number and one of the units ns, us, ms, s, min, h, d (m is min)",
                ));
            }
        };
        // Later digits are far below a nanosecond, whatever the unit.
        let fraction = &fraction[..fraction.len().min(18)];
        let divisor = 10_u128.pow(fraction.len() as u32);
        format!("{whole}{fraction}")
            .parse::<u128>()
            .ok()
            .and_then(|digits| digits.checked_mul(scale.into())?.checked_add(divisor / 2))
            .and_then(|scaled| u64::try_from(scaled / divisor).ok())
            .map(Self)
            .filter(|time| *time != Self::INFINITY)
            .ok_or_else(|| refuse("model time ends after 584 years"))
    }
}
