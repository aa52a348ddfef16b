//! ECMAScript's values as far as the subset and JSON have them.

use std::sync::Arc;

use harelay_model::Statechart;
use smol_str::SmolStr;

use super::{Done, unknown};

/// Only an interpreter takes values that are nested deeper than this.
pub(super) const MOST_DEPTH: usize = 64;
/// The variables take at most this fraction of the limit on the ECMAScript heap. The interpreter, which
/// enforces the limit, takes over before it could be near.
const SHARE_OF_THE_HEAP: usize = 16;

/// A clone of an array or a record is the same object, as in ECMAScript. So one can be changed in place only
/// while nothing else refers to it.
#[derive(Clone, Debug)]
pub enum Value {
    /// What a variable holds that does not exist yet.
    Missing,
    /// What a `let` or a `const` holds from the start of its script until its declaration.
    Uninitialised,
    /// `undefined`.
    Undefined,
    /// `null`.
    Null,
    /// A boolean.
    Bool(bool),
    /// A number.
    Number(f64),
    /// A string.
    Text(SmolStr),
    /// An array.
    Array(Arc<Vec<Value>>),
    /// The fields are in ECMAScript's order: indices first, by size, and then the others, by age.
    Record(Arc<Vec<(SmolStr, Value)>>),
}

impl Value {
    /// Whether it is an array or a record.
    #[inline]
    pub fn is_object(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Record(_))
    }

    pub(super) fn is_nothing(&self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }

    /// Checks that the value may be put `depth` levels inside another, and returns about how many bytes it has.
    pub(super) fn weigh(&self, chart: &Statechart, depth: usize) -> Done<usize> {
        let mut bytes = 0;
        self.add_weight(depth, &mut bytes, most_bytes(chart))?;
        Ok(bytes)
    }

    /// A part that is shared counts each time, as it does when the value is written out.
    pub(super) fn add_weight(&self, depth: usize, bytes: &mut usize, most: usize) -> Done<()> {
        *bytes += size_of::<Self>();
        if let Self::Text(text) = self {
            *bytes += text.len();
        }
        if *bytes > most || depth > MOST_DEPTH {
            return unknown("so much data");
        }
        match self {
            Self::Array(elements) => {
                for element in elements.iter() {
                    element.add_weight(depth + 1, bytes, most)?;
                }
            }
            Self::Record(fields) => {
                for (name, value) in fields.iter() {
                    *bytes += size_of::<SmolStr>() + name.len();
                    value.add_weight(depth + 1, bytes, most)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// What tells an array or a record from every other.
    pub(super) fn address(&self) -> Option<usize> {
        match self {
            Self::Array(elements) => Some(Arc::as_ptr(elements).addr()),
            Self::Record(fields) => Some(Arc::as_ptr(fields).addr()),
            _ => None,
        }
    }

    /// Whether two values are one and the same array or record.
    pub fn is_same_object(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array(own), Self::Array(other)) => Arc::ptr_eq(own, other),
            (Self::Record(own), Self::Record(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }

    /// Whether anything else refers to the value, or to a part of it.
    pub fn is_shared(&self) -> bool {
        match self {
            Self::Array(elements) => {
                Arc::strong_count(elements) > 1 || elements.iter().any(Self::is_shared)
            }
            Self::Record(fields) => {
                Arc::strong_count(fields) > 1 || fields.iter().any(|(_, value)| value.is_shared())
            }
            _ => false,
        }
    }
}

/// How many bytes the variables of a chart may have.
pub(super) fn most_bytes(chart: &Statechart) -> usize {
    chart.limits.script_heap / SHARE_OF_THE_HEAP
}

/// The index of an array that a name stands for, such as `7` but not `07`.
pub(super) fn as_index(name: &str) -> Option<u32> {
    let is_plain = name.starts_with(|first: char| matches!(first, '1'..='9')) || name == "0";
    name.parse().ok().filter(|index| is_plain && *index != u32::MAX)
}
