//! ECMAScript's arithmetic, where Rust's differs from it or is not in `core`.

/// From here on, every number is whole.
const ALL_WHOLE: f64 = 4_503_599_627_370_496.0;

#[inline]
pub(super) fn is_truthy(number: f64) -> bool {
    number != 0.0 && !number.is_nan()
}

/// `%`. Small whole numbers are divided as integers, which is many times as fast.
#[inline]
pub(super) fn remainder(dividend: f64, divisor: f64) -> f64 {
    match (as_natural(dividend), as_natural(divisor)) {
        (Some(dividend), Some(divisor @ 1..)) => f64::from(dividend % divisor),
        _ => dividend % divisor,
    }
}

#[inline]
fn as_natural(number: f64) -> Option<u32> {
    // The sum has the whole part of the number in its lowest bits.
    let natural = (number + ALL_WHOLE).to_bits() as u32;
    Some(natural).filter(|natural| f64::from(*natural).to_bits() == number.to_bits())
}

pub(super) fn trunc(number: f64) -> f64 {
    if number.abs() < ALL_WHOLE { (number as i64 as f64).copysign(number) } else { number }
}

pub(super) fn floor(number: f64) -> f64 {
    let whole = trunc(number);
    if whole > number { whole - 1.0 } else { whole }
}

pub(super) fn ceil(number: f64) -> f64 {
    -floor(-number)
}

/// A half is rounded up, also below zero.
pub(super) fn round(number: f64) -> f64 {
    let below = floor(number);
    (if number - below >= 0.5 { below + 1.0 } else { below }).copysign(number)
}

pub(super) fn sign(number: f64) -> f64 {
    if is_truthy(number) { 1.0_f64.copysign(number) } else { number }
}

/// `NaN` wins, and `-0` is less than `0`.
pub(super) fn min(first: f64, second: f64) -> f64 {
    let is_first = first.is_nan() || first < second;
    if is_first || (first == second && first.is_sign_negative()) { first } else { second }
}

pub(super) fn max(first: f64, second: f64) -> f64 {
    -min(-first, -second)
}

/// The number modulo 2³², as the bitwise operators take it.
pub(super) fn to_int32(number: f64) -> i32 {
    (number % 4_294_967_296.0) as i64 as i32
}

#[inline]
pub(super) fn within<T: PartialOrd>(number: T, low: T, high: T) -> Option<T> {
    Some(number).filter(|number| low <= *number && *number <= high)
}

pub(super) fn whole_within(number: f64, low: i64, high: i64) -> Option<i64> {
    within(number as i64, low, high).filter(|whole| *whole as f64 == number)
}

/// The elements of an array, if none is missing.
pub(super) fn all_present<T: Copy, const N: usize>(elements: [Option<T>; N]) -> Option<[T; N]> {
    let first = elements.first().copied()??;
    elements.iter().all(Option::is_some).then(|| elements.map(|one| one.unwrap_or(first)))
}

/// What becomes of a quotient that is not whole.
#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Floor,
    Ceil,
    Trunc,
    Round,
    /// There is none.
    Exact,
}

pub(super) trait Quotient: Sized {
    /// The quotient as a whole number; `None` if the divisor is zero.
    fn quotient(self, divisor: Self, rounding: Rounding) -> Option<Self>;
}

macro_rules! impl_quotient {
    ($($integer:ty),*) => {$(
        impl Quotient for $integer {
            #[inline]
            fn quotient(self, divisor: Self, rounding: Rounding) -> Option<Self> {
                let (whole, rest) = (self.checked_div(divisor)?, self % divisor);
                let away = if (rest < 0) == (divisor < 0) { 1 } else { -1 };
                let (part, lack) = (rest.unsigned_abs(), divisor.unsigned_abs() - rest.unsigned_abs());
                let goes_away = match rounding {
                    _ if rest == 0 => false,
                    Rounding::Floor => away < 0,
                    Rounding::Ceil => away > 0,
                    Rounding::Trunc => false,
                    Rounding::Round => part > lack || (part == lack && away > 0),
                    Rounding::Exact => return None,
                };
                Some(if goes_away { whole + away } else { whole })
            }
        }
    )*};
}

impl_quotient!(i32, i64);
