//! The smooth functions of a [`Jet`].
//!
//! Each gives the first three terms of its own Taylor series at the argument's value, and bounds the
//! fourth, and itself, over all that the argument does up to its horizon.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Div;

use super::interval::{Interval, power, times};
use super::jet::Jet;

/// What a function does over an interval of its argument.
struct Bounds {
    values: Interval,
    /// A sixth of the third derivative.
    cubic: Interval,
}

impl Jet {
    /// A function of this number, by the function's `series` at the value and its bounds `over` an interval.
    fn compose(self, series: [f64; 3], over: impl FnOnce(Interval) -> Bounds) -> Self {
        let ([value, slope, bend], [_, b, c]) = (series, self.terms);
        if self.is_constant() {
            return Self::from(value).within(self.horizon);
        }
        let Bounds { values, cubic } = over(self.bounds());
        // The argument changes by `speed·s`, and that speed is `b + drift·s`.
        let span = Interval::between(0.0, self.horizon);
        let drift = self.rest * span + c;
        let speed = drift * span + b;
        Self {
            terms: [value, slope * b, slope * c + bend * b * b],
            rest: self.rest * slope
                + drift * (speed + b) * bend
                + cubic * speed.map(|end| end * end * end),
            range: values,
            horizon: self.horizon,
            noise: times(self.noise, slope.abs()),
        }
        .rounded()
    }

    /// No number, for as long as `excess`, by which an argument is outside its domain, keeps its sign.
    fn undefined(excess: Self) -> Self {
        Self::from(f64::NAN).within(excess.sign().1)
    }

    /// This number in units of its own present size, so that no power of it overflows.
    fn normalised(self) -> Self {
        let size = self.value().abs();
        if size.is_normal() { self.scaled(1.0 / size) } else { self }
    }

    fn with_value(mut self, value: f64) -> Self {
        self.terms[0] = value;
        self.range = if self.is_constant() { value.into() } else { self.range.with(value) };
        self
    }

    pub(super) fn exp(self) -> Self {
        let value = self.value().exp();
        self.compose([value, value, value / 2.0], |argument| {
            let values = argument.map(f64::exp);
            Bounds { values, cubic: values * (1.0 / 6.0) }
        })
    }

    pub(super) fn ln(self) -> Self {
        if self.value() < 0.0 {
            return Self::undefined(self);
        }
        let unit = self.normalised();
        let x = unit.value();
        unit.compose([self.value().ln(), 1.0 / x, -0.5 / (x * x)], |argument| Bounds {
            values: self.bounds().map(f64::ln),
            cubic: argument.pow(-3.0) * (1.0 / 3.0),
        })
    }

    pub(super) fn pow(self, exponent: Self) -> Self {
        let (x, n) = (self.value(), exponent.value());
        if !exponent.is_constant() {
            return (self.ln() * exponent).exp();
        } else if self.is_constant() {
            return Self::from(power(x, n)).within(self.horizon.min(exponent.horizon));
        } else if x < 0.0 && n.fract() != 0.0 {
            return Self::undefined(self).within(exponent.horizon);
        }
        let is_polynomial = n >= 0.0 && n.fract() == 0.0;
        let (base, factor) = if is_polynomial || !x.is_normal() {
            (self, 1.0)
        } else {
            (self.normalised(), power(x.abs(), n))
        };
        let binomials = [1.0, n, n * (n - 1.0) / 2.0, n * (n - 1.0) * (n - 2.0) / 6.0];
        let unit = if is_polynomial || !x.is_normal() { x } else { x.signum() };
        let term = |order: usize| times(binomials[order] * factor, power(unit, n - order as f64));
        let mut result = base.compose([power(x, n), term(1), term(2)], |argument| Bounds {
            values: self.bounds().pow(n),
            cubic: argument.pow(n - 3.0) * (binomials[3] * factor),
        });
        if 0.0 < n && n < 1.0 && x <= self.noise {
            result.noise = power(self.noise, n);
        }
        result.within(exponent.horizon)
    }

    /// The square root. Its rest is what the square of its parabola leaves of this number, so a root
    /// that is smoother than its parts, as that of `(1 - t)^2` is, gets a bound that shows it.
    pub(super) fn sqrt(self) -> Self {
        let ([x, b, c], values) = (self.terms, self.bounds().pow(0.5));
        if self.is_constant() || x <= self.noise || values == Interval::ALL {
            return self.pow(0.5.into());
        }
        let (root, slope) = (x.sqrt(), b / (2.0 * x.sqrt()));
        let guess = Self::parabola([root, slope, (c - slope * slope) / (2.0 * root)], self.horizon);
        Self {
            terms: guess.terms,
            rest: (self.rest + -(guess * guess).rest) * (values + guess.range).pow(-1.0),
            range: values,
            horizon: self.horizon,
            noise: self.noise / (2.0 * root),
        }
        .rounded()
    }

    pub(super) fn sin(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.compose([sin, cos, -sin / 2.0], |angle| Bounds {
            values: angle.sin(),
            cubic: angle.cos() * (-1.0 / 6.0),
        })
    }

    pub(super) fn cos(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.compose([cos, -sin, -cos / 2.0], |angle| Bounds {
            values: angle.cos(),
            cubic: angle.sin() * (1.0 / 6.0),
        })
    }

    pub(super) fn tanh(self) -> Self {
        let flatness = |x: f64| x.cosh().powi(-2);
        let (value, slope) = (self.value().tanh(), flatness(self.value()));
        self.compose([value, slope, -value * slope], |argument| {
            let mut slopes = argument.map(flatness);
            if argument.contains(0.0) {
                slopes = slopes.with(1.0);
            }
            Bounds { values: argument.map(f64::tanh), cubic: slopes * (-slopes + 2.0 / 3.0) }
        })
    }

    pub(super) fn asin(self) -> Self {
        let x = self.value();
        if x.abs() > 1.0 {
            return Self::undefined(self - x.signum().into());
        }
        let slope = 1.0 / ((1.0 - x) * (1.0 + x)).sqrt();
        let mut result = self.compose([x.asin(), slope, x * slope.powi(3) / 2.0], |argument| {
            let cubic = |square: f64| (1.0 + 2.0 * square) / (6.0 * (1.0 - square).powf(2.5));
            Bounds { values: argument.map(f64::asin), cubic: argument.pow(2.0).map(cubic) }
        });
        // At either end of its domain, the function is as steep as a square root.
        if 1.0 - x.abs() <= self.noise {
            result.noise = (2.0 * self.noise).sqrt();
        }
        result
    }

    pub(super) fn acos(self) -> Self {
        (Self::from(FRAC_PI_2) - self.asin()).with_value(self.value().acos())
    }

    pub(super) fn atan(self) -> Self {
        let x = self.value();
        let slope = 1.0 / (1.0 + x * x);
        self.compose([x.atan(), slope, -x * slope * slope], |argument| {
            let slopes = argument.pow(2.0).map(|square| 1.0 / (1.0 + square));
            let cubic = slopes.pow(2.0) * (slopes * (-4.0 / 3.0) + 1.0);
            Bounds { values: argument.map(f64::atan), cubic }
        })
    }

    /// The angle of the point `(x, self)`, from -π to π.
    pub(super) fn atan2(self, x: Self) -> Self {
        let (x0, y0) = (x.value(), self.value());
        let (mut angle, radius) = (y0.atan2(x0), x0.hypot(y0));
        if self.is_constant() && x.is_constant() {
            return Self::from(angle).within(self.horizon.min(x.horizon));
        } else if !radius.is_normal() {
            return Self::from(angle).within(0.0);
        }
        // The point is turned so that it lies on the x axis now. The arc tangent then serves until the
        // point has gone a quarter turn, or has come to where the angle jumps between π and -π.
        let (cos, sin) = (x0 / radius, y0 / radius);
        let (along, across) = (x.scaled(cos) + self.scaled(sin), self.scaled(cos) - x.scaled(sin));
        let (side, until_axis) = self.sign();
        if angle.abs() == PI && side.is_some_and(|side| side.is_lt()) {
            angle = -PI;
        }
        let until_jump = until_axis.max(if x0 > 0.0 { x.sign().1 } else { 0.0 });
        let turned = (across / along).atan().within(along.sign().1.min(until_jump));
        (Self::from(angle) + turned).with_value(angle)
    }
}

impl Div for Jet {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl)]
    fn div(self, other: Self) -> Self {
        (self * other.pow((-1.0).into())).with_value(self.value() / other.value())
    }
}
