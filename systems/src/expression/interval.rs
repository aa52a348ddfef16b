//! Intervals, which bound what a number does over a stretch of time.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::{Add, Mul, Neg};

/// The numbers from `low` to `high`. An end may be infinite, but is never NaN. The ends are rounded
/// to the nearest float and not outward, so a bound holds up to rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) const ZERO: Self = Self { low: 0.0, high: 0.0 };
    /// The bound of what nothing is known of.
    pub(super) const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The numbers between two, in either order. NaN, as from outside a function's domain, bounds nothing.
    pub(super) fn between(a: f64, b: f64) -> Self {
        if a <= b {
            Self { low: a, high: b }
        } else if b < a {
            Self { low: b, high: a }
        } else {
            Self::ALL
        }
    }

    /// The values of `a + b·s + c·s²` for `s` from zero to `span`.
    pub(super) fn of_parabola([a, b, c]: [f64; 3], span: f64) -> Self {
        let ends = Self::between(a, a + times(span, b + times(span, c)));
        let turn = -b / (2.0 * c);
        if 0.0 < turn && turn < span { ends.with(a + turn * b / 2.0) } else { ends }
    }

    /// The interval, widened to hold `number`.
    pub(super) fn with(self, number: f64) -> Self {
        Self { low: self.low.min(number), high: self.high.max(number) }
    }

    pub(super) fn contains(self, number: f64) -> bool {
        self.low <= number && number <= self.high
    }

    pub(super) fn is_point(self) -> bool {
        self.low == self.high
    }

    /// How far from zero the numbers go.
    pub(super) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The values of a function that only rises, or only falls.
    pub(super) fn map(self, monotonic: impl Fn(f64) -> f64) -> Self {
        Self::between(monotonic(self.low), monotonic(self.high))
    }

    pub(super) fn pow(self, exponent: f64) -> Self {
        let ends = self.map(|base| power(base, exponent));
        if exponent == 0.0 || !self.contains(0.0) {
            ends
        } else if exponent > 0.0 {
            ends.with(0.0)
        } else if self.low == 0.0 {
            ends.with(f64::INFINITY)
        } else {
            Self::ALL
        }
    }

    pub(super) fn sin(self) -> Self {
        self.wave(f64::sin, FRAC_PI_2)
    }

    pub(super) fn cos(self) -> Self {
        self.wave(f64::cos, 0.0)
    }

    /// The values of the sine or the cosine, which has a `crest` at that angle.
    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let passes = |angle: f64| angle + TAU * ((self.low - angle) / TAU).ceil() <= self.high;
        let ends = self.map(function);
        Self {
            low: if passes(crest + TAU / 2.0) { -1.0 } else { ends.low.max(-1.0) },
            high: if passes(crest) { 1.0 } else { ends.high.min(1.0) },
        }
    }
}

/// A product in which zero beats infinity, as it does for the finite numbers that an infinite end stands for.
pub(super) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// `powf`, with short cuts for the exponents that bounds need most.
pub(super) fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.0 => 1.0,
        1.0 => base,
        2.0 => base * base,
        -1.0 => 1.0 / base,
        0.5 => base.sqrt(),
        _ => base.powf(exponent),
    }
}

impl From<f64> for Interval {
    fn from(number: f64) -> Self {
        Self::between(number, number)
    }
}

impl<T: Into<Interval>> Add<T> for Interval {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other: Self = other.into();
        Self::between(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.map(|end| times(end, factor))
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (lower, upper) = (self * other.low, self * other.high);
        lower.with(upper.low).with(upper.high)
    }
}
