//! Values as JSON, for events that cross a model's border, for traces, and for functions of the host.

use std::sync::Arc;

use serde_json::Value as Json;

use super::Value;
use super::program::Program;

/// Which fields of a record are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fields {
    All,
    /// As in Song's traces.
    WithoutParameters,
}

/// A value as JSON. An enumeration's literal becomes its name, and `INFINITY` becomes `null`.
pub(super) fn to_json(value: &Value, program: &Program, which: Fields) -> Json {
    let inner = |value: &Value| to_json(value, program, which);
    match value {
        Value::Unset | Value::Null => Json::Null,
        Value::Boolean(flag) => (*flag).into(),
        Value::Integer(whole) => (*whole).into(),
        Value::Real(real) => (*real).into(),
        Value::String(_) | Value::Literal(..) => value.text(program).into(),
        Value::Record(record) => {
            let fields = program[record.class].fields.iter().zip(&record.fields);
            let fields = fields.filter(|((_, field), _)| which == Fields::All || !field.is_fixed());
            fields.map(|((name, _), value)| (name.clone(), inner(value))).collect()
        }
        Value::Foreign(fields) => {
            fields.iter().map(|(name, value)| (name.clone(), inner(value))).collect()
        }
        Value::List(items) => items.iter().map(inner).collect(),
    }
}

pub(super) fn from_json(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(flag) => Value::Boolean(*flag),
        Json::Number(number) => match number.as_i64() {
            Some(whole) => Value::Integer(whole),
            None => Value::Real(number.as_f64().unwrap_or_default()),
        },
        Json::String(text) => Value::string(text),
        Json::Array(items) => Value::List(Arc::new(items.iter().map(from_json).collect())),
        Json::Object(fields) => Value::Foreign(Arc::new(
            fields.iter().map(|(name, field)| (name.clone(), from_json(field))).collect(),
        )),
    }
}

/// The event that some data from outside is. Data that is no object is the field `value`.
pub(super) fn event_from(data: Option<&Json>) -> Value {
    match data {
        Some(object @ Json::Object(_)) => from_json(object),
        None | Some(Json::Null) => Value::Foreign(Arc::default()),
        Some(bare) => Value::Foreign(Arc::new([("value".to_owned(), from_json(bare))].into())),
    }
}
