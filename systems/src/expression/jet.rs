//! Numbers that carry their course in time, so that a function of signals is a signal.
//!
//! A [`Jet`] is a parabola with a bound on all that the parabola leaves out: a Taylor model. The bound
//! holds over a whole stretch of time, so no hump or switch within that stretch can go unseen.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use super::interval::{Interval, times};
use crate::roots::{first_rise, next_sign_change};

/// For each `s` from zero to the horizon, the number lies in `a + b·s + c·s² + rest·s³`, and in `range`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet {
    /// The value now, its slope and half its curvature: `[a, b, c]`.
    pub(crate) terms: [f64; 3],
    pub(super) rest: Interval,
    /// A cruder bound, which holds where there are no derivatives too, as for the root of zero.
    pub(super) range: Interval,
    /// The seconds for which the bounds hold. They end no later than a comparison may come out differently.
    pub(crate) horizon: f64,
    /// About how much of the value is rounding error.
    pub(crate) noise: f64,
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self {
            terms: [value, 0.0, 0.0],
            rest: Interval::ZERO,
            range: value.into(),
            horizon: f64::INFINITY,
            noise: 0.0,
        }
    }
}

impl Jet {
    /// A parabola, looked at for `span` seconds.
    pub(crate) fn parabola(terms: [f64; 3], span: f64) -> Self {
        if terms[1..] == [0.0; 2] {
            return terms[0].into();
        }
        let range = Interval::of_parabola(terms, span);
        Self { terms, rest: Interval::ZERO, range, horizon: span, noise: 0.0 }.rounded()
    }

    /// A value that holds only now.
    pub(crate) fn for_an_instant(value: f64) -> Self {
        Self::from(value).within(0.0)
    }

    pub(crate) fn value(self) -> f64 {
        self.terms[0]
    }

    /// The seconds for which the parabola is surely within `error` of the number.
    pub(crate) fn lasts(self, error: f64) -> f64 {
        let rest = self.rest.magnitude();
        if rest == 0.0 { self.horizon } else { self.horizon.min((error / rest).cbrt()) }
    }

    /// How far the number may get from its present value, up to the horizon.
    pub(crate) fn swing(self) -> f64 {
        (self.bounds() + -self.value()).magnitude()
    }

    pub(super) fn within(self, horizon: f64) -> Self {
        Self { horizon: self.horizon.min(horizon), ..self }
    }

    pub(super) fn is_constant(self) -> bool {
        self.terms[1..] == [0.0; 2] && self.rest == Interval::ZERO
    }

    /// Whether this is no number, and stays none up to the horizon.
    pub(super) fn is_undefined(self) -> bool {
        self.value().is_nan() && self.is_constant()
    }

    /// The values up to the horizon, by the tighter of the two bounds at each end.
    pub(super) fn bounds(self) -> Interval {
        let cube = Interval::between(0.0, self.horizon.powi(3));
        let series = Interval::of_parabola(self.terms, self.horizon) + self.rest * cube;
        Interval { low: series.low.max(self.range.low), high: series.high.min(self.range.high) }
            .with(self.value())
    }

    /// How the number compares with zero just after now, and for how many seconds that surely stays
    /// so. NaN has no order.
    pub(super) fn sign(self) -> (Option<Ordering>, f64) {
        let [a, b, c] = self.terms;
        let cubic = if self.rest.contains(0.0) { 0.0 } else { self.rest.low };
        let order = [a, b, c, cubic].partial_cmp(&[0.0; 4]);
        if self.is_constant() || !self.range.contains(0.0) {
            return (order, self.horizon);
        }
        let seconds = if self.rest.is_point() {
            next_sign_change([a, b, c, cubic])
        } else {
            // Without the margin of the noise, `sin(t) - sin(t)` could change its sign at any instant.
            let until_above = |[a, b, c]: [f64; 3], rest: f64| match a - self.noise {
                _ if rest == f64::INFINITY => 0.0,
                0.0 if order != Some(Ordering::Equal) => next_sign_change([0.0, b, c, rest]),
                a => first_rise([a, b, c, rest]),
            };
            let rises = || until_above([a, b, c], self.rest.high);
            let falls = || until_above([-a, -b, -c], -self.rest.low);
            match order {
                Some(Ordering::Less) => rises(),
                Some(Ordering::Greater) => falls(),
                Some(Ordering::Equal) => rises().min(falls()),
                None => 0.0,
            }
        };
        (order, self.horizon.min(seconds))
    }

    /// Finishes the result of an operation: adds its rounding, and gives up a series that has overflowed.
    pub(super) fn rounded(mut self) -> Self {
        let [a, b, c] = self.terms;
        self.noise += f64::EPSILON * a.abs();
        if !(a + b + c + self.noise).is_finite() {
            self.noise = if self.noise.is_finite() { self.noise } else { 0.0 };
            if !(a + b + c).is_finite() {
                self.terms = [a, 0.0, 0.0];
                self.rest = if self.range.is_point() { Interval::ZERO } else { Interval::ALL };
            }
        }
        self
    }

    /// The product with a number that does not change.
    pub(super) fn scaled(self, factor: f64) -> Self {
        let [a, b, c] = self.terms;
        if factor == 0.0 || self.is_constant() {
            let product = Self::from(a * factor + 0.0);
            // Zero stays zero, whatever the other factor does.
            return if product.value() == 0.0 && factor == 0.0 {
                product
            } else {
                product.within(self.horizon)
            };
        }
        Self {
            terms: [a * factor + 0.0, times(b, factor), times(c, factor)],
            rest: self.rest * factor,
            range: self.range * factor,
            horizon: self.horizon,
            noise: self.noise * factor.abs(),
        }
        .rounded()
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let horizon = self.horizon.min(other.horizon);
        if self.is_constant() && other.is_constant() {
            return Self::from(self.value() + other.value()).within(horizon);
        }
        Self {
            terms: std::array::from_fn(|n| self.terms[n] + other.terms[n]),
            rest: self.rest + other.rest,
            range: self.range + other.range,
            horizon,
            noise: self.noise + other.noise,
        }
        .rounded()
    }
}

impl Neg for Jet {
    type Output = Self;

    fn neg(self) -> Self {
        let terms = self.terms.map(|term| 0.0 - term);
        Self { terms, rest: -self.rest, range: -self.range, ..self }
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_constant() && (self.value() == 0.0 || !other.is_constant()) {
            return other.scaled(self.value()).within(self.horizon);
        } else if other.is_constant() {
            return self.scaled(other.value()).within(other.horizon);
        }
        let ([a0, a1, a2], [b0, b1, b2]) = (self.terms, other.terms);
        let horizon = self.horizon.min(other.horizon);
        let cubic = a1 * b2 + a2 * b1;
        let mut rest = Interval::between(cubic, cubic + times(a2 * b2, horizon));
        if self.rest != Interval::ZERO {
            rest = rest + self.rest * other.within(horizon).bounds();
        }
        if other.rest != Interval::ZERO {
            rest = rest + other.rest * Interval::of_parabola(self.terms, horizon);
        }
        Self {
            terms: [a0 * b0 + 0.0, a0 * b1 + a1 * b0, a0 * b2 + a1 * b1 + a2 * b0],
            rest,
            range: self.range * other.range,
            horizon,
            noise: self.noise * b0.abs() + other.noise * a0.abs(),
        }
        .rounded()
    }
}
