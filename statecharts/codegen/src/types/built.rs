//! Values as a `Value`. Text that is built keeps its parts, and is written when it is displayed.

use harelay_model::types::{Base, Blank, Type};

use super::convert::is_optional;
use super::expr::{Expr, atom, compound, list};
use super::shapes::members;
use super::typing::{Built, Typing};
use crate::writer::Writer;

impl Typing<'_> {
    /// A value of the type `of` as a `Value`.
    pub(crate) fn as_value(&self, value: Expr, of: &Type) -> Expr {
        match &of.base {
            Base::Nothing => value.then(atom!("Value::Null")),
            _ if of.blank.is_some() => {
                atom!(
                    "{value}.map_or(Value::Null, |value| {})",
                    self.as_value(atom!("value"), &of.present()).text
                )
            }
            Base::Bool => atom!("Value::Bool({})", value.text),
            Base::Whole(_) => atom!("Value::Integer({value} as i64)"),
            Base::Number => atom!("Value::of_number({})", value.text),
            text if text.is_text() => {
                atom!("Value::Text({})", self.shapes.as_str(value, text).text)
            }
            _ => {
                let writes = self.write_json(&atom!("part_0"), of);
                self.build(
                    Built { parts: vec![self.rust_type(of)], writes, is_json: true },
                    vec![value],
                )
            }
        }
    }

    pub(crate) fn build(&self, built: Built, values: Vec<Expr>) -> Expr {
        let mut all = self.built.borrow_mut();
        let number = all.iter().position(|known| *known == built).unwrap_or(all.len());
        if number == all.len() {
            all.push(built);
        }
        atom!("Value::Built(Built(Parts::N{number}({})))", list(values))
    }

    /// The statements that write a value as `+` does.
    pub(crate) fn write_text(&self, value: &Expr, of: &Type, is_element: bool) -> String {
        let blank = match of.blank {
            _ if is_element => "",
            Some(Blank::Null) => "null",
            _ => "undefined",
        };
        match &of.base {
            Base::Nothing => format!("f.write_str({blank:?})?; "),
            _ if of.blank.is_some() => {
                or_blank(value, &self.write_text(&atom!("value"), &of.present(), false), blank)
            }
            Base::Number => format!("text::write_number(f, {})?; ", value.text),
            Base::Array(element, _) => {
                for_elements(value, &self.write_text(&atom!("value"), element, true))
            }
            Base::Record(_) | Base::ErrorData => "f.write_str(\"[object Object]\")?; ".to_owned(),
            _ => format!("write!(f, \"{{}}\", {})?; ", value.text),
        }
    }

    /// The statements that write a value as JSON.
    fn write_json(&self, value: &Expr, of: &Type) -> String {
        match &of.base {
            Base::Nothing => "f.write_str(\"null\")?; ".to_owned(),
            _ if of.blank.is_some() => {
                or_blank(value, &self.write_json(&atom!("value"), &of.present()), "null")
            }
            Base::Number => format!("text::write_json_number(f, {})?; ", value.text),
            text if text.is_text() => {
                format!(
                    "text::write_json_string(f, {})?; ",
                    self.shapes.as_str(value.clone(), text).text
                )
            }
            Base::Array(element, _) => {
                let elements = for_elements(value, &self.write_json(&atom!("value"), element));
                format!("f.write_str(\"[\")?; {elements}f.write_str(\"]\")?; ")
            }
            Base::Record(fields) => {
                let (members, mut writes) = (members(fields.keys()), String::new());
                for (name, field) in fields.iter().filter(|(_, field)| **field != Type::UNDEFINED) {
                    let (own, key) = (
                        atom!("{value}.{}", members[name]),
                        format!("{}:", serde_json::Value::from(name.as_str())),
                    );
                    let write = format!(
                        "f.write_str(comma)?; comma = \",\"; f.write_str({key:?})?; {}",
                        self.write_json(&own, field)
                    );
                    writes += &match is_optional(field) && field.blank == Some(Blank::Undefined) {
                        true => format!("if {own}.is_some() {{ {write}}} "),
                        false => write,
                    };
                }
                format!(
                    "{{ let mut comma = \"\"; f.write_str(\"{{\")?; {writes}f.write_str(\"}}\")?; }} "
                )
            }
            _ => self.write_text(value, of, false),
        }
    }

    pub(crate) fn write_built(&self, code: &mut Writer) {
        let all = self.built.borrow();
        code.lines("/// What the chart has put together. It is displayed as its text, or as JSON.\n#[derive(Clone, Copy, PartialEq)]");
        code.lines("pub struct Built(Parts);\n\n#[derive(Clone, Copy, PartialEq)]");
        code.item("enum Parts", |code| {
            for (number, built) in all.iter().enumerate() {
                code.line(format_args!("N{number}({}),", built.parts.join(", ")));
            }
        });
        code.item("impl Built", |code| {
            code.line("/// Whether it is an array or an object, and not a string.");
            code.block("pub const fn is_json(&self) -> bool", |code| {
                code.block("match self.0", |code| {
                    for (number, built) in all.iter().enumerate() {
                        code.line(format_args!("Parts::N{number}(..) => {},", built.is_json));
                    }
                });
            });
        });
        code.item("impl core::fmt::Display for Built", |code| {
            code.block(
                "fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result",
                |code| {
                    code.block("match self.0", |code| {
                        for (number, built) in all.iter().enumerate() {
                            let parts = list((0..built.parts.len()).map(|nth| atom!("part_{nth}")));
                            code.line(
                                compound!("Parts::N{number}({parts}) => {{ {}}}", built.writes)
                                    .text,
                            );
                        }
                    });
                    code.line("Ok(())");
                },
            );
        });
    }
}

fn or_blank(option: &Expr, writes: &str, blank: &str) -> String {
    format!("match {option} {{ Some(value) => {{ {writes}}} None => f.write_str({blank:?})? }} ")
}

fn for_elements(array: &Expr, writes: &str) -> String {
    format!(
        "for (nth, &value) in {array}.iter().enumerate() {{ if nth > 0 {{ f.write_str(\",\")?; }} {writes}}} "
    )
}
