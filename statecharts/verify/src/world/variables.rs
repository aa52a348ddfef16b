//! The variables, of which some may not be known, and their part of a packed state.

use std::sync::Arc;

use harelay_codegen::stepping::{Reader, write_number};
use harelay_model::Statechart;
use harelay_model::subset::VariableId;
use harelay_statecharts::tools::{Sandbox, Value};
use smol_str::SmolStr;

// What a packed value begins with. From `NATURAL` on, it is a whole number itself.
const MISSING: u64 = 0;
const UNDEFINED: u64 = 1;
const NULL: u64 = 2;
const FALSE: u64 = 3;
const TRUE: u64 = 4;
const FLOAT: u64 = 5;
const TEXT: u64 = 6;
const ARRAY: u64 = 7;
const RECORD: u64 = 8;
/// An array or a record that has been written before, by its place among those.
const ALIAS: u64 = 9;
const UNKNOWN: u64 = 10;
const NATURAL: u64 = 13;

/// What can be said of a value that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    Number,
    /// It is no array and no object, so no operator throws on it.
    Plain,
    Any,
}

pub(crate) struct Variables {
    pub(crate) sandbox: Sandbox,
    /// By variable. The sandbox has `undefined` for one that is not known.
    unknown: Vec<Option<Unknown>>,
    unknown_count: usize,
    /// Where each variable began in the bytes that were last packed, and then their end.
    pub(crate) bounds: Vec<usize>,
}

impl Variables {
    pub(crate) fn new(chart: &Statechart) -> Self {
        let unknown = vec![None; chart.subset.variables.all().len()];
        Self { sandbox: Sandbox::new(chart), unknown, unknown_count: 0, bounds: Vec::new() }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.unknown.len() as u32).map(VariableId)
    }

    #[inline]
    pub(crate) fn are_all_known(&self) -> bool {
        self.unknown_count == 0
    }

    #[inline]
    pub(crate) fn unknown(&self, variable: VariableId) -> Option<Unknown> {
        self.unknown[variable.index()]
    }

    /// Says what is not known of a variable; `None` if the sandbox has its value.
    pub(crate) fn set_unknown(&mut self, variable: VariableId, unknown: Option<Unknown>) {
        let before = std::mem::replace(&mut self.unknown[variable.index()], unknown);
        self.unknown_count =
            self.unknown_count + usize::from(unknown.is_some()) - usize::from(before.is_some());
        if unknown.is_some() {
            self.sandbox.values()[variable.index()] = Value::Undefined;
        }
    }

    /// Makes a variable exist, unless it does.
    pub(crate) fn create(&mut self, variable: VariableId) {
        if let missing @ Value::Missing = &mut self.sandbox.values()[variable.index()] {
            *missing = Value::Undefined;
        }
    }

    /// Forgets the variables whose values are `such`.
    pub(crate) fn forget_all(&mut self, such: impl Fn(&Value) -> bool) -> Vec<VariableId> {
        let values = self.sandbox.values();
        let found: Vec<VariableId> = (0..)
            .zip(values)
            .filter(|(_, value)| such(value))
            .map(|(id, _)| VariableId(id))
            .collect();
        for variable in &found {
            self.set_unknown(*variable, Some(Unknown::Any));
        }
        found
    }

    pub(crate) fn reset(&mut self) {
        self.sandbox.values().fill(Value::Missing);
        self.unknown.fill(None);
        self.unknown_count = 0;
    }

    #[inline]
    pub(crate) fn pack(&mut self, bytes: &mut Vec<u8>) {
        self.bounds.clear();
        let mut objects: Vec<&Value> = Vec::new();
        for (value, unknown) in self.sandbox.values().iter().zip(&self.unknown) {
            self.bounds.push(bytes.len());
            match unknown {
                Some(unknown) => write_number(bytes, UNKNOWN + *unknown as u64),
                None => write_value(bytes, value, &mut objects),
            }
        }
        self.bounds.push(bytes.len());
    }

    #[inline]
    pub(crate) fn unpack(&mut self, bytes: &mut Reader<'_>) {
        self.unknown_count = 0;
        let mut objects: Vec<Value> = Vec::new();
        for (value, unknown) in self.sandbox.values().iter_mut().zip(&mut self.unknown) {
            let tag = bytes.number();
            *unknown = [Unknown::Number, Unknown::Plain, Unknown::Any]
                .into_iter()
                .find(|kind| tag == UNKNOWN + *kind as u64);
            *value = read_value(bytes, tag, &mut objects);
            self.unknown_count += usize::from(unknown.is_some());
        }
    }
}

/// `objects` has the arrays and records written so far, since `===` tells one that has two names from two that are alike.
fn write_value<'v>(bytes: &mut Vec<u8>, value: &'v Value, objects: &mut Vec<&'v Value>) {
    if value.is_object()
        && value.is_shared()
        && let Some(place) = objects.iter().position(|known| known.is_same_object(value))
    {
        write_number(bytes, ALIAS);
        return write_number(bytes, place as u64);
    }
    match value {
        Value::Missing | Value::Uninitialised => write_number(bytes, MISSING),
        Value::Undefined => write_number(bytes, UNDEFINED),
        Value::Null => write_number(bytes, NULL),
        Value::Bool(truth) => write_number(bytes, if *truth { TRUE } else { FALSE }),
        Value::Number(number) if f64::from(*number as u32).to_bits() == number.to_bits() => {
            write_number(bytes, NATURAL + *number as u64);
        }
        Value::Number(number) => {
            write_number(bytes, FLOAT);
            // The bits that are mostly zero come last.
            write_number(
                bytes,
                if number.is_nan() { f64::NAN } else { *number }.to_bits().swap_bytes(),
            );
        }
        Value::Text(text) => {
            write_number(bytes, TEXT);
            write_text(bytes, text);
        }
        Value::Array(elements) => {
            write_number(bytes, ARRAY);
            write_number(bytes, elements.len() as u64);
            for element in elements.iter() {
                write_value(bytes, element, objects);
            }
            objects.push(value);
        }
        Value::Record(fields) => {
            write_number(bytes, RECORD);
            write_number(bytes, fields.len() as u64);
            for (name, field) in fields.iter() {
                write_text(bytes, name);
                write_value(bytes, field, objects);
            }
            objects.push(value);
        }
    }
}

fn read_value(bytes: &mut Reader<'_>, tag: u64, objects: &mut Vec<Value>) -> Value {
    if tag == ALIAS {
        return objects[bytes.number() as usize].clone();
    }
    let mut next = |bytes: &mut Reader<'_>| {
        let tag = bytes.number();
        read_value(bytes, tag, objects)
    };
    let value = match tag {
        MISSING => Value::Missing,
        NULL => Value::Null,
        FALSE | TRUE => Value::Bool(tag == TRUE),
        FLOAT => Value::Number(f64::from_bits(bytes.number().swap_bytes())),
        TEXT => Value::Text(read_text(bytes)),
        ARRAY => Value::Array(Arc::new((0..bytes.number()).map(|_| next(bytes)).collect())),
        RECORD => Value::Record(Arc::new(
            (0..bytes.number()).map(|_| (read_text(bytes), next(bytes))).collect(),
        )),
        NATURAL.. => Value::Number((tag - NATURAL) as f64),
        _ => Value::Undefined,
    };
    if value.is_object() {
        objects.push(value.clone());
    }
    value
}

pub(super) fn write_text(bytes: &mut Vec<u8>, text: &str) {
    write_number(bytes, text.len() as u64);
    bytes.extend(text.as_bytes());
}

pub(super) fn read_text(bytes: &mut Reader<'_>) -> SmolStr {
    let length = bytes.number() as usize;
    let (text, rest) = bytes.0.split_at(length);
    bytes.0 = rest;
    String::from_utf8_lossy(text).into()
}
