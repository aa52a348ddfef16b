//! Calls: of functions, of a class to make a record, and of what is built in.

use std::collections::HashSet;

use harelay_source::Span;
use indexmap::IndexMap;

use super::names::Lookup;
use super::{Checker, Context, invalid};
use crate::code;
use crate::modelica::Value;
use crate::modelica::program::{ClassId, Expr, Field, Form, Kind, Prefix, Type};
use crate::modelica::scopes::{Meaning, Predefined};
use crate::modelica::syntax::{self, Call, Keyword, Modifier};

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
            && !matches!(self.place(&list[..1], context), Lookup::NoVariable)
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
}

fn open_members(
    members: &IndexMap<String, Field>,
    may_be_given: impl Fn(&Field) -> bool,
) -> IndexMap<String, (usize, Type, Prefix)> {
    let members = members.iter().enumerate().filter(|(_, (_, field))| may_be_given(field));
    members.map(|(slot, (name, field))| (name.clone(), (slot, field.ty, field.prefix))).collect()
}
