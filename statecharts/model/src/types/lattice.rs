//! A type, which is a set of values, and the union of two.

use std::fmt;

use indexmap::{IndexMap, IndexSet};
use smol_str::SmolStr;

use super::ranges::Range;
use crate::chart::DeclaredType;

/// The values that a variable, a field or a term can have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Type {
    /// The values other than `undefined` and `null`.
    pub base: Base,
    /// Which of `undefined` and `null` it can be as well.
    pub blank: Option<Blank>,
}

/// A value that stands for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    /// `undefined`.
    Undefined,
    /// `null`.
    Null,
}

/// Values of one kind.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Base {
    /// No value.
    #[default]
    Nothing,
    /// `true` and `false`.
    Bool,
    /// Some whole numbers, without `-0`.
    Whole(Range),
    /// Any number.
    Number,
    /// Some strings that are written in the chart.
    Choice(IndexSet<SmolStr>),
    /// Any string that the host gives.
    Text,
    /// A string that is built at run time. It can be logged or be a delay, but not be kept.
    Joined,
    /// An array of a fixed length.
    Array(Box<Type>, usize),
    /// An object. A field that can be `undefined` can also be missing.
    Record(IndexMap<SmolStr, Type>),
    /// The data of an `error.execution`: an object that tells of the error, in the interpreter's words.
    ErrorData,
}

impl Type {
    /// The type of a term that always throws.
    pub const NEVER: Self = Self { base: Base::Nothing, blank: None };
    /// The type of `undefined`.
    pub const UNDEFINED: Self = Self { base: Base::Nothing, blank: Some(Blank::Undefined) };
    /// The type of `null`.
    pub const NULL: Self = Self { base: Base::Nothing, blank: Some(Blank::Null) };

    /// Whether the type has no value at all.
    pub fn is_never(&self) -> bool {
        *self == Self::NEVER
    }

    /// The type without `undefined` and `null`.
    pub fn present(&self) -> Self {
        self.base.clone().into()
    }

    /// The values of both types; `None` if they are of different kinds.
    pub fn union(&self, other: &Self) -> Option<Self> {
        if self.blank.zip(other.blank).is_some_and(|(own, theirs)| own != theirs) {
            return None;
        }
        Some(Self { base: self.base.union(&other.base)?, blank: self.blank.or(other.blank) })
    }

    /// Whether every value of `other` is of this type, which is a declared one.
    pub fn covers(&self, other: &Self) -> bool {
        self.union(other).is_some_and(|both| both == *self)
    }

    /// The type with each range of whole numbers in it replaced.
    pub(super) fn with_ranges(&self, replace: &impl Fn(Range) -> Base) -> Self {
        let base = match &self.base {
            Base::Whole(range) => replace(*range),
            Base::Array(element, length) => {
                Base::Array(Box::new(element.with_ranges(replace)), *length)
            }
            Base::Record(fields) => Base::Record(
                fields.iter().map(|(name, own)| (name.clone(), own.with_ranges(replace))).collect(),
            ),
            other => other.clone(),
        };
        Self { base, blank: self.blank }
    }

    /// The types of the elements or the fields.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.base {
            Base::Array(element, _) => vec![element],
            Base::Record(fields) => fields.values().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether `test` holds for the type, or for any type within it.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.has(test))
    }

    /// How many levels of arrays and records the type has.
    pub(super) fn depth(&self) -> usize {
        self.parts().into_iter().map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    /// How many plain values a value of the type is made of.
    pub(super) fn size(&self) -> usize {
        match &self.base {
            Base::Array(element, length) => element.size().saturating_mul(*length),
            Base::Record(fields) => fields.values().map(Self::size).fold(1, usize::saturating_add),
            _ => 1,
        }
    }
}

impl Base {
    /// The type of one string.
    pub fn of_text(text: impl Into<SmolStr>) -> Self {
        Self::Choice(IndexSet::from([text.into()]))
    }

    /// What a host can give in the place of a range: any `i32` if that covers the range, or else any number.
    pub(super) fn integer_or_number(range: Range) -> Self {
        if Range::I32.covers(range) { Self::Whole(Range::I32) } else { Self::Number }
    }

    /// Whether the values are numbers.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Whole(..) | Self::Number)
    }

    /// Whether the values are strings.
    pub fn is_text(&self) -> bool {
        matches!(self, Self::Choice(_) | Self::Text | Self::Joined)
    }

    /// Whether the values are objects or arrays.
    pub fn is_object(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Record(_) | Self::ErrorData)
    }

    fn union(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Nothing, one) | (one, Self::Nothing) => one.clone(),
            (Self::Whole(own), Self::Whole(theirs)) => Self::Whole(own.union(*theirs)),
            (Self::Choice(own), Self::Choice(theirs)) => Self::Choice(own | theirs),
            (Self::Joined, text) | (text, Self::Joined) if text.is_text() => Self::Joined,
            _ if self.is_number() && other.is_number() => Self::Number,
            _ if self.is_text() && other.is_text() => Self::Text,
            (Self::Array(own, length), Self::Array(theirs, same)) if length == same => {
                Self::Array(Box::new(own.union(theirs)?), *length)
            }
            (Self::Record(own), Self::Record(theirs)) => {
                let mut fields = IndexMap::new();
                for name in own.keys().chain(theirs.keys()) {
                    let [a, b] = [own, theirs].map(|all| all.get(name).unwrap_or(&Type::UNDEFINED));
                    fields.insert(name.clone(), a.union(b)?);
                }
                Self::Record(fields)
            }
            _ if self == other => self.clone(),
            _ => return None,
        })
    }
}

impl From<Base> for Type {
    fn from(base: Base) -> Self {
        Self { base, blank: None }
    }
}

impl From<&DeclaredType> for Type {
    fn from(declared: &DeclaredType) -> Self {
        Self::from(match declared {
            DeclaredType::Bool => Base::Bool,
            DeclaredType::Number => Base::Number,
            &DeclaredType::Range(low, high) => Base::Whole(Range { low, high }),
            DeclaredType::Choice(choices) => Base::Choice(choices.iter().cloned().collect()),
            DeclaredType::Array(element, length) => {
                Base::Array(Box::new(Self::from(&**element)), *length)
            }
        })
    }
}

/// Writes the type for a message, as in "a number or `null`".
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.base {
            Base::Nothing => {}
            Base::Bool => f.write_str("a boolean")?,
            Base::Whole(..) | Base::Number => f.write_str("a number")?,
            Base::Choice(_) | Base::Text | Base::Joined => f.write_str("a string")?,
            Base::Array(_, 0) => f.write_str("an empty array")?,
            Base::Array(element, length) => write!(f, "an array of {length}, each {element}")?,
            Base::Record(fields) => {
                let fields = fields.iter().map(|(name, own)| format!("{name}: {own}"));
                write!(f, "an object {{{}}}", fields.collect::<Vec<String>>().join(", "))?;
            }
            Base::ErrorData => f.write_str("the data of an error")?,
        }
        let or = if self.base == Base::Nothing { "" } else { " or " };
        match self.blank {
            Some(Blank::Undefined) => write!(f, "{or}`undefined`"),
            Some(Blank::Null) => write!(f, "{or}`null`"),
            None => Ok(()),
        }
    }
}
