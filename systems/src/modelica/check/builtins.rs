//! Calls of what is built in: the functions of numbers, of ports and of lists.

use harelay_engine::Port;
use harelay_source::Span;

use super::expressions::common;
use super::names::Lookup;
use super::{Checker, Context, Site, invalid};
use crate::code;
use crate::modelica::program::{Expr, Form, Phase, Prefix, Type};
use crate::modelica::syntax::{self, Call, Name};
use crate::modelica::{Builtin, Value};

/// The operators of Modelica that look like functions, and lie outside the subset.
const OUTSIDE: [&str; 20] = [
    "assert",
    "cardinality",
    "change",
    "delay",
    "edge",
    "fill",
    "homotopy",
    "initial",
    "inStream",
    "linspace",
    "ones",
    "previous",
    "product",
    "semiLinear",
    "size",
    "spatialDistribution",
    "sum",
    "terminal",
    "terminate",
    "zeros",
];

impl Checker<'_> {
    /// Checks that a call of something built in has so many arguments.
    pub(super) fn takes(&mut self, call: &Call, count: usize, span: Span) -> bool {
        let name = &call.name.last().text;
        if let Some(named) = call.named.first() {
            self.type_error(named.name.span, format!("`{name}` takes no arguments by name"));
        } else if call.arguments.len() != count {
            self.type_error(
                span,
                format!(
                    "`{name}` takes {count} argument{}, not {}",
                    if count == 1 { "" } else { "s" },
                    call.arguments.len()
                ),
            );
        }
        call.named.is_empty() && call.arguments.len() == count
    }

    pub(super) fn builtin(&mut self, call: &Call, span: Span, context: Context) -> Expr {
        let word = call.name.last();
        let name = word.text.as_str();
        match name {
            "peek" | "poke" | "received" => {
                return self.port_function(call, span, context).unwrap_or(invalid(span));
            }
            "der" | "pre" | "reinit" | "sample" => {
                return self.equation_operator(call, span, context);
            }
            "noEvent" | "smooth" => {
                let count = if name == "smooth" { 2 } else { 1 };
                if !self.takes(call, count, span) {
                    return invalid(span);
                }
                return self.expression(&call.arguments[count - 1], context);
            }
            _ => {}
        }
        let Some(builtin) = Builtin::named(name) else {
            if OUTSIDE.contains(&name) {
                return self.fail(word.span, code::outside_subset(&format!("`{name}`")));
            } else if self.hosts.contains_key(name) {
                let hint = "declare it with its inputs and its output, and with no algorithm";
                return self.fail(
                    word.span,
                    code::UNKNOWN_NAME.error(format!("there is no `{name}`")).with_hint(hint),
                );
            } else if !matches!(self.place(&call.name.0, context), Lookup::NoVariable) {
                return self.type_error(word.span, format!("`{name}` is not a function"));
            }
            self.unknown(word, context);
            return invalid(span);
        };
        if !self.takes(call, builtin.arguments(), span) {
            return invalid(span);
        }
        let mut arguments: Vec<Expr> = Vec::new();
        for argument in &call.arguments {
            let argument = self.expression(argument, context);
            if !builtin.takes(argument.ty) {
                let message = format!("`{name}` cannot take {}", self.describe(argument.ty));
                return self.type_error(argument.span, message);
            }
            arguments.push(argument);
        }
        let both =
            arguments.iter().map(|own| own.ty).reduce(|a, b| common(a, b).unwrap_or(Type::Invalid));
        Expr {
            form: Form::Builtin(builtin, arguments),
            ty: builtin.result(both.unwrap_or(Type::Real)),
            span,
        }
    }

    /// `peek`, `poke` or `received`.
    fn port_function(&mut self, call: &Call, span: Span, context: Context) -> Option<Expr> {
        let name = call.name.last().text.as_str();
        let (count, prefix, phase) = match name {
            "poke" => (2, Prefix::Output, Some(Phase::Output)),
            "received" => (1, Prefix::Input, Some(Phase::External)),
            _ => (1, Prefix::Input, None),
        };
        if !self.takes(call, count, span) || !self.check_phase(name, phase, span, context) {
            return None;
        }
        let port = self.port_argument(&call.arguments[0], prefix, context);
        let (form, ty) = match name {
            "poke" => {
                let event = self.expect(&call.arguments[1], Type::Event, context);
                (Form::Poke(port?.1, Box::new(event)), Type::Nothing)
            }
            "received" => (Form::Received(port?.1), Type::Boolean),
            _ => (Form::Peek(port?.0), Type::Event),
        };
        Some(Expr { form, ty, span })
    }

    /// The slot and the number of the port that an argument names. Reports the error if it names none
    /// of that direction.
    fn port_argument(
        &mut self,
        argument: &syntax::Expr,
        wanted: Prefix,
        context: Context,
    ) -> Option<(usize, Port)> {
        let Expr { form, ty, span } = self.expression(argument, context);
        match (form, ty) {
            (_, Type::Invalid) => None,
            (Form::Read(place), Type::Port) => {
                Some((place.slot, self.port(context.owner?, place.slot, wanted, span)?))
            }
            _ => {
                let message = format!("this must be a port, and is {}", self.describe(ty));
                self.type_error(span, message);
                None
            }
        }
    }

    /// `list.append(item)` or `list.pop(index)`.
    pub(super) fn list_method(&mut self, call: &Call, span: Span, context: Context) -> Expr {
        let (method, words) = (call.name.last(), &call.name.0);
        let list = Name(words[..words.len() - 1].to_vec());
        if !matches!(context.site, Site::Function(..)) {
            return self.type_error(span, format!("`{list}` can be changed only in a function"));
        }
        let Some((place, ty)) = self.target(&list, context) else { return invalid(span) };
        let is_list = ty == Type::List || ty.is_open();
        let (form, ty) = match (method.text.as_str(), &call.arguments[..]) {
            ("pop", []) if is_list => {
                let last =
                    Expr { form: Form::Literal(Value::Integer(-1)), ty: Type::Integer, span };
                (Form::Pop(place, Box::new(last)), Type::Any)
            }
            ("append" | "pop", _) if is_list && !self.takes(call, 1, span) => return invalid(span),
            ("pop", [index]) if is_list => {
                (Form::Pop(place, Box::new(self.expect(index, Type::Integer, context))), Type::Any)
            }
            ("append", [item]) if is_list => (
                Form::Append(place, Box::new(self.expect(item, Type::Any, context))),
                Type::Nothing,
            ),
            (other, _) => {
                let error = code::UNKNOWN_NAME
                    .error(format!("{} has no function `{other}`", self.describe(ty)));
                return self.fail(
                    method.span,
                    error.with_hint("a list has `append(item)` and `pop(index)`"),
                );
            }
        };
        Expr { form, ty, span }
    }
}
