//! The operators on values. The checker has ruled out most wrong operands, but not those whose type
//! shows only during the run.

use std::cmp::Ordering;

use super::program::Program;
use super::{Operator, Value};

/// The most bytes of a string, which could otherwise double at each step.
const LONGEST: usize = 1 << 20;

pub(super) const OVERFLOW: &str = "the result is too large for an `Integer`";

/// Applies any operator but `and` and `or`.
#[inline]
pub(super) fn apply(
    operator: Operator,
    a: &Value,
    b: &Value,
    program: &Program,
) -> Result<Value, String> {
    let result = match operator {
        Operator::Equal => Some(Value::Boolean(are_equal(a, b, program))),
        Operator::Unequal => Some(Value::Boolean(!are_equal(a, b, program))),
        Operator::Less => order(a, b).map(Ordering::is_lt).map(Value::Boolean),
        Operator::AtMost => order(a, b).map(Ordering::is_le).map(Value::Boolean),
        Operator::Greater => order(a, b).map(Ordering::is_gt).map(Value::Boolean),
        Operator::AtLeast => order(a, b).map(Ordering::is_ge).map(Value::Boolean),
        _ => calculate(operator, a, b)?,
    };
    result.ok_or_else(|| {
        let [a, b] = [a, b].map(|operand| program.type_name(operand.ty()));
        format!("`{}` cannot take {a} and {b}", operator.sign())
    })
}

/// A number that is a result, unless it is none.
pub(super) fn real(number: f64) -> Result<Value, String> {
    if number.is_nan() {
        Err("the result is not a number".to_owned())
    } else {
        Ok(Value::Real(number))
    }
}

#[inline]
fn are_equal(a: &Value, b: &Value, program: &Program) -> bool {
    match (a, b) {
        (Value::Integer(whole), Value::Real(real)) | (Value::Real(real), Value::Integer(whole)) => {
            *whole as f64 == *real
        }
        // In an event from outside, a literal is its name.
        (Value::String(name), literal @ Value::Literal(..))
        | (literal @ Value::Literal(..), Value::String(name)) => **name == literal.text(program),
        _ => a == b,
    }
}

pub(super) fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Boolean(a), Value::Boolean(b)) => Some(a.cmp(b)),
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        (Value::Literal(class, a), Value::Literal(other, b)) if class == other => Some(a.cmp(b)),
        _ => a.number()?.partial_cmp(&b.number()?),
    }
}

/// An arithmetic operation; `None` if the operands do not suit it.
fn calculate(operator: Operator, a: &Value, b: &Value) -> Result<Option<Value>, String> {
    let whole = |result: Option<i64>| result.map(Value::Integer).ok_or_else(|| OVERFLOW.to_owned());
    let result = match (operator, a, b) {
        (Operator::Add, Value::Integer(a), Value::Integer(b)) => whole(a.checked_add(*b)),
        (Operator::Subtract, Value::Integer(a), Value::Integer(b)) => whole(a.checked_sub(*b)),
        (Operator::Multiply, Value::Integer(a), Value::Integer(b)) => whole(a.checked_mul(*b)),
        (Operator::Add, Value::String(a), Value::String(b)) if a.len() + b.len() > LONGEST => {
            Err(format!("past the limit of {LONGEST} bytes in a string"))
        }
        (Operator::Add, Value::String(a), Value::String(b)) => Ok(Value::string(format!("{a}{b}"))),
        _ => {
            let (Some(a), Some(b)) = (a.number(), b.number()) else { return Ok(None) };
            match operator {
                Operator::Add => real(a + b),
                Operator::Subtract => real(a - b),
                Operator::Multiply => real(a * b),
                Operator::Divide if b == 0.0 => Err("a division by zero".to_owned()),
                Operator::Divide => real(a / b),
                _ => real(a.powf(b)),
            }
        }
    };
    result.map(Some)
}
