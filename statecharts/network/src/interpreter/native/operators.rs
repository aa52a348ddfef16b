//! The operators, and the functions of `Math`.

use std::cmp::Ordering;

use harelay_model::subset::{Binary, MathFunction, Unary};
use smol_str::format_smolstr;

use super::coerce::to_int32;
use super::value::Value;
use super::{Done, unknown};

/// Only an interpreter, which has a limit on its heap, builds a longer string.
const LONGEST_TEXT: usize = 1 << 14;

pub(super) fn unary(operator: Unary, operand: &Value) -> Done<Value> {
    Ok(match operator {
        Unary::Not => Value::Bool(!operand.is_truthy()),
        Unary::Minus => Value::Number(-operand.to_number()?),
        Unary::Plus => Value::Number(operand.to_number()?),
        Unary::BitNot => Value::Number(f64::from(!to_int32(operand.to_number()?))),
    })
}

pub(super) fn binary(operator: Binary, left: Value, right: Value) -> Done<Value> {
    let truth = match operator {
        Binary::StrictlyEqual => are_strictly_equal(&left, &right),
        Binary::NotStrictlyEqual => !are_strictly_equal(&left, &right),
        Binary::Equal => are_equal(left, right)?,
        Binary::NotEqual => !are_equal(left, right)?,
        _ => return on_primitives(operator, &left.into_primitive()?, &right.into_primitive()?),
    };
    Ok(Value::Bool(truth))
}

fn on_primitives(operator: Binary, left: &Value, right: &Value) -> Done<Value> {
    if operator == Binary::Add
        && (matches!(left, Value::Text(_)) || matches!(right, Value::Text(_)))
    {
        let (left, right) = (left.to_text()?, right.to_text()?);
        if left.len() + right.len() > LONGEST_TEXT {
            return unknown("so long a string");
        }
        return Ok(Value::Text(format_smolstr!("{left}{right}")));
    }
    if let (Value::Text(left), Value::Text(right)) = (left, right)
        && let Some(truth) =
            comparison(operator, left.encode_utf16().cmp(right.encode_utf16()), Ordering::Equal)
    {
        return Ok(Value::Bool(truth));
    }
    let (left, right) = (left.to_number()?, right.to_number()?);
    Ok(match comparison(operator, left, right) {
        Some(truth) => Value::Bool(truth),
        None => Value::Number(arithmetic(operator, left, right).unwrap_or(f64::NAN)),
    })
}

/// `None` if the operator does not compare.
#[inline(always)]
pub(super) fn comparison<T: PartialOrd>(operator: Binary, left: T, right: T) -> Option<bool> {
    Some(match operator {
        Binary::Less => left < right,
        Binary::LessOrEqual => left <= right,
        Binary::Greater => left > right,
        Binary::GreaterOrEqual => left >= right,
        Binary::Equal | Binary::StrictlyEqual => left == right,
        Binary::NotEqual | Binary::NotStrictlyEqual => left != right,
        _ => return None,
    })
}

/// `None` if the operator gives no number.
#[inline(always)]
pub(super) fn arithmetic(operator: Binary, left: f64, right: f64) -> Option<f64> {
    Some(match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Remainder => remainder(left, right),
        _ => return bitwise(operator, left, right),
    })
}

fn bitwise(operator: Binary, left: f64, right: f64) -> Option<f64> {
    let (left, right) = (to_int32(left), to_int32(right));
    let count = right as u32 % 32;
    Some(match operator {
        Binary::BitAnd => (left & right).into(),
        Binary::BitOr => (left | right).into(),
        Binary::BitXor => (left ^ right).into(),
        Binary::ShiftLeft => (left << count).into(),
        Binary::ShiftRight => (left >> count).into(),
        Binary::ShiftRightUnsigned => (left as u32 >> count).into(),
        _ => return None,
    })
}

/// `%` of floats loops over the bits of its operands, so whole numbers are divided as such.
#[inline(always)]
fn remainder(left: f64, right: f64) -> f64 {
    match (as_positive_integer(left), as_positive_integer(right)) {
        (Some(dividend), Some(divisor)) => f64::from(dividend % divisor),
        _ => left % right,
    }
}

/// Adding 2⁵² moves a small whole number into the low bits, which takes less time than `as`.
#[inline(always)]
fn as_positive_integer(number: f64) -> Option<u32> {
    let low_bits = (number + 4_503_599_627_370_496.0).to_bits() as u32;
    (low_bits != 0 && f64::from(low_bits) == number).then_some(low_bits)
}

fn are_strictly_equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Undefined, Value::Undefined) | (Value::Null, Value::Null) => true,
        (Value::Bool(left), Value::Bool(right)) => left == right,
        (Value::Number(left), Value::Number(right)) => left == right,
        (Value::Text(left), Value::Text(right)) => left == right,
        _ => left.is_same_object(right),
    }
}

fn are_equal(left: Value, right: Value) -> Done<bool> {
    if left.is_nothing() || right.is_nothing() {
        return Ok(left.is_nothing() && right.is_nothing());
    }
    if left.is_object() && right.is_object() {
        return Ok(are_strictly_equal(&left, &right));
    }
    Ok(match (left.into_primitive()?, right.into_primitive()?) {
        (Value::Text(left), Value::Text(right)) => left == right,
        (left, right) => left.to_number()? == right.to_number()?,
    })
}

/// A function of one argument, or one step of `min` or `max` with the result `so_far`.
pub(super) fn math(function: MathFunction, number: f64, so_far: f64) -> f64 {
    match function {
        MathFunction::Min | MathFunction::Max if number.is_nan() || so_far.is_nan() => f64::NAN,
        // This order has `-0` before `0`.
        MathFunction::Min => std::cmp::min_by(number, so_far, f64::total_cmp),
        MathFunction::Max => std::cmp::max_by(number, so_far, f64::total_cmp),
        MathFunction::Abs => number.abs(),
        MathFunction::Floor => number.floor(),
        MathFunction::Ceil => number.ceil(),
        MathFunction::Trunc => number.trunc(),
        MathFunction::Round if number - number.floor() >= 0.5 => number.ceil(),
        MathFunction::Round => number.floor(),
        MathFunction::Sign if number == 0.0 => number,
        MathFunction::Sign => number.signum(),
    }
}
