//! How an event's variant holds its data. Data that is always an object is its fields, and any other is the one value in it.

use harelay_model::types::{Base, Type};

use super::convert::is_optional;
use super::expr::{Expr, atom};
use super::shapes::{Fields, members};
use super::typing::Typing;

pub(crate) enum Payload<'a> {
    /// The data has only one value.
    None,
    Fields(&'a Fields),
    Bare(&'a Type),
}

impl<'a> Payload<'a> {
    pub(crate) fn of(data: &'a Type) -> Self {
        match &data.base {
            _ if is_optional(data) => Self::Bare(data),
            Base::Nothing | Base::ErrorData => Self::None,
            Base::Record(fields) => Self::Fields(fields),
            _ => Self::Bare(data),
        }
    }
}

impl Typing<'_> {
    pub(crate) fn has_payload(&self, event: &str) -> bool {
        !matches!(Payload::of(&self.types.events[event].data), Payload::None)
    }

    /// Whether an event is more than what a transition matches, so that a host can get it wrong.
    pub(crate) fn has_rich_events(&self) -> bool {
        self.types
            .events
            .iter()
            .any(|(name, own)| own.is_read || own.is_name_read || self.has_payload(name))
    }

    /// `_event.data`, from the names that the pattern for its event gives to its parts.
    pub(crate) fn bound_data(&self, data: &Type) -> Expr {
        match Payload::of(data) {
            Payload::None => atom!("()"),
            Payload::Bare(_) => atom!("event_data"),
            Payload::Fields(fields) => {
                let members = members(fields.keys());
                let given = fields.keys().map(|name| (name, atom!("event_{}", members[name])));
                self.shapes.record(&self.shapes.struct_of(fields), fields, given.collect())
            }
        }
    }
}
