//! Calling a function of the host's. The interpreter's `arguments.rs` gives it the same JSON.

use serde_json::{Map, Value as Json};
use smallvec::SmallVec;

use super::value::Value;
use super::{Done, Job, Surroundings, throw};
use crate::interpreter::jobs::{number_for_the_host, refusal_of_argument};

impl<S: Surroundings> Job<'_, S> {
    pub(super) fn call(&mut self, name: &str, values: &[Value]) -> Done<Value> {
        let mut arguments: SmallVec<[Json; 4]> = SmallVec::new();
        for (position, value) in (1..).zip(values) {
            match argument(value) {
                Ok(json) => arguments.push(json),
                Err(what) => {
                    return throw(format!(
                        "TypeError: {}",
                        refusal_of_argument(name, position, what)
                    ));
                }
            }
        }
        let given = self.surroundings.call(name, &arguments);
        let value = match &given {
            Ok(json) => Value::from_json(json),
            Err(message) if message.is_empty() => throw("Error".to_owned()),
            Err(message) => throw(format!("Error: {message}")),
        };
        self.native.answers.push(given);
        value
    }
}

/// The error names the part of the value that JSON cannot hold.
fn argument(value: &Value) -> Result<Json, &'static str> {
    match value {
        Value::Missing | Value::Uninitialised | Value::Undefined => Err("undefined"),
        Value::Null => Ok(Json::Null),
        Value::Bool(truth) => Ok((*truth).into()),
        Value::Number(number) => number_for_the_host(*number),
        Value::Text(text) => Ok(text.as_str().into()),
        Value::Array(elements) => elements.iter().map(argument).collect(),
        Value::Record(fields) => {
            let mut object = Map::new();
            for (name, value) in
                fields.iter().filter(|(_, value)| !matches!(value, Value::Undefined))
            {
                object.insert(name.to_string(), argument(value)?);
            }
            Ok(object.into())
        }
    }
}
