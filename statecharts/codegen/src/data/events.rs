//! The enum of events with their data, and how the chart reads that.

use harelay_model::types::{Base, EXECUTION_ERROR, OTHER_EVENT, Type};

use crate::types::expr::{Expr, atom};
use crate::types::payload::Payload;
use crate::types::shapes::members;
use crate::types::typing::Typing;
use crate::unit::Unit;
use crate::writer::{Writer, mention};

impl Unit<'_> {
    /// The pattern for an event that gives a name to each part of its data.
    pub(super) fn event_with_bindings(&self, typing: &Typing<'_>, name: &str) -> String {
        let path = self.names.event(name);
        match Payload::of(&typing.types.events[name].data) {
            Payload::None => path,
            Payload::Bare(_) => format!("{path}(event_data)"),
            Payload::Fields(fields) => {
                let members = members(fields.keys())
                    .into_values()
                    .map(|member| format!("{member}: event_{member}"));
                format!("{path} {{ {} }}", members.collect::<Vec<String>>().join(", "))
            }
        }
    }

    /// An event whose data is blank, or is never read.
    pub(super) fn event_with_placeholder(&self, typing: &Typing<'_>, name: &str) -> Expr {
        let path = self.names.event(name);
        match Payload::of(&typing.types.events[name].data) {
            Payload::None => atom!("{path}"),
            Payload::Bare(data) => atom!("{path}({})", typing.shapes.placeholder(data).text),
            Payload::Fields(fields) => typing.shapes.record(&path, fields, Vec::new()),
        }
    }

    /// The names of all events with their variants, and last that of the others.
    pub(super) fn all_events(&self) -> impl Iterator<Item = (&str, &str)> {
        let named =
            self.names.events.iter().map(|event| (event.name.as_str(), event.variant.as_str()));
        named.chain([(OTHER_EVENT, "Other")])
    }

    pub(crate) fn write_rich_events(&self, typing: &Typing<'_>, code: &mut Writer) {
        code.line("#[derive(Clone, Copy, Debug, PartialEq)]");
        code.item("pub enum Event", |code| {
            for (name, variant) in self.all_events() {
                code.line(format_args!("/// {}", mention(name)));
                match Payload::of(&typing.types.events[name].data) {
                    Payload::None => code.line(format_args!("{variant},")),
                    Payload::Bare(data) => code.line(format_args!("{variant}({}),", typing.rust_type(data))),
                    Payload::Fields(fields) => {
                        let members = members(fields.keys());
                        code.line(format_args!("{variant} {{"));
                        code.indented(|code| {
                            for (name, field) in fields {
                                code.lines(&format!("/// {}\n{}: {},", mention(name), members[name], typing.rust_type(field)));
                            }
                        });
                        code.line("},");
                    }
                }
            }
            code.lines("/// An event that was given without the data, or by another name, than the chart needs.\nUnfit(&'static Unfit),");
        });
        code.item("impl Event", |code| {
            code.line("/// The event's name in the chart.");
            code.item("pub const fn name(self) -> &'static str", |code| {
                code.block("match self", |code| {
                    for (name, variant) in self.all_events() {
                        code.line(format_args!("Self::{variant} {{ .. }} => {name:?},"));
                    }
                    code.line("Self::Unfit(unfit) => unfit.event,");
                });
            });
            code.line("#[inline]");
            code.item("fn number(self) -> usize", |code| {
                code.block("match self", |code| {
                    for (number, event) in self.names.events.iter().enumerate() {
                        code.line(format_args!("Self::{} {{ .. }} => {number},", event.variant));
                    }
                    code.line("_ => usize::MAX,");
                });
            });
        });
    }

    /// What the machine needs of the events of any chart with data.
    pub(super) fn write_event_checks(&self, typing: &Typing<'_>, code: &mut Writer) {
        let failure = match &typing.types.events[EXECUTION_ERROR].data {
            Type { base: Base::ErrorData, blank: Some(_) } => {
                atom!("{}(Some(()))", self.names.event(EXECUTION_ERROR))
            }
            _ => self.event_with_placeholder(typing, EXECUTION_ERROR),
        };
        code.item("impl Event", |code| {
            code.lines(&format!("const FAILURE: Self = {};\n\n", failure.text));
            self.write_unfit(typing, code);
            if typing.has_rich_events() {
                self.write_reading(typing, code);
            }
        });
    }
}
