//! Calls: of functions, of a class to make a record, and of what is built in.

use std::collections::HashSet;

use harelay_engine::Port;
use harelay_source::Span;
use indexmap::IndexMap;

use super::expressions::common;
use super::{Checker, Context, Site, invalid};
use crate::code;
use crate::modelica::program::{ClassId, Expr, Field, Form, Kind, Phase, Prefix, Type};
use crate::modelica::scopes::{Meaning, Predefined};
use crate::modelica::syntax::{self, Call, Keyword, Modifier, Name};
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

/// What takes arguments: a function, a record or a model.
struct Callee {
    name: String,
    class: ClassId,
    /// The prefix of the members that arguments without names go to.
    prefix: Prefix,
    /// The slot and the type of each member that can be given a value, by its name.
    open: IndexMap<String, (usize, Type, Prefix)>,
}

impl Checker<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span, context: Context) -> Expr {
        let (words, last) = (&call.name.0, call.name.last().text.as_str());
        if let [list @ .., _] = &words[..]
            && !list.is_empty()
            && self.place(&list[..1], context).is_some()
        {
            return self.list_method(call, span, context);
        }
        let first = match self.find(&words[0], context) {
            Some(meaning @ (Meaning::Class(_) | Meaning::Invalid | Meaning::External)) => meaning,
            _ if words.len() == 1 => return self.builtin(call, span, context),
            Some(meaning) => meaning,
            None => self.unknown(&words[0], context),
        };
        let class = match self.scopes.follow(first, &words[1..]) {
            (Meaning::Class(class), _) => class,
            (Meaning::External, _) => return self.builtin(call, span, context),
            (Meaning::Invalid, _) => return invalid(span),
            _ => return self.type_error(call.name.span(), format!("`{last}` is not a function")),
        };
        let entry = &self.scopes.classes[class.0];
        match (entry.predefined, matches!(entry.syntax.keyword, Keyword::Function)) {
            (Some(Predefined::String | Predefined::Integer), _) => {
                self.builtin(call, span, context)
            }
            (Some(Predefined::List), _) if self.takes(call, 0, span) => {
                Expr { form: Form::Literal(Value::List(Default::default())), ty: Type::List, span }
            }
            (Some(Predefined::List), _) => invalid(span),
            (None, true) => self.call_function(class, call, span, context),
            (None | Some(Predefined::Event), _)
                if matches!(self.kind(class), Kind::Record | Kind::Event) =>
            {
                self.new_instance(class, &call.arguments, &call.named, span, context)
            }
            _ => self.type_error(
                call.name.span(),
                format!("`{last}` is neither a function, an event nor a record"),
            ),
        }
    }

    fn call_function(&mut self, class: ClassId, call: &Call, span: Span, context: Context) -> Expr {
        let parent = self.scopes.classes[class.0].parent;
        let is_own = |owner: &ClassId| {
            parent.is_some_and(|parent| self.program[*owner].lineage.contains(&parent))
        };
        let number = self.function(class, context.owner.filter(is_own));
        let has_body = self.written_body(class).is_some() || self.external_body(number).is_some();
        let function = &self.program.functions[number];
        let ty = function.result.map_or(Type::Nothing, |slot| function.variables[slot].ty);
        let open = open_members(&function.variables, |variable| variable.prefix == Prefix::Input);
        let callee = Callee { name: function.name.clone(), class, prefix: Prefix::Input, open };
        if !has_body {
            let message = format!("`{}` has no algorithm, and nothing is bound to it", callee.name);
            let hint = "a Rust program binds one with `SystemLoader::function`";
            self.fail(call.name.span(), code::UNBOUND_FUNCTION.error(message).with_hint(hint));
        }
        let given = self.arguments(&callee, &call.arguments, &call.named, span, context);
        Expr { form: Form::Call(number, given), ty, span }
    }

    /// A record or a model, with some of its fields given.
    pub(super) fn new_instance(
        &mut self,
        class: ClassId,
        arguments: &[syntax::Expr],
        named: &[Modifier],
        span: Span,
        context: Context,
    ) -> Expr {
        let layout = &*self.class(class);
        let (is_model, is_partial) = (layout.kind.is_model(), layout.is_partial);
        let may_be_given =
            |field: &Field| field.prefix == Prefix::Parameter || !is_model && !field.is_fixed();
        let open = open_members(&layout.fields, may_be_given);
        // A record without parameters takes its fields in their order, as in Modelica.
        let has_parameters = open.values().any(|(.., prefix)| *prefix == Prefix::Parameter);
        let prefix = if has_parameters || is_model { Prefix::Parameter } else { Prefix::None };
        let callee = Callee { name: layout.name.clone(), class, prefix, open };
        if is_partial {
            self.type_error(
                span,
                format!("`{}` is partial, so it can only be extended", callee.name),
            );
        } else if self.kind(class) == Kind::Atomic {
            let flat = self.flat(class);
            if !flat.classes.contains_key("timeAdvance") && !flat.is_damaged {
                self.type_error(span, format!("`{}` has no function `timeAdvance`", callee.name));
            }
        }
        let given = self.arguments(&callee, arguments, named, span, context);
        Expr {
            form: Form::New(class, given),
            ty: if is_model { Type::Model(class) } else { Type::Record(class) },
            span,
        }
    }

    /// Gives each argument its slot, and checks that none is missing.
    fn arguments(
        &mut self,
        Callee { name, class, prefix, open }: &Callee,
        arguments: &[syntax::Expr],
        named: &[Modifier],
        span: Span,
        context: Context,
    ) -> Vec<(usize, Expr)> {
        let (flat, errors) = (self.flat(*class), self.scopes.report.error_count());
        let mut given: Vec<(usize, Expr)> = Vec::new();
        let ordered: Vec<_> = open.values().filter(|(.., own)| own == prefix).collect();
        if arguments.len() > ordered.len() {
            let message = format!(
                "`{name}` takes {} arguments at most, not {}",
                ordered.len(),
                arguments.len()
            );
            self.type_error(span, message);
        }
        for ((slot, ty, _), argument) in ordered.into_iter().zip(arguments) {
            given.push((*slot, self.expect(argument, *ty, context)));
        }
        let mut filled: HashSet<usize> = given.iter().map(|(slot, _)| *slot).collect();
        for Modifier { name: word, value } in named {
            match open.get(&word.text) {
                Some((slot, ty, _)) if filled.insert(*slot) => {
                    given.push((*slot, self.expect(value, *ty, context)))
                }
                Some(_) => {
                    _ = self.fail(
                        word.span,
                        code::DUPLICATE_NAME.error(format!("`{}` is given twice", word.text)),
                    )
                }
                None if flat.is_damaged => {}
                None => {
                    let what = if *prefix == Prefix::Input { "input" } else { "parameter" };
                    let error = code::UNKNOWN_PARAMETER
                        .error(format!("`{name}` has no {what} `{}`", word.text));
                    self.scopes.report.unknown(
                        word.span,
                        error,
                        &word.text,
                        open.keys().map(String::as_str),
                    );
                }
            }
        }
        let is_named_by_itself = |member: &str| {
            member == "name" && self.kinds.get(class).is_some_and(|kind| kind.is_model())
        };
        let missing = flat.members.iter().enumerate().filter(|(slot, (member, declared))| {
            *prefix != Prefix::None
                && declared.is_required(*prefix)
                && !filled.contains(slot)
                && !is_named_by_itself(member)
        });
        let missing: Vec<String> = missing.map(|(_, (member, _))| format!("`{member}`")).collect();
        // The parameters of an experiment's own model can come from outside.
        let may_wait = context.owner.is_some_and(|owner| self.kind(owner) == Kind::Experiment);
        if !missing.is_empty() && !may_wait && self.scopes.report.error_count() == errors {
            let message = format!("`{name}` needs a value for {}", missing.join(", "));
            self.fail(span, code::MISSING_PARAMETER.error(message));
        }
        given
    }

    /// Checks that a call of something built in has so many arguments.
    pub(super) fn takes(&mut self, call: &Call, count: usize, span: Span) -> bool {
        let name = &call.name.last().text;
        if let Some(named) = call.named.first() {
            self.type_error(named.name.span, format!("`{name}` takes no arguments by name"));
        } else if call.arguments.len() != count {
            self.type_error(
                span,
                format!("`{name}` takes {count}, not {}, arguments", call.arguments.len()),
            );
        }
        call.named.is_empty() && call.arguments.len() == count
    }

    fn builtin(&mut self, call: &Call, span: Span, context: Context) -> Expr {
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
            } else if self.place(&call.name.0, context).is_some() {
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
    fn list_method(&mut self, call: &Call, span: Span, context: Context) -> Expr {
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

fn open_members(
    members: &IndexMap<String, Field>,
    may_be_given: impl Fn(&Field) -> bool,
) -> IndexMap<String, (usize, Type, Prefix)> {
    let members = members.iter().enumerate().filter(|(_, (_, field))| may_be_given(field));
    members.map(|(slot, (name, field))| (name.clone(), (slot, field.ty, field.prefix))).collect()
}
