//! Numbers that carry their derivatives in time, so that a function of signals is a signal.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::roots::next_sign_change;

const TERMS: usize = 5;
/// How long a value is kept where its derivatives are not finite, as for the root of zero.
const PAST_A_POLE: f64 = 1e-6;

/// The first terms of a Taylor series, in seconds from now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet {
    pub(crate) terms: [f64; TERMS],
    /// The seconds until a comparison that the series depends on comes out differently.
    pub(crate) horizon: f64,
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        [value, 0.0, 0.0].into()
    }
}

impl From<[f64; 3]> for Jet {
    fn from([a, b, c]: [f64; 3]) -> Self {
        Self { terms: [a, b, c, 0.0, 0.0], horizon: f64::INFINITY }
    }
}

impl Jet {
    pub(crate) fn value(self) -> f64 {
        self.terms[0]
    }

    pub(super) fn within(self, horizon: f64) -> Self {
        Self { horizon: self.horizon.min(horizon), ..self }
    }

    pub(super) fn is_constant(self) -> bool {
        self.terms[1..].iter().all(|term| *term == 0.0)
    }

    /// How the series compares with zero just after now, and for how many seconds. NaN has no order.
    pub(super) fn sign(self) -> (Option<Ordering>, f64) {
        let [a, b, c, d, _] = self.terms;
        (self.terms.partial_cmp(&[0.0; TERMS]), self.horizon.min(next_sign_change([a, b, c, d])))
    }

    /// A function of this series, given by the function's own Taylor series about the value.
    fn compose(self, series: [f64; TERMS]) -> Self {
        if self.is_constant() || !series.iter().all(|term| term.is_finite()) {
            let horizon = if self.is_constant() { self.horizon } else { PAST_A_POLE };
            return Self::from(series[0]).within(horizon);
        }
        let change = self - Self::from(self.value());
        let sum =
            series.iter().rev().fold(Self::from(0.0), |sum, term| sum * change + Self::from(*term));
        sum.within(self.horizon)
    }

    fn compose_derivatives(self, derivatives: [f64; TERMS]) -> Self {
        const FACTORIALS: [f64; TERMS] = [1.0, 1.0, 2.0, 6.0, 24.0];
        self.compose(std::array::from_fn(|order| derivatives[order] / FACTORIALS[order]))
    }

    pub(super) fn exp(self) -> Self {
        self.compose_derivatives([self.value().exp(); TERMS])
    }

    pub(super) fn ln(self) -> Self {
        let x = self.value();
        self.compose([
            x.ln(),
            1.0 / x,
            -0.5 / x.powi(2),
            1.0 / (3.0 * x.powi(3)),
            -0.25 / x.powi(4),
        ])
    }

    pub(super) fn sin(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.compose_derivatives([sin, cos, -sin, -cos, sin])
    }

    pub(super) fn cos(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.compose_derivatives([cos, -sin, -cos, sin, cos])
    }

    pub(super) fn pow(self, exponent: Self) -> Self {
        if !exponent.is_constant() {
            return (self.ln() * exponent).exp();
        }
        let (x, n, mut binomial) = (self.value(), exponent.value(), 1.0);
        let series = std::array::from_fn(|order| {
            let term = if binomial == 0.0 { 0.0 } else { binomial * x.powf(n - order as f64) };
            binomial *= (n - order as f64) / (order + 1) as f64;
            term
        });
        self.compose(series).within(exponent.horizon)
    }

    pub(super) fn floor(self) -> Self {
        let mut floor = self.value().floor();
        if (self - floor.into()).sign().0 == Some(Ordering::Less) {
            floor -= 1.0;
        }
        let horizon = |bound: f64| (self - bound.into()).sign().1;
        Self::from(floor).within(horizon(floor).min(horizon(floor + 1.0)))
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { terms: std::array::from_fn(|n| self.terms[n] + other.terms[n]), ..self }
            .within(other.horizon)
    }
}

impl Neg for Jet {
    type Output = Self;

    fn neg(self) -> Self {
        Self { terms: self.terms.map(|term| 0.0 - term), ..self }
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
        // Zero stays zero whatever the other does; and infinity times a term of zero is no number.
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let mut terms = std::array::from_fn(|n| {
            (0..=n).map(|k| times(self.terms[k], other.terms[n - k])).sum()
        });
        terms[0] = self.value() * other.value() + 0.0;
        let zero = [self, other].into_iter().find(|factor| factor.terms == [0.0; TERMS]);
        Self { terms, horizon: zero.map_or(self.horizon.min(other.horizon), |zero| zero.horizon) }
    }
}

impl Div for Jet {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let mut quotient = self.mul(other.pow((-1.0).into()));
        quotient.terms[0] = self.value() / other.value();
        quotient
    }
}
