//! Values to and from JSON.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde_json::Value as Json;
use smol_str::SmolStr;

use super::coerce::number_to_text;
use super::value::{MOST_DEPTH, Value, as_index};
use super::{Done, unknown};
use crate::envelope::Envelope;

impl Value {
    /// `_event.data`.
    pub(super) fn of_event(envelope: &Envelope) -> Done<Self> {
        match &envelope.event.data {
            Some(data) if data.is_xml => unknown("XML"),
            Some(data) => Self::from_json(&data.value),
            None => Ok(Self::Undefined),
        }
    }

    /// The value that `JSON.parse` gives.
    pub(super) fn from_json(json: &Json) -> Done<Self> {
        Self::from_json_at(json, 0)
    }

    fn from_json_at(json: &Json, depth: usize) -> Done<Self> {
        if depth > MOST_DEPTH {
            return unknown("data that is nested so deeply");
        }
        Ok(match json {
            Json::Null => Self::Null,
            Json::Bool(truth) => Self::Bool(*truth),
            Json::Number(number) => Self::Number(number.as_f64().unwrap_or(f64::NAN)),
            Json::String(text) => Self::Text(text.into()),
            Json::Array(elements) => {
                let elements =
                    elements.iter().map(|element| Self::from_json_at(element, depth + 1));
                Self::Array(Arc::new(elements.collect::<Done<_>>()?))
            }
            Json::Object(object) => {
                let mut fields = Vec::new();
                for (name, value) in object {
                    fields.push((SmolStr::new(name), Self::from_json_at(value, depth + 1)?));
                }
                fields.sort_by_key(|(name, _)| as_index(name).unwrap_or(u32::MAX));
                Self::Record(Arc::new(fields))
            }
        })
    }

    /// What `JSON.stringify` writes; `None` for `undefined`.
    pub fn to_json(&self) -> Option<Json> {
        Some(match self {
            Self::Missing | Self::Uninitialised | Self::Undefined => return None,
            Self::Null => Json::Null,
            Self::Bool(truth) => (*truth).into(),
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                (*number as i64).into()
            }
            Self::Number(number) => number_to_text(*number).parse().unwrap_or(Json::Null),
            Self::Text(text) => text.as_str().into(),
            Self::Array(elements) => {
                elements.iter().map(|element| element.to_json().unwrap_or(Json::Null)).collect()
            }
            Self::Record(fields) => fields
                .iter()
                .filter_map(|(name, value)| Some((name.as_str(), value.to_json()?)))
                .collect(),
        })
    }

    /// Whether the value comes back from JSON as it is. `met` has the addresses of the objects so far.
    pub(super) fn survives_json(&self, met: &mut FxHashSet<usize>) -> bool {
        if self.address().is_some_and(|address| !met.insert(address)) {
            return false;
        }
        match self {
            Self::Missing | Self::Uninitialised | Self::Undefined => false,
            Self::Null | Self::Bool(_) | Self::Text(_) => true,
            Self::Number(number) => {
                number.is_finite() && (*number != 0.0 || number.is_sign_positive())
            }
            Self::Array(elements) => elements.iter().all(|element| element.survives_json(met)),
            Self::Record(fields) => fields.iter().all(|(_, value)| value.survives_json(met)),
        }
    }
}
