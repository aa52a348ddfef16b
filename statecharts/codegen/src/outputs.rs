//! The enum of a chart's outputs: a variant for each name, with a field for each part of its data.

use indexmap::IndexMap;
use serde_json::Value;
use smol_str::SmolStr;

use crate::names::{Case, identifiers};
use crate::program::OutputEvent;
use crate::writer::{Writer, mention, optional};

pub(crate) struct Outputs(IndexMap<SmolStr, Variant>);

#[derive(Default)]
struct Variant {
    identifier: String,
    /// How many elements send the output.
    senders: usize,
    /// The fields by their keys. Data that is not an object has no key.
    fields: IndexMap<Option<String>, Field>,
}

struct Field {
    identifier: String,
    /// The variant of the generated `Value` that all its values are, if they are of one.
    kind: Option<Kind>,
    senders: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Bool,
    Integer,
    Number,
    Text,
}

impl Kind {
    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Bool(_) => Some(Self::Bool),
            Value::Number(number) if number.is_i64() => Some(Self::Integer),
            Value::Number(number) => number.is_f64().then_some(Self::Number),
            Value::String(_) => Some(Self::Text),
            Value::Null | Value::Array(_) | Value::Object(_) => None,
        }
    }

    fn union(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Integer, Self::Number) | (Self::Number, Self::Integer) => Some(Self::Number),
            _ => (self == other).then_some(self),
        }
    }

    fn rust_type(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Integer => "i64",
            Self::Number => "f64",
            Self::Text => "&'static str",
        }
    }

    fn literal(self, value: &Value) -> String {
        match (self, value) {
            (Self::Number, _) => format!("{:?}", value.as_f64().unwrap_or_default()),
            (_, Value::String(text)) => format!("{text:?}"),
            _ => value.to_string(),
        }
    }
}

/// A literal of the generated `Value`.
pub(crate) fn value(value: &Value) -> String {
    match Kind::of(value) {
        Some(kind) => format!("Value::{kind:?}({})", kind.literal(value)),
        None if value.is_null() => "Value::Null".to_owned(),
        None => format!("Value::Json({:?})", value.to_string()),
    }
}

fn parts(event: &OutputEvent) -> IndexMap<Option<String>, &Value> {
    match &event.data {
        Some(Value::Object(fields)) if !fields.is_empty() => {
            fields.iter().map(|(key, value)| (Some(key.clone()), value)).collect()
        }
        Some(whole) => IndexMap::from([(None, whole)]),
        None => IndexMap::new(),
    }
}

impl Outputs {
    pub(crate) fn new(sent: &[OutputEvent]) -> Self {
        let mut variants: IndexMap<SmolStr, Variant> = IndexMap::new();
        for event in sent {
            let variant = variants.entry(event.name.clone()).or_default();
            variant.senders += 1;
            for (key, value) in parts(event) {
                let kind = Kind::of(value);
                let field = variant.fields.entry(key).or_insert(Field {
                    identifier: String::new(),
                    kind,
                    senders: 0,
                });
                field.kind = field.kind.zip(kind).and_then(|(known, new)| known.union(new));
                field.senders += 1;
            }
        }
        let names = identifiers(variants.keys().map(SmolStr::as_str), Case::Variant, &[]);
        for (variant, name) in variants.values_mut().zip(names) {
            let keys = variant.fields.keys().map(|key| key.as_deref().unwrap_or("data"));
            let names = identifiers(keys, Case::Member, &[]);
            for (field, name) in variant.fields.values_mut().zip(names) {
                field.identifier = name;
            }
            variant.identifier = name;
        }
        Self(variants)
    }

    /// The expression for one of the events that the enum was made from.
    pub(crate) fn literal(&self, event: &OutputEvent) -> String {
        let (variant, parts) = (&self.0[&event.name], parts(event));
        variant.with_fields("Output", |key, field| {
            let given = parts
                .get(key)
                .map(|part| field.kind.map_or_else(|| value(part), |kind| kind.literal(part)));
            if variant.may_lack(field) { optional(given) } else { given.unwrap_or_default() }
        })
    }

    pub(crate) fn write(&self, code: &mut Writer) {
        code.lines("/// An event that the chart sends to `#_parent`.\n#[derive(Clone, Copy, Debug, PartialEq)]");
        code.item("pub enum Output", |code| {
            for (name, variant) in &self.0 {
                variant.declare(name, code);
            }
        });
        code.item("impl Output", |code| {
            code.line("/// The output's name in the chart.");
            code.item("pub const fn name(&self) -> &'static str", |code| {
                code.block("match *self", |code| {
                    for (name, variant) in &self.0 {
                        let rest = if variant.fields.is_empty() { "" } else { " { .. }" };
                        code.line(format_args!("Self::{}{rest} => {name:?},", variant.identifier));
                    }
                });
            });
            code.line(
                "/// Gives `visit` each part of its data. Data that is not an object has no key.",
            );
            code.item(
                "pub fn data(&self, mut visit: impl FnMut(Option<&'static str>, Value))",
                |code| {
                    code.block("match *self", |code| {
                        for variant in self.0.values() {
                            variant.visit(code);
                        }
                    });
                },
            );
        });
    }
}

impl Variant {
    fn may_lack(&self, field: &Field) -> bool {
        field.senders < self.senders
    }

    fn with_fields(
        &self,
        owner: &str,
        mut each: impl FnMut(&Option<String>, &Field) -> String,
    ) -> String {
        let fields = self
            .fields
            .iter()
            .map(|(key, field)| format!("{}: {}", field.identifier, each(key, field)));
        match fields.collect::<Vec<String>>().join(", ") {
            none if none.is_empty() => format!("{owner}::{}", self.identifier),
            fields => format!("{owner}::{} {{ {fields} }}", self.identifier),
        }
    }

    fn declare(&self, name: &str, code: &mut Writer) {
        code.line(format_args!("/// {}", mention(name)));
        if self.fields.is_empty() {
            return code.line(format_args!("{},", self.identifier));
        }
        code.line(format_args!("{} {{", self.identifier));
        code.indented(|code| {
            for (key, field) in &self.fields {
                let plain = field.kind.map_or("Value", Kind::rust_type);
                let rust_type = if self.may_lack(field) {
                    format!("Option<{plain}>")
                } else {
                    plain.to_owned()
                };
                code.line(format_args!(
                    "/// {}",
                    key.as_deref().map_or("The data.".to_owned(), mention)
                ));
                code.line(format_args!("{}: {rust_type},", field.identifier));
            }
        });
        code.line("},");
    }

    fn visit(&self, code: &mut Writer) {
        let mut numbers = 0_usize..;
        let pattern =
            self.with_fields("Self", |_, _| format!("part{}", numbers.next().unwrap_or_default()));
        code.block(format_args!("{pattern} =>"), |code| {
            for (number, (key, field)) in self.fields.iter().enumerate() {
                let part = format!("part{number}");
                let value =
                    field.kind.map_or(part.clone(), |kind| format!("Value::{kind:?}({part})"));
                let call = format!("visit({key:?}, {value});");
                if self.may_lack(field) {
                    code.block(format_args!("if let Some({part}) = {part}"), |code| {
                        code.line(call)
                    });
                } else {
                    code.line(call);
                }
            }
        });
    }
}
