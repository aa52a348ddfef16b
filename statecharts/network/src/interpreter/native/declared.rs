//! Holds values against `h:type`. `declared.js` gives the same errors in the interpreter.

use std::sync::Arc;

use harelay_model::DeclaredType;

use super::terms::Key;
use super::value::Value;
use super::{Done, throw};

/// What is stored when `value` is assigned to the part of a declared variable that `keys` lead to.
pub(super) fn checked(
    name: &str,
    mut declared: &DeclaredType,
    keys: &[Key],
    value: &Value,
) -> Done<Value> {
    for (depth, key) in keys.iter().enumerate() {
        declared = match (declared, key) {
            (DeclaredType::Array(element, length), Key::Index(index))
                if (*index as usize) < *length =>
            {
                element
            }
            (_, Key::Name(name)) if name == "length" => {
                return super::unknown("a change of an array's length");
            }
            _ => {
                let (path, key) = (path(name, &keys[..depth]), key.to_name());
                return throw(format!(
                    "RangeError: `{path}` is declared as {declared}, and has no element {key}"
                ));
            }
        };
    }
    match copy(declared, value) {
        Some(copy) => Ok(copy),
        None => {
            let (path, value) = (path(name, keys), describe(value)?);
            throw(format!(
                "RangeError: `{path}` is declared as {declared}, and cannot take {value}"
            ))
        }
    }
}

fn path(name: &str, keys: &[Key]) -> String {
    keys.iter().fold(name.to_owned(), |path, key| format!("{path}[{}]", key.to_name()))
}

/// `None` if the value is not of the type.
fn copy(declared: &DeclaredType, value: &Value) -> Option<Value> {
    match (declared, value) {
        (DeclaredType::Bool, Value::Bool(_)) | (DeclaredType::Number, Value::Number(_)) => {
            Some(value.clone())
        }
        // Adding zero turns `-0` into `0`.
        (DeclaredType::Range(..), Value::Number(number)) if declared.admits_number(*number) => {
            Some(Value::Number(number + 0.0))
        }
        (DeclaredType::Choice(choices), Value::Text(text)) if choices.contains(text) => {
            Some(value.clone())
        }
        (DeclaredType::Array(element, length), Value::Array(values)) if values.len() == *length => {
            let copies = values.iter().map(|value| copy(element, value));
            Some(Value::Array(Arc::new(copies.collect::<Option<_>>()?)))
        }
        _ => None,
    }
}

fn describe(value: &Value) -> Done<String> {
    Ok(match value {
        Value::Array(_) => "that array".to_owned(),
        Value::Record(_) => "an object".to_owned(),
        Value::Text(text) => format!("'{text}'"),
        other => other.to_text()?.into(),
    })
}
