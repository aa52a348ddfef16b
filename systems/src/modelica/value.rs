//! The values of a running model.
//!
//! As in Modelica, assigning or sending a record copies it. The copies share their memory until one of
//! them changes, so that costs nothing, and no value can hold itself.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexMap;

use super::program::{ClassId, Program, Selector, Type};

/// How deep records and lists may be nested in one value.
const DEEPEST: usize = 32;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    /// A variable that has been given no value yet.
    #[default]
    Unset,
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    String(Arc<String>),
    Literal(ClassId, u32),
    Record(Arc<Record>),
    /// The data of an event from outside, until it is assigned to a variable of some class.
    Foreign(Arc<IndexMap<String, Value>>),
    List(Arc<VecDeque<Value>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub(crate) class: ClassId,
    pub(crate) fields: Vec<Value>,
}

impl Value {
    pub(crate) fn record(class: ClassId, fields: Vec<Value>) -> Self {
        Self::Record(Arc::new(Record { class, fields }))
    }

    pub(crate) fn string(text: impl Into<String>) -> Self {
        Self::String(Arc::new(text.into()))
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(whole) => Some(whole as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }

    pub(super) fn ty(&self) -> Type {
        match self {
            Self::Unset => Type::Nothing,
            Self::Null => Type::Null,
            Self::Boolean(_) => Type::Boolean,
            Self::Integer(_) => Type::Integer,
            Self::Real(_) => Type::Real,
            Self::String(_) => Type::String,
            Self::Literal(class, _) => Type::Enumeration(*class),
            Self::Record(record) => Type::Record(record.class),
            Self::Foreign(_) => Type::Event,
            Self::List(_) => Type::List,
        }
    }

    /// The value as `String(…)` gives it.
    pub(crate) fn text(&self, program: &Program) -> String {
        match self {
            Self::String(text) => text.to_string(),
            Self::Literal(class, position) => program[*class].literals[*position as usize].clone(),
            Self::Boolean(flag) => flag.to_string(),
            Self::Integer(whole) => whole.to_string(),
            Self::Real(real) if *real == 0.0 || (1e-5..1e15).contains(&real.abs()) => {
                real.to_string()
            }
            Self::Real(real) => format!("{real:e}"),
            other => program.type_name(other.ty()),
        }
    }

    #[inline]
    pub(super) fn field(&self, selector: &Selector, program: &Program) -> Option<&Value> {
        match self {
            Self::Record(record) => record.fields.get(record.slot(selector, program)?),
            other => other.foreign_field(&selector.name),
        }
    }

    #[cold]
    fn foreign_field(&self, name: &str) -> Option<&Value> {
        if let Self::Foreign(fields) = self { fields.get(name) } else { None }
    }

    #[inline]
    pub(super) fn field_mut(
        &mut self,
        selector: &Selector,
        program: &Program,
    ) -> Option<&mut Value> {
        match self {
            Self::Record(record) => {
                let slot = record.slot(selector, program)?;
                Arc::make_mut(record).fields.get_mut(slot)
            }
            Self::Foreign(fields) => Arc::make_mut(fields).get_mut(&selector.name),
            _ => None,
        }
    }

    /// Refuses a value that is nested too deeply, or has more than `most` values in it.
    #[inline]
    pub(super) fn check_size(&self, most: usize) -> Result<(), String> {
        let mut room = most;
        match self {
            Self::Record(_) | Self::Foreign(_) | Self::List(_)
                if !self.fits(DEEPEST, &mut room) =>
            {
                Err(if room == 0 {
                    format!("past the limit of {most} values within one value")
                } else {
                    format!("past the limit of {DEEPEST} records and lists within one another")
                })
            }
            _ => Ok(()),
        }
    }

    fn fits(&self, depth: usize, room: &mut usize) -> bool {
        let inner = |value: &Value| {
            *room = room.saturating_sub(1);
            depth > 0 && *room > 0 && value.fits(depth - 1, room)
        };
        match self {
            Self::Record(record) => record.fields.iter().all(inner),
            Self::Foreign(fields) => fields.values().all(inner),
            Self::List(items) => items.iter().all(inner),
            _ => true,
        }
    }
}

impl Record {
    /// A field's slot. In a class that extends the declared one, that may be another.
    #[inline]
    pub(super) fn slot(&self, selector: &Selector, program: &Program) -> Option<usize> {
        match selector.declared {
            Some((class, slot)) if class == self.class => Some(slot),
            _ => self.slot_by_name(&selector.name, program),
        }
    }

    #[cold]
    fn slot_by_name(&self, name: &str, program: &Program) -> Option<usize> {
        program[self.class].fields.get_index_of(name)
    }
}
