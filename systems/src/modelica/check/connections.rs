//! The ports that `connect`, `peek` and `poke` name.

use harelay_engine::Port;
use harelay_source::Span;

use super::names::Lookup;
use super::{Checker, Context, Site};
use crate::code;
use crate::modelica::program::{ClassId, Connection, Prefix, Type};
use crate::modelica::syntax::Name;

impl Checker<'_> {
    pub(super) fn connect(&mut self, id: ClassId, from: &Name, to: &Name, span: Span) {
        let (sender, receiver) =
            (self.end(id, from, Prefix::Output), self.end(id, to, Prefix::Input));
        let (Some(sender), Some(receiver)) = (sender, receiver) else { return };
        let error = match (sender.0, receiver.0) {
            (None, None) => code::INVALID_COUPLING
                .error("an input cannot be connected straight to an output")
                .with_hint("put an atomic model between"),
            (own, other) if own == other => code::INVALID_COUPLING
                .error(format!("`{}` cannot be connected to itself", from.0[0].text)),
            _ => {
                return self.class(id).connections.push(Connection {
                    from: sender,
                    to: receiver,
                    span,
                });
            }
        };
        self.fail(span, error);
    }

    /// An end of a connection: a port of a part that has the direction `of_part`, or one of the coupled
    /// model itself that has the other.
    fn end(&mut self, id: ClassId, name: &Name, of_part: Prefix) -> Option<(Option<usize>, Port)> {
        let context = Context { scope: id, owner: Some(id), site: Site::Equation };
        let (place, ty) = match self.place(&name.0, context) {
            Lookup::Found(place, ty) => (place, ty),
            Lookup::Invalid => return None,
            Lookup::NoVariable => {
                self.scopes.unknown(&name.0[0], id, &[]);
                return None;
            }
        };
        match (ty, &place.path[..]) {
            (Type::Invalid, _) => None,
            (Type::Port, []) => {
                let own = if of_part == Prefix::Input { Prefix::Output } else { Prefix::Input };
                Some((None, self.port(id, place.slot, own, place.span)?))
            }
            (Type::Port, [selector]) => {
                let (class, slot) = selector.declared?;
                Some((Some(place.slot), self.port(class, slot, of_part, place.span)?))
            }
            _ => {
                let message =
                    format!("`{name}` is not a port of this model, or of one of its own parts");
                self.fail(place.span, code::UNKNOWN_PORT.error(message));
                None
            }
        }
    }

    /// The number of the port in a slot. Reports the error if it has another direction than is `wanted`.
    pub(super) fn port(
        &mut self,
        class: ClassId,
        slot: usize,
        wanted: Prefix,
        span: Span,
    ) -> Option<Port> {
        let class = &*self.class(class);
        let (name, field) = class.fields.get_index(slot)?;
        let (is, needed) = match (field.prefix, wanted) {
            (Prefix::Input, Prefix::Input) => return class.ports.input(name),
            (Prefix::Output, Prefix::Output) => return class.ports.output(name),
            (Prefix::Input, _) => ("input", "output"),
            (Prefix::Output, _) => ("output", "input"),
            _ => return None,
        };
        let error = code::INVALID_COUPLING
            .error(format!("`{name}` is an {is}, and an {needed} is needed here"));
        let hint = "`peek` reads an input, `poke` writes an output, and `connect(from, to)` has the sender first";
        self.fail(span, error.with_hint(hint));
        None
    }
}
