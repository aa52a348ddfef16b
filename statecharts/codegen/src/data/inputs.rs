//! The checks of an event's data, and events that are given by name.

use harelay_model::types::{Base, Blank, EventType, OTHER_EVENT, Range, Type};
use harelay_model::{DeclaredType, Input};
use smol_str::SmolStr;

use crate::types::convert::{for_all, is_finite};
use crate::types::expr::{Expr, atom, compound};
use crate::types::payload::Payload;
use crate::types::shapes::{Fields, integer, members};
use crate::types::typing::Typing;
use crate::unit::Unit;
use crate::writer::Writer;

const FROM_NAME: &str = "/// The event that the chart takes a name for: `key.up` is `key` if it does not tell them apart.
/// It has no data, so it is `Unfit` if the chart needs any.
pub fn from_name(name: &str) -> Self {
    Self::from_data(name, None::<&()>, |_| Value::Null, |_, _| None, |_, _| None)
}

/// The event for a name and for data of the kind that JSON has, whatever its type. `value` gives `Value::Json(\"{}\")`
/// for an object and `Value::Json(\"[]\")` for an array. `part` gives the element or the field at a position.
pub fn from_data<D>(
    name: &str,
    data: Option<&D>,
    value: fn(&D) -> Value,
    field: for<'d> fn(&'d D, &str) -> Option<&'d D>,
    part: fn(&D, usize) -> Option<&D>,
) -> Self {
    let reader = Reader { value, field, part };
    let mut known = prefixes(name).chain([\"*\"]);
    known.find_map(|known| Self::read(known, known == name, data, &reader)).unwrap_or(Self::FAILURE)
}

";

/// The declaration of the data of an input, or of one of its fields.
pub(super) fn declaration<'i>(
    input: Option<&'i Input>,
    field: Option<&SmolStr>,
) -> Option<&'i DeclaredType> {
    match field {
        Some(name) => Some(&input?.fields.iter().find(|field| field.name == *name)?.declared),
        None => input?.bare.as_ref(),
    }
}

/// The `&'static Unfit` for an event whose data, or a field of that, is not as `declared`, or else not of the type `of`.
pub(super) fn unfit(
    event: &str,
    field: Option<&SmolStr>,
    declared: Option<&DeclaredType>,
    of: &Type,
) -> Expr {
    let what = field.map_or("the data".to_owned(), |name| format!("the field `{name}`"));
    let reason = match declared {
        Some(declared) => {
            format!("{what} of `{event}` is declared as {declared}, and is something else")
        }
        None if *of == Type::UNDEFINED => {
            format!("`{event}` is compiled without data; declare that with `<h:input>`")
        }
        None => format!(
            "{what} of `{event}` is not of the type that was inferred for it; declare that with `<h:input>`"
        ),
    };
    unfit_because(event, &reason, declared.is_some())
}

fn unfit_because(event: &str, reason: &str, is_declared: bool) -> Expr {
    compound!("&Unfit {{ event: {event:?}, reason: {reason:?}, is_declared: {is_declared} }}")
}

/// The test of whether a plain value of its Rust type is of the type `of`.
fn is_of(value: &Expr, of: &Type) -> Option<Expr> {
    let Base::Whole(range) = of.base else { return is_finite(value, of) };
    let is_all = |wider: Range| integer(wider) != integer(range);
    if is_all(Range { low: range.low - 1, ..range })
        && is_all(Range { high: range.high + 1, ..range })
    {
        return None;
    }
    Some(atom!("matches!({}, {}..={})", value.text, range.low, range.high))
}

impl Unit<'_> {
    pub(super) fn write_unfit(&self, typing: &Typing<'_>, code: &mut Writer) {
        code.line("#[inline]");
        code.item("fn unfit(self) -> Option<&'static Unfit>", |code| {
            code.block("match self", |code| {
                for (name, event) in &typing.types.events {
                    let parts: Vec<(Option<&SmolStr>, Expr, &Type)> = match Payload::of(&event.data)
                    {
                        Payload::None => Vec::new(),
                        Payload::Bare(data) => vec![(None, atom!("event_data"), data)],
                        Payload::Fields(fields) => {
                            let members = members(fields.keys());
                            fields
                                .iter()
                                .map(|(name, of)| {
                                    (Some(name), atom!("event_{}", members[name]), of)
                                })
                                .collect()
                        }
                    };
                    for (field, value, of) in parts {
                        let declared = declaration(event.input, field);
                        if let Some(test) = for_all(&value, of, &is_of)
                            .filter(|_| event.is_read || declared.is_some())
                        {
                            let (pattern, unfit) = (
                                self.event_with_bindings(typing, name),
                                unfit(name, field, declared, of),
                            );
                            code.line(format_args!(
                                "{pattern} if !{test} => Some({}),",
                                unfit.text
                            ));
                        }
                    }
                }
                if typing.has_rich_events() {
                    code.line("Event::Unfit(unfit) => Some(unfit),");
                }
                code.line("_ => None,");
            });
        });
    }

    pub(super) fn write_reading(&self, typing: &Typing<'_>, code: &mut Writer) {
        code.lines(FROM_NAME);
        code.item("fn read<D>(name: &str, is_exact: bool, data: Option<&D>, reader: &Reader<D>) -> Option<Self>", |code| {
            code.line("Some(match name {");
            code.indented(|code| {
                for (name, _) in self.all_events() {
                    let event = &typing.types.events[name];
                    if event.is_name_read || event.input.is_some() {
                        let reason = match name {
                            OTHER_EVENT => "the chart reads the name of an event that it does not name".to_owned(),
                            _ => format!("the chart would tell `{name}` from an event with a longer name"),
                        };
                        code.line(format_args!("{name:?} if !is_exact => Self::Unfit({}),", unfit_because(name, &reason, false).text));
                    }
                    code.line(format_args!("{name:?} => {},", self.read_event(typing, name, event).text));
                }
                code.line("_ => return None,");
            });
            code.line("})");
        });
    }

    fn read_event(&self, typing: &Typing<'_>, name: &str, event: &EventType<'_>) -> Expr {
        if !event.is_read && event.input.is_none() {
            return self.event_with_placeholder(typing, name);
        }
        let (path, is_whole) = (self.names.event(name), typing.used_whole.borrow().contains(name));
        let part = |data: &str, field: Option<&SmolStr>, of: &Type| {
            let (read, unfit) = (
                typing.read(of, is_whole),
                unfit(name, field, declaration(event.input, field), of),
            );
            compound!(
                "match (|data: Option<&D>| {})({data}) {{ Some(value) => value, None => return Some(Self::Unfit({})) }}",
                read.text,
                unfit.text
            )
        };
        match Payload::of(&event.data) {
            Payload::None if event.data.base == Base::ErrorData => atom!("{path}"),
            Payload::None => part("data", None, &event.data).then(atom!("{path}")),
            Payload::Bare(data) => atom!("{path}({})", part("data", None, data).text),
            Payload::Fields(fields) => {
                let given = fields.iter().map(|(name, of)| {
                    (name, part(&format!("reader.field(data, {name:?})"), Some(name), of))
                });
                let built = typing.shapes.record(&path, fields, given.collect());
                let unfit = unfit(name, None, None, &event.data);
                compound!(
                    "Some({}).filter(|_| {}).unwrap_or(Self::Unfit({}))",
                    built.text,
                    is_object(fields, is_whole),
                    unfit.text
                )
            }
        }
    }
}

/// The test of whether `data` is an object with these fields. One that is used as a whole must have no others.
fn is_object(fields: &Fields, is_whole: bool) -> Expr {
    match is_whole {
        true => {
            atom!("reader.is_object(data, Some(&{:?}))", fields.keys().collect::<Vec<&SmolStr>>())
        }
        false => atom!("reader.is_object(data, None)"),
    }
}

impl Typing<'_> {
    /// The body of a closure that reads `data`, and gives `None` if that is not of the type `of`.
    fn read(&self, of: &Type, is_whole: bool) -> Expr {
        let is_blank =
            if of.blank == Some(Blank::Null) { "reader.is_null(data)" } else { "data.is_none()" };
        let narrow = |read: &str, from: Base| {
            let from = Type { base: from, blank: Some(Blank::Undefined) };
            self.shapes.narrow(atom!("reader.{read}(data)"), &from, of).into_option()
        };
        match &of.base {
            Base::Nothing => atom!("{is_blank}.then_some(())"),
            _ if of.blank.is_some() => {
                compound!(
                    "if {is_blank} {{ Some(None) }} else {{ {}.map(Some) }}",
                    self.read(&of.present(), is_whole)
                )
            }
            Base::ErrorData => atom!("Some(())"),
            Base::Bool => atom!("reader.truth(data)"),
            Base::Number | Base::Whole(_) => narrow("number", Base::Number),
            Base::Text | Base::Joined | Base::Choice(_) => narrow("text", Base::Text),
            Base::Array(element, _) => {
                atom!(
                    "reader.array(data, {}, |data| {})",
                    self.shapes.placeholder(of).text,
                    self.read(element, is_whole).text
                )
            }
            Base::Record(fields) => {
                let given = fields.iter().map(|(name, field)| {
                    (
                        name,
                        atom!(
                            "(|data: Option<&D>| {})(reader.field(data, {name:?}))?",
                            self.read(field, is_whole).text
                        ),
                    )
                });
                let built =
                    self.shapes.record(&self.shapes.struct_of(fields), fields, given.collect());
                atom!("Some({}).filter(|_| {})", built.text, is_object(fields, is_whole))
            }
        }
    }
}
