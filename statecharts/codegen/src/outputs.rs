//! The enum of a chart's outputs: a variant for each name, with a field for each part of its data.

use harelay_model::subset::{Outside, Term, TermKind};
use harelay_model::types::{Blank, Type};
use indexmap::IndexMap;
use serde_json::Value;
use smol_str::SmolStr;

use crate::names::{Case, identifiers};
use crate::program::{OutputEvent, Part};
use crate::types::expr::Expr;
use crate::types::typing::Typing;
use crate::writer::{Writer, mention};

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
    /// The type of a field that any element computes. `kind` is then of no account.
    computed: Option<Type>,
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

/// The parts of data that is a literal.
pub(crate) fn literal_parts(data: Option<&Value>) -> IndexMap<Option<String>, Part> {
    let part = |value: &Value| Part { literal: Some(value.clone()), of: None };
    match data {
        Some(Value::Object(fields)) if !fields.is_empty() => {
            fields.iter().map(|(key, value)| (Some(key.clone()), part(value))).collect()
        }
        Some(whole) => IndexMap::from([(None, part(whole))]),
        None => IndexMap::new(),
    }
}

/// The parts of data that is a term.
pub(crate) fn parts_of(data: &Term) -> Vec<(Option<String>, &Term)> {
    match &data.kind {
        TermKind::Record(fields) if !fields.is_empty() => {
            fields.iter().map(|(key, value)| (Some(key.to_string()), value)).collect()
        }
        TermKind::Undefined => Vec::new(),
        _ => vec![(None, data)],
    }
}

/// The type that all elements give a field of an output, if any of them computes it.
fn computed_type(
    sent: &[OutputEvent],
    name: &str,
    key: &Option<String>,
) -> Result<Option<Type>, Outside> {
    let senders = || sent.iter().filter(|event| event.name == name);
    if senders().filter_map(|event| event.parts.get(key)).all(|part| part.literal.is_some()) {
        return Ok(None);
    }
    let mut all = Type::NEVER;
    for event in senders() {
        let own = event.parts.get(key).map_or(Some(&Type::UNDEFINED), |part| part.of.as_ref());
        all = own.and_then(|own| all.union(own)).ok_or_else(|| {
            let reason = format!(
                "the `{}` of this output has no one type",
                key.as_deref().unwrap_or("data")
            );
            Outside::new(event.span, name, reason)
                .with_hint("give each type a `<param>`, or an output, of its own")
        })?;
    }
    Ok(Some(all))
}

impl Outputs {
    pub(crate) fn new(sent: &[OutputEvent]) -> Result<Self, Outside> {
        let mut variants: IndexMap<SmolStr, Variant> = IndexMap::new();
        for event in sent {
            let variant = variants.entry(event.name.clone()).or_default();
            variant.senders += 1;
            for (key, part) in &event.parts {
                let kind = part.literal.as_ref().and_then(Kind::of);
                let new = Field { identifier: String::new(), kind, computed: None, senders: 0 };
                let field = variant.fields.entry(key.clone()).or_insert(new);
                field.kind = field.kind.zip(kind).and_then(|(known, new)| known.union(new));
                field.senders += 1;
                if part.literal.is_none() && field.computed.is_none() {
                    field.computed = computed_type(sent, &event.name, key)?;
                }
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
        Ok(Self(variants))
    }

    pub(crate) fn computed_type(&self, name: &str, key: &Option<String>) -> Option<&Type> {
        self.0[name].fields[key].computed.as_ref()
    }

    /// The expression for one of the events that the enum was made from, which has only literals.
    pub(crate) fn literal(&self, event: &OutputEvent) -> String {
        let literals =
            event.parts.iter().filter_map(|(key, part)| Some((key, part.literal.as_ref()?)));
        let values = literals
            .map(|(key, literal)| (key.clone(), self.literal_part(&event.name, key, literal)));
        self.expression(&event.name, values.collect())
    }

    /// The value for a field that no element computes.
    pub(crate) fn literal_part(&self, name: &str, key: &Option<String>, literal: &Value) -> String {
        let (variant, field) = (&self.0[name], &self.0[name].fields[key]);
        let given = field.kind.map_or_else(|| value(literal), |kind| kind.literal(literal));
        if variant.may_lack(field) { format!("Some({given})") } else { given }
    }

    /// The expression for an output whose fields have these `values`, which are evaluated in order.
    pub(crate) fn expression(&self, name: &str, values: Vec<(Option<String>, String)>) -> String {
        let (variant, mut values) = (&self.0[name], IndexMap::<_, _>::from_iter(values));
        for (key, field) in &variant.fields {
            let blank = if field.computed == Some(Type::UNDEFINED) { "()" } else { "None" };
            values.entry(key.clone()).or_insert_with(|| blank.to_owned());
        }
        variant.with_fields(
            "Output",
            values.iter().map(|(key, value)| (&variant.fields[key], value.clone())),
        )
    }

    pub(crate) fn write(&self, typing: Option<&Typing<'_>>, code: &mut Writer) {
        code.lines("/// An event that the chart sends to `#_parent`.\n#[derive(Clone, Copy, Debug, PartialEq)]");
        code.item("pub enum Output", |code| {
            for (name, variant) in &self.0 {
                variant.declare(name, typing, code);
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
                            variant.visit(typing, code);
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

    fn with_fields<'f>(
        &self,
        owner: &str,
        values: impl Iterator<Item = (&'f Field, String)>,
    ) -> String {
        let fields = values.map(|(field, value)| format!("{}: {value}", field.identifier));
        match fields.collect::<Vec<String>>().join(", ") {
            none if none.is_empty() => format!("{owner}::{}", self.identifier),
            fields => format!("{owner}::{} {{ {fields} }}", self.identifier),
        }
    }

    fn declare(&self, name: &str, typing: Option<&Typing<'_>>, code: &mut Writer) {
        code.line(format_args!("/// {}", mention(name)));
        if self.fields.is_empty() {
            return code.line(format_args!("{},", self.identifier));
        }
        code.line(format_args!("{} {{", self.identifier));
        code.indented(|code| {
            for (key, field) in &self.fields {
                let plain = field.kind.map_or("Value", Kind::rust_type);
                let rust_type = match typing.zip(field.computed.as_ref()) {
                    Some((typing, computed)) => typing.rust_type(computed),
                    None if self.may_lack(field) => format!("Option<{plain}>"),
                    None => plain.to_owned(),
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

    fn visit(&self, typing: Option<&Typing<'_>>, code: &mut Writer) {
        let parts = (0_usize..).map(|number| format!("part{number}"));
        let pattern = self.with_fields("Self", self.fields.values().zip(parts.clone()));
        code.block(format_args!("{pattern} =>"), |code| {
            for ((key, field), part) in self.fields.iter().zip(parts) {
                let (value, may_lack) = match typing.zip(field.computed.as_ref()) {
                    Some((_, of)) if *of == Type::UNDEFINED => continue,
                    Some((typing, of)) if of.blank == Some(Blank::Undefined) => {
                        (typing.as_value(Expr::named(&part), &of.present()).text, true)
                    }
                    Some((typing, of)) => (typing.as_value(Expr::named(&part), of).text, false),
                    None => {
                        let value = field
                            .kind
                            .map_or(part.clone(), |kind| format!("Value::{kind:?}({part})"));
                        (value, self.may_lack(field))
                    }
                };
                let call = format!("visit({key:?}, {value});");
                if may_lack {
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
