//! The ranges of arithmetic on whole numbers, within which integers give what ECMAScript gives.

use crate::subset::{Binary, MathFunction};

/// Up to here, ECMAScript has every whole number.
const LARGEST: i128 = (1 << 53) - 1;
/// Up to this dividend, a quotient in floating point rounds to the same whole number as the exact one.
const LARGEST_DIVIDEND: i64 = 1 << 50;

/// The whole numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The least.
    pub low: i64,
    /// The greatest.
    pub high: i64,
}

impl Range {
    /// What the bitwise operators work on.
    pub const I32: Self = Self { low: i32::MIN as i64, high: i32::MAX as i64 };

    /// The range of one whole number.
    pub fn only(number: i64) -> Self {
        Self { low: number, high: number }
    }

    /// The range of one number, if that is whole and not `-0`.
    pub fn of_number(number: f64) -> Option<Self> {
        let is_whole = (number as i64 as f64).to_bits() == number.to_bits();
        if is_whole { Self::around([number as i128]) } else { None }
    }

    /// Whether a number lies in the range.
    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    /// Whether all of another range lies in this one.
    pub fn covers(self, other: Self) -> bool {
        self.contains(other.low) && self.contains(other.high)
    }

    /// The least range that covers both.
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Whether the numbers can be divided exactly in integers.
    pub fn is_dividend(self) -> bool {
        self.magnitude() <= LARGEST_DIVIDEND
    }

    fn magnitude(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    /// The least range that has all the numbers; `None` if any is too large to be exact.
    fn around(numbers: impl IntoIterator<Item = i128> + Clone) -> Option<Self> {
        let (low, high) = (numbers.clone().into_iter().min()?, numbers.into_iter().max()?);
        (-LARGEST <= low && high <= LARGEST).then_some(Self { low: low as i64, high: high as i64 })
    }

    fn corners(self, other: Self, operate: impl Fn(i128, i128) -> i128) -> Option<Self> {
        let pairs = [self.low, self.high].map(|own| [(own, other.low), (own, other.high)]);
        let results = pairs.as_flattened().iter().map(|(a, b)| operate((*a).into(), (*b).into()));
        Self::around(results.collect::<Vec<i128>>())
    }

    pub(super) fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    /// The range of `+`, `-`, `*` or `%`. A remainder of zero is left out, which is no number.
    pub(super) fn arithmetic(self, operator: Binary, other: Self) -> Option<Self> {
        match operator {
            Binary::Add => self.corners(other, |a, b| a + b),
            Binary::Subtract => self.corners(other, |a, b| a - b),
            Binary::Multiply => self.corners(other, |a, b| a * b),
            Binary::Remainder => {
                let most = (other.magnitude() - 1).max(0);
                Some(Self { low: self.low.clamp(-most, 0), high: self.high.clamp(0, most) })
            }
            _ => None,
        }
    }

    /// The range of a bitwise operator, given those of its operands as far as they are whole.
    pub(super) fn bitwise(operator: Binary, operands: [Option<Self>; 2]) -> Self {
        let natural = Self { low: 0, high: i32::MAX.into() };
        let [left, right] =
            operands.map(|own| own.filter(|own| natural.covers(*own)).map(|own| own.high));
        let high = match (operator, left, right) {
            (Binary::BitAnd, Some(left), Some(right)) => left.min(right),
            (Binary::BitAnd, Some(mask), None) | (Binary::BitAnd, None, Some(mask)) => mask,
            (Binary::BitOr | Binary::BitXor, Some(left), Some(right)) => {
                (left.max(right) as u64 + 1).next_power_of_two() as i64 - 1
            }
            (Binary::ShiftRight | Binary::ShiftRightUnsigned, Some(left), _) => left,
            (Binary::ShiftRightUnsigned, None, _) => u32::MAX.into(),
            _ => return Self::I32,
        };
        Self { low: 0, high }
    }

    /// The range of a quotient that is rounded in any way. A divisor of zero is left out.
    pub fn quotient(self, divisor: Self) -> Self {
        if self.low >= 0 && divisor.low >= 0 {
            let high = (self.high as u64).div_ceil(divisor.low.max(1) as u64) as i64;
            return Self { low: self.low / divisor.high.max(1), high };
        }
        Self { low: -self.magnitude(), high: self.magnitude() }
    }

    /// The range of a function of one argument, or of one step of `min` or `max` with the result `so_far`.
    pub(super) fn math(self, function: MathFunction, so_far: Self) -> Self {
        let (low, high) = match function {
            MathFunction::Abs => (self.low.max(-self.high).max(0), self.magnitude()),
            MathFunction::Min => (self.low.min(so_far.low), self.high.min(so_far.high)),
            MathFunction::Max => (self.low.max(so_far.low), self.high.max(so_far.high)),
            MathFunction::Sign => (self.low.signum(), self.high.signum()),
            _ => (self.low, self.high),
        };
        Self { low, high }
    }
}
