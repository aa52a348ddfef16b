//! The value of a term.

use std::sync::Arc;

use harelay_model::subset::{Term, TermKind, VariableId};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::operators::{binary, math, unary};
use super::value::{Value, as_index};
use super::{Done, Job, Surroundings, throw, throw_in_other_words, unknown};

/// What every object inherits, besides names that begin with `__`.
const OBJECT_MEMBERS: &str =
    "constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf";
/// What an array, a string or a number inherits besides.
const OTHER_MEMBERS: &str = "anchor at big blink bold charAt charCodeAt codePointAt concat copyWithin endsWith entries
    every fill filter find findIndex findLast findLastIndex fixed flat flatMap fontcolor fontsize forEach includes
    indexOf isWellFormed italics join keys lastIndexOf link localeCompare map match matchAll normalize padEnd padStart
    pop push reduce reduceRight repeat replace replaceAll reverse search shift slice small some sort splice split
    startsWith strike sub substr substring sup toExponential toFixed toLocaleLowerCase toLocaleUpperCase toLowerCase
    toPrecision toReversed toSorted toSpliced toUpperCase toWellFormed trim trimEnd trimLeft trimRight trimStart
    unshift values with";

/// The key of a field or of an element.
#[derive(Clone, Debug)]
pub(super) enum Key {
    Index(u32),
    Name(SmolStr),
}

impl Key {
    /// The key for `holder[value]`.
    pub(super) fn within(holder: &Value, value: &Value) -> Done<Self> {
        if holder.is_nothing() && value.is_object() {
            return throw_in_other_words(format!(
                "TypeError: {} has no elements",
                holder.to_text()?
            ));
        }
        if let Value::Number(number) = value
            && f64::from(*number as u32) == *number
            && (*number as u32) < u32::MAX
        {
            return Ok(Self::Index(*number as u32));
        }
        let name = value.to_text()?;
        Ok(as_index(&name).map_or(Self::Name(name), Self::Index))
    }

    pub(super) fn to_name(&self) -> SmolStr {
        match self {
            Self::Index(index) => smol_str::format_smolstr!("{index}"),
            Self::Name(name) => name.clone(),
        }
    }
}

impl<S: Surroundings> Job<'_, S> {
    pub(super) fn value(&mut self, term: &Term) -> Done<Value> {
        Ok(match &term.kind {
            TermKind::Undefined => Value::Undefined,
            TermKind::Null => Value::Null,
            TermKind::Bool(truth) => Value::Bool(*truth),
            TermKind::Number(number) => Value::Number(*number),
            TermKind::Text(text) => Value::Text(text.clone()),
            TermKind::Array(elements) => {
                let elements = elements.iter().map(|element| self.part(element));
                Value::Array(Arc::new(elements.collect::<Done<_>>()?))
            }
            TermKind::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, value)| Ok((name.clone(), self.part(value)?)));
                Value::Record(Arc::new(fields.collect::<Done<_>>()?))
            }
            TermKind::Variable(variable) => self.variable(*variable)?.clone(),
            TermKind::EventName => match self.surroundings.event() {
                Some(envelope) => Value::Text(envelope.event.name.clone()),
                None => return cannot("read", "name", &Value::Undefined),
            },
            TermKind::EventData => self.event_data()?,
            TermKind::Field(holder, name) => self.field(holder, name)?,
            TermKind::Index(parts) => {
                let (holder, index) = (self.value(&parts[0])?, self.value(&parts[1])?);
                member(&holder, &Key::within(&holder, &index)?)?
            }
            TermKind::In(state) => {
                Value::Bool(state.is_some_and(|state| self.surroundings.is_in(state)))
            }
            TermKind::Unary(operator, operand) => unary(*operator, &self.value(operand)?)?,
            TermKind::Binary(operator, parts) => {
                binary(*operator, self.value(&parts[0])?, self.value(&parts[1])?)?
            }
            TermKind::And(parts) | TermKind::Or(parts) => {
                let first = self.value(&parts[0])?;
                let is_settled = first.is_truthy() == matches!(term.kind, TermKind::Or(_));
                if is_settled { first } else { self.value(&parts[1])? }
            }
            TermKind::Conditional(parts) => {
                let holds = self.value(&parts[0])?.is_truthy();
                self.value(&parts[if holds { 1 } else { 2 }])?
            }
            TermKind::Math(function, arguments) => {
                let mut result = None;
                for argument in arguments {
                    let number = self.value(argument)?.to_number()?;
                    result = Some(math(*function, number, result.unwrap_or(number)));
                }
                Value::Number(result.unwrap_or(f64::NAN))
            }
            TermKind::Call(name, _) if !self.surroundings.has_function(name) => {
                return not_defined(name);
            }
            TermKind::Call(name, arguments) => {
                let values = arguments.iter().map(|argument| self.value(argument));
                let values = values.collect::<Done<SmallVec<[Value; 4]>>>()?;
                self.call(name, &values)?
            }
        })
    }

    /// An element or a field of a new array or record.
    fn part(&mut self, term: &Term) -> Done<Value> {
        let value = self.value(term)?;
        value.weigh(self.chart, 1)?;
        Ok(value)
    }

    pub(super) fn variable(&self, variable: VariableId) -> Done<&Value> {
        match &self.native.values[variable.index()] {
            Value::Missing => not_defined(&self.chart.subset.variables[variable].name),
            Value::Uninitialised => unknown("a variable before its declaration"),
            value => Ok(value),
        }
    }

    fn event_data(&mut self) -> Done<Value> {
        if let Some(data) = &self.native.event_data {
            return Ok(data.clone());
        }
        let Some(envelope) = self.surroundings.event() else {
            return cannot("read", "data", &Value::Undefined);
        };
        let data = Value::of_event(envelope)?;
        data.weigh(self.chart, 0)?;
        if data.is_object() {
            self.native.event_data = Some(data.clone());
        }
        Ok(data)
    }

    fn field(&mut self, holder: &Term, name: &SmolStr) -> Done<Value> {
        // One plain field of the event's data is read without converting the others.
        if let (TermKind::EventData, None) = (&holder.kind, &self.native.event_data)
            && let Some(data) = self.surroundings.event().and_then(|envelope| envelope.event.data())
            && let Some(field) =
                data.get(name.as_str()).filter(|field| !field.is_array() && !field.is_object())
        {
            return Value::from_json(field);
        }
        member(&self.value(holder)?, &Key::Name(name.clone()))
    }
}

/// A field or an element of a value.
pub(super) fn member(holder: &Value, key: &Key) -> Done<Value> {
    let name = match (holder, key) {
        (Value::Array(elements), Key::Index(index)) => {
            return Ok(elements.get(*index as usize).cloned().unwrap_or(Value::Undefined));
        }
        (Value::Text(text), Key::Index(index)) => return character(text, *index),
        _ => key.to_name(),
    };
    match holder {
        Value::Undefined | Value::Null => cannot("read", &name, holder),
        Value::Record(fields) => match fields.iter().find(|(own, _)| *own == name) {
            Some((_, value)) => Ok(value.clone()),
            None if is_inherited(&name, OBJECT_MEMBERS) => unknown("a member that objects inherit"),
            None => Ok(Value::Undefined),
        },
        Value::Array(elements) if name == "length" => Ok(Value::Number(elements.len() as f64)),
        Value::Text(text) if name == "length" => {
            Ok(Value::Number(text.encode_utf16().count() as f64))
        }
        _ if is_inherited(&name, OBJECT_MEMBERS) || is_inherited(&name, OTHER_MEMBERS) => {
            unknown("a method of an array, a string or a number")
        }
        _ => Ok(Value::Undefined),
    }
}

/// ECMAScript counts the characters of a string in UTF-16.
fn character(text: &str, index: u32) -> Done<Value> {
    let Some(unit) = text.encode_utf16().nth(index as usize) else { return Ok(Value::Undefined) };
    match char::from_u32(unit.into()) {
        Some(character) => Ok(Value::Text(std::iter::once(character).collect())),
        None => unknown("half of a surrogate pair"),
    }
}

pub(super) fn is_special_field(name: &str) -> bool {
    is_inherited(name, OBJECT_MEMBERS) || name == "toJSON"
}

fn is_inherited(name: &str, members: &str) -> bool {
    name.starts_with("__") || members.split_whitespace().any(|member| member == name)
}

fn not_defined<T>(name: &str) -> Done<T> {
    throw_about(name, format!("ReferenceError: {name} is not defined"))
}

/// The error for a property of `undefined` or of `null`, which one cannot "read" or "set".
pub(super) fn cannot<T>(verb: &str, name: &str, holder: &Value) -> Done<T> {
    throw_about(
        name,
        format!("TypeError: cannot {verb} property '{name}' of {}", holder.to_text()?),
    )
}

/// Throws an error that has a name in it. QuickJS shortens a long name in its messages.
pub(super) fn throw_about<T>(name: &str, reason: String) -> Done<T> {
    if name.len() < 50 && name.is_ascii() && !name.contains('\0') {
        throw(reason)
    } else {
        throw_in_other_words(reason)
    }
}
