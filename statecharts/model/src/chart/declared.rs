//! What a chart declares of its data: the types of `h:type`, and the inputs of `<h:input>`.

use std::fmt;
use std::str::FromStr;

use harelay_source::{Diagnostic, Span};
use serde_json::Value;
use smol_str::SmolStr;

use crate::code;

/// Up to here, ECMAScript has every whole number.
const LARGEST_WHOLE_NUMBER: i64 = (1 << 53) - 1;
/// How many values an array may have, with those of the arrays in it.
const MOST_ELEMENTS: usize = 65_536;
const MOST_DIMENSIONS: usize = 8;

/// The values that a variable or a field is declared to take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclaredType {
    /// `bool`.
    Bool,
    /// `number`.
    Number,
    /// `LOW..HIGH`: the whole numbers from one to the other, with both.
    Range(i64, i64),
    /// `'a' | 'b'`.
    Choice(Vec<SmolStr>),
    /// `TYPE[N]`.
    Array(Box<Self>, usize),
}

/// An `<h:input>`: an event that the host sends, with the type of its data.
#[derive(Debug)]
pub struct Input {
    /// The value of `event`.
    pub span: Span,
    /// The event's name.
    pub event: SmolStr,
    /// The type of data that is one bare value. The input then has no fields.
    pub bare: Option<DeclaredType>,
    /// Each `<h:field>`.
    pub fields: Vec<Field>,
}

/// An `<h:field>` of an input.
#[derive(Debug)]
pub struct Field {
    /// The value of `name`.
    pub span: Span,
    /// The field's name.
    pub name: SmolStr,
    /// Its `type`.
    pub declared: DeclaredType,
}

impl DeclaredType {
    /// Whether a JSON value is of the type.
    pub fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Bool, Value::Bool(_)) | (Self::Number, Value::Number(_)) => true,
            (Self::Range(..), Value::Number(number)) => {
                number.as_f64().is_some_and(|number| self.admits_number(number))
            }
            (Self::Choice(choices), Value::String(text)) => choices.iter().any(|one| one == text),
            (Self::Array(element, length), Value::Array(values)) => {
                values.len() == *length && values.iter().all(|value| element.admits(value))
            }
            _ => false,
        }
    }

    /// Whether a number is of the type. For a range, `-0` counts as `0`.
    #[inline]
    pub fn admits_number(&self, number: f64) -> bool {
        match *self {
            Self::Number => true,
            Self::Range(low, high) => {
                let whole = number as i64;
                whole as f64 == number && (low..=high).contains(&whole)
            }
            _ => false,
        }
    }
}

impl fmt::Display for DeclaredType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Number => f.write_str("number"),
            Self::Range(low, high) => write!(f, "{low}..{high}"),
            Self::Choice(choices) => {
                let quoted = |text: &SmolStr| match text.contains('\'') {
                    true => format!("\"{text}\""),
                    false => format!("'{text}'"),
                };
                f.write_str(&choices.iter().map(quoted).collect::<Vec<String>>().join(" | "))
            }
            Self::Array(element, length) => write!(f, "{element}[{length}]"),
        }
    }
}

impl FromStr for DeclaredType {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        parse(text).map_err(|reason| {
            let error = code::BAD_TYPE.error(format!("`{text}` is not a type: {reason}"));
            error
                .with_hint("write `bool`, `number`, `0..9`, `'a' | 'b'`, or one of these and `[N]`")
        })
    }
}

fn parse(text: &str) -> Result<DeclaredType, String> {
    let (mut element, mut lengths) = (text.trim(), Vec::new());
    while let Some((before, length)) =
        element.strip_suffix(']').and_then(|open| open.rsplit_once('['))
    {
        match length.trim().parse::<usize>() {
            Ok(length @ 1..) => lengths.push(length),
            _ => return Err("the length of an array is a whole number above 0".to_owned()),
        }
        element = before.trim_end();
    }
    let size = lengths.iter().try_fold(1_usize, |size, length| size.checked_mul(*length));
    if size.is_none_or(|size| size > MOST_ELEMENTS) || lengths.len() > MOST_DIMENSIONS {
        return Err(format!(
            "an array may have {MOST_ELEMENTS} values in {MOST_DIMENSIONS} dimensions"
        ));
    }
    let element = element
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .unwrap_or(element)
        .trim();
    let mut declared = match element {
        "bool" => DeclaredType::Bool,
        "number" => DeclaredType::Number,
        _ if element.starts_with(['\'', '"']) => choice(element)?,
        _ => range(element)?,
    };
    for length in lengths.into_iter().rev() {
        declared = DeclaredType::Array(Box::new(declared), length);
    }
    Ok(declared)
}

fn range(text: &str) -> Result<DeclaredType, String> {
    let (low, high) = text.split_once("..").ok_or("it is none of those that Harelay knows")?;
    let end = |text: &str| match text.trim().parse::<i64>() {
        Ok(end) if end.unsigned_abs() <= LARGEST_WHOLE_NUMBER.unsigned_abs() => Ok(end),
        _ => Err(format!("the ends of a range are whole numbers within ±{LARGEST_WHOLE_NUMBER}")),
    };
    match (end(low)?, end(high)?) {
        (low, high) if low <= high => Ok(DeclaredType::Range(low, high)),
        _ => Err("the range is empty".to_owned()),
    }
}

fn choice(mut rest: &str) -> Result<DeclaredType, String> {
    let mut choices: Vec<SmolStr> = Vec::new();
    loop {
        let quote = rest.chars().next().filter(|first| matches!(first, '\'' | '"'));
        let quoted = quote.and_then(|quote| rest[1..].split_once(quote));
        let (text, after) = quoted.ok_or("each choice stands in quotes")?;
        if !choices.iter().any(|known| known == text) {
            choices.push(text.into());
        }
        if after.trim().is_empty() {
            return Ok(DeclaredType::Choice(choices));
        }
        rest = after
            .trim_start()
            .strip_prefix('|')
            .ok_or("choices have `|` between them")?
            .trim_start();
    }
}
