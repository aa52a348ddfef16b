//! ECMAScript's conversions between types.

use harelay_model::subset::text_to_number;
use smol_str::{SmolStr, format_smolstr};

use super::value::Value;
use super::{Done, unknown};

impl Value {
    /// Whether it is true as a condition.
    #[inline]
    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Bool(truth) => *truth,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
            other => other.is_object(),
        }
    }

    pub(super) fn to_number(&self) -> Done<f64> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Bool(truth) => Ok(f64::from(*truth)),
            Self::Null => Ok(0.0),
            Self::Missing | Self::Uninitialised | Self::Undefined => Ok(f64::NAN),
            Self::Text(_) | Self::Array(_) | Self::Record(_) => {
                match text_to_number(&self.to_text()?) {
                    Some(number) => Ok(number),
                    None => unknown("so long a string as a number"),
                }
            }
        }
    }

    pub(super) fn to_text(&self) -> Done<SmolStr> {
        Ok(match self {
            Self::Missing | Self::Uninitialised | Self::Undefined => "undefined".into(),
            Self::Null => "null".into(),
            Self::Bool(truth) => format_smolstr!("{truth}"),
            Self::Number(number) => number_to_text(*number),
            Self::Text(text) => text.clone(),
            Self::Array(elements) => {
                let mut texts: Vec<SmolStr> = Vec::new();
                for element in elements.iter() {
                    let is_blank = element.is_nothing();
                    texts.push(if is_blank { SmolStr::default() } else { element.to_text()? });
                }
                texts.join(",").into()
            }
            Self::Record(fields) if fields.iter().any(|(name, _)| name == "toString") => {
                return unknown("an object with a field `toString` as a string");
            }
            Self::Record(_) => "[object Object]".into(),
        })
    }

    /// An array or a record becomes its text.
    pub(super) fn into_primitive(self) -> Done<Self> {
        if self.is_object() { self.to_text().map(Self::Text) } else { Ok(self) }
    }
}

pub(super) fn number_to_text(number: f64) -> SmolStr {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return format_smolstr!("{}", number as i64);
    }
    if !number.is_finite() {
        let infinity = if number > 0.0 { "Infinity" } else { "-Infinity" };
        return if number.is_nan() { "NaN" } else { infinity }.into();
    }
    let sign = if number < 0.0 { "-" } else { "" };
    let (digits, exponent) = decimal_digits(number.abs());
    let (first, rest) = digits.split_at(1);
    let whole = exponent.unsigned_abs() as usize + 1;
    match exponent {
        0..=20 if digits.len() <= whole => format_smolstr!("{sign}{digits:0<whole$}"),
        0..=20 => format_smolstr!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        -6..0 => format_smolstr!("{sign}0.{}{digits}", "0".repeat(whole - 2)),
        _ if rest.is_empty() => format_smolstr!("{sign}{first}e{exponent:+}"),
        _ => format_smolstr!("{sign}{first}.{rest}e{exponent:+}"),
    }
}

/// The digits of a positive number, and the power of ten of the first.
///
/// QuickJS drops digits for as long as the rounded number reads back the same. Rust's own shortest form
/// differs from that in the last digit of some numbers, such as 2⁻²⁵.
fn decimal_digits(number: f64) -> (String, i32) {
    let mut shortest = (String::new(), 0);
    let mut count = 17;
    while count > 0 {
        let rounded = format!("{number:.*e}", count - 1);
        let Some((mantissa, exponent)) = rounded.split_once('e') else { break };
        if rounded.parse() != Ok(number) {
            break;
        }
        shortest = (mantissa.trim_end_matches('0').replace('.', ""), exponent.parse().unwrap_or(0));
        count = shortest.0.len() - 1;
    }
    shortest
}

/// The number modulo 2³², as the bitwise operators take it.
pub(super) fn to_int32(number: f64) -> i32 {
    let fits = number.abs() < i64::MAX as f64;
    (if fits { number } else { number % 4_294_967_296.0 }) as i64 as i32
}
