//! When a polynomial of the time next reaches zero.

use harelay_engine::Time;

/// A number of seconds that no model time exceeds.
pub(crate) const END_OF_TIME: f64 = 2e10;

/// The shortest step of model time, in seconds.
pub(crate) const NANOSECOND: f64 = 1e-9;

/// The seconds until a cubic is first zero or more; infinite if it never is.
pub(crate) fn first_rise([a, b, c, d]: [f64; 4]) -> f64 {
    if a >= 0.0 {
        return 0.0;
    } else if c == 0.0 && d == 0.0 {
        return if b > 0.0 { -a / b } else { f64::INFINITY };
    } else if b == 0.0 && c == 0.0 {
        return if d > 0.0 { (-a / d).cbrt() } else { f64::INFINITY };
    }
    let at = |s: f64| a + s * (b + s * (c + s * d));
    // A cubic is monotonic between its turning points, so the first stretch that ends high has the root.
    let turns = quadratic_roots(b, 2.0 * c, 3.0 * d)
        .into_iter()
        .filter(|turn| 0.0 < *turn && *turn < END_OF_TIME);
    let mut low: f64 = 0.0;
    for high in turns.chain([END_OF_TIME]) {
        if at(high) >= 0.0 {
            return refine(low, high, [a, b, c, d]);
        }
        low = high;
    }
    f64::INFINITY
}

/// The seconds until a cubic first has another sign than it has just after now.
pub(crate) fn next_sign_change(terms: [f64; 4]) -> f64 {
    let Some(first) = terms.iter().position(|term| *term != 0.0) else { return f64::INFINITY };
    let sign = terms[first].signum();
    first_rise(std::array::from_fn(|power| {
        terms.get(first + power).map_or(0.0, |term| -sign * term)
    }))
}

/// The first instant that is at least so many seconds after `now`.
pub(crate) fn after(now: Time, seconds: f64) -> Time {
    now + Time::from_nanos((seconds * 1e9).ceil() as u64)
}

/// The roots of `a + b·s + c·s²`, the lower first. A missing root is not finite.
fn quadratic_roots(a: f64, b: f64, c: f64) -> [f64; 2] {
    // This form subtracts no two numbers that are nearly equal.
    let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
    let [x, y] = [q / c, a / q];
    if y < x { [y, x] } else { [x, y] }
}

/// Finds where a cubic that rises from `low` to `high` reaches zero, by Newton's method. A guess
/// outside the bracket, or one that gains little, gives way to halving the bracket's bits: positive
/// floats are in the order of their bits, so that takes few steps at any scale.
fn refine(mut low: f64, mut high: f64, [a, b, c, d]: [f64; 4]) -> f64 {
    // No root comes much sooner than the one that each rising term would have by itself.
    let alone = |term: f64| if term > 0.0 { -a / term } else { f64::INFINITY };
    let mut guess = alone(b).min(alone(c).sqrt()).min(alone(d).cbrt());
    let mut last_move = f64::INFINITY;
    while high.to_bits() - low.to_bits() > 1 << 8 {
        if !(low < guess && guess < high) {
            guess = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
            last_move = f64::INFINITY;
        }
        let value = a + guess * (b + guess * (c + guess * d));
        if value >= 0.0 {
            high = guess
        } else {
            low = guess
        }
        let correction = value / (b + guess * (2.0 * c + 3.0 * guess * d));
        if correction.abs() <= 1e-14 * guess {
            return guess - correction;
        }
        guess = if correction.abs() < 0.6 * last_move { guess - correction } else { f64::NAN };
        last_move = correction.abs();
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_first_of_several_roots_at_any_scale() {
        for scale in [1e-8, 1.0, 1e6] {
            // (s - 1)(s - 2)(s - 3), with s in units of `scale`.
            let root = first_rise([-6.0, 11.0 / scale, -6.0 / scale.powi(2), 1.0 / scale.powi(3)]);
            assert!((root / scale - 1.0).abs() < 1e-12, "{root}");
        }
        assert!((first_rise([-1.0, -1.0, 0.0, 0.25]) - 2.382_975_767_9).abs() < 1e-9);
        assert!((first_rise([-3.0, 4.0, -1.0, 0.0]) - 1.0).abs() < 1e-12);
        assert_eq!(first_rise([-5.0, 4.0, -1.0, 0.0]), f64::INFINITY);
        assert_eq!(next_sign_change([0.0, 2.0, -1.0, 0.0]), 2.0);
    }
}
