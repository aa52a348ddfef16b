//! The types of expressions, and what their names stand for.

use harelay_source::Span;

use super::{Checker, Context, Site, invalid};
use crate::code;
use crate::modelica::program::{Expr, Field, Form, Kind, Phase, Place, Prefix, Selector, Type};
use crate::modelica::scopes::Meaning;
use crate::modelica::syntax::{self, Name, Word};
use crate::modelica::{Builtin, Operator, Value, with_stack};

/// The names that need no declaration, besides those of classes and functions.
const BUILTIN_NAMES: [&str; 6] = ["INFINITY", "elapsed", "time", "peek", "poke", "received"];

impl Checker<'_> {
    /// Checks an expression whose value must suit a type.
    pub(super) fn expect(&mut self, expr: &syntax::Expr, wanted: Type, context: Context) -> Expr {
        let checked = self.expression(expr, context);
        self.convert(checked, wanted)
    }

    pub(super) fn convert(&mut self, expr: Expr, wanted: Type) -> Expr {
        let span = expr.span;
        let needs_cast = match (expr.ty, wanted) {
            (Type::Invalid, _) | (_, Type::Invalid) => Some(false),
            (Type::Nothing | Type::Port | Type::Model(_) | Type::Simulator, _) => None,
            (Type::Null, Type::Record(_) | Type::Event | Type::List)
            | (Type::Record(_), Type::Event) => Some(false),
            (found, _) if found == wanted || wanted == Type::Any => Some(false),
            (Type::Any, _) | (Type::Integer, Type::Real) | (Type::Event, Type::Record(_)) => {
                Some(true)
            }
            (Type::Record(found), Type::Record(class))
                if self.class(found).lineage.contains(&class) =>
            {
                Some(false)
            }
            (Type::Record(found), Type::Record(class))
                if self.class(class).lineage.contains(&found) =>
            {
                Some(true)
            }
            _ => None,
        };
        match (needs_cast, expr) {
            (Some(false), expr) => expr,
            (Some(true), Expr { form: Form::Literal(Value::Integer(whole)), .. }) => {
                Expr { form: Form::Literal(Value::Real(whole as f64)), ty: wanted, span }
            }
            (Some(true), expr) => Expr { form: Form::Cast(Box::new(expr)), ty: wanted, span },
            (None, expr) => {
                let message = format!(
                    "this must be {}, and is {}",
                    self.describe(wanted),
                    self.describe(expr.ty)
                );
                let error = code::TYPE.error(message);
                self.fail(
                    span,
                    match (expr.ty, wanted) {
                        (Type::Real, Type::Integer) => {
                            error.with_hint("round it down with `integer(…)`")
                        }
                        (Type::Port, _) => {
                            error.with_hint("`peek(port)` gives the event at a port")
                        }
                        (_, Type::String) => error.with_hint("`String(…)` gives a value's text"),
                        _ => error,
                    },
                )
            }
        }
    }

    pub(super) fn expression(&mut self, expr: &syntax::Expr, context: Context) -> Expr {
        with_stack(|| self.form(expr, context))
    }

    fn form(&mut self, syntax::Expr { form, span, .. }: &syntax::Expr, context: Context) -> Expr {
        let span = *span;
        let (form, ty) = match form {
            syntax::Form::Integer(whole) => (Form::Literal(Value::Integer(*whole)), Type::Integer),
            syntax::Form::Real(real) => (Form::Literal(Value::Real(*real)), Type::Real),
            syntax::Form::Text(text) => (Form::Literal(Value::string(text)), Type::String),
            syntax::Form::Boolean(flag) => (Form::Literal(Value::Boolean(*flag)), Type::Boolean),
            syntax::Form::Null => (Form::Literal(Value::Null), Type::Null),
            syntax::Form::Name(name) => return self.name(name, context),
            syntax::Form::Call(call) => return self.call(call, span, context),
            syntax::Form::Field(record, word) => {
                let record = self.expression(record, context);
                return self.fields_of(record, std::slice::from_ref(word));
            }
            syntax::Form::Not(inner) => {
                (Form::Not(Box::new(self.expect(inner, Type::Boolean, context))), Type::Boolean)
            }
            syntax::Form::Negate(inner) => {
                let inner = self.number(inner, context);
                let ty = inner.ty;
                (Form::Negate(Box::new(inner)), ty)
            }
            syntax::Form::Binary(operator, operands) => {
                return self.binary(*operator, operands, span, context);
            }
            syntax::Form::If(operands) => {
                let condition = self.expect(&operands[0], Type::Boolean, context);
                let (a, b) = (
                    self.expression(&operands[1], context),
                    self.expression(&operands[2], context),
                );
                let ty = common(a.ty, b.ty).unwrap_or(a.ty);
                (Form::If(Box::new([condition, self.convert(a, ty), self.convert(b, ty)])), ty)
            }
        };
        Expr { form, ty, span }
    }

    /// Checks an expression that must be an `Integer` or a `Real`, and leaves it as it is.
    fn number(&mut self, expr: &syntax::Expr, context: Context) -> Expr {
        let checked = self.expression(expr, context);
        if checked.ty.is_number() || checked.ty.is_open() {
            checked
        } else {
            self.convert(checked, Type::Real)
        }
    }

    fn binary(
        &mut self,
        operator: Operator,
        operands: &[syntax::Expr; 2],
        span: Span,
        context: Context,
    ) -> Expr {
        if matches!(operator, Operator::And | Operator::Or) {
            let operands =
                operands.each_ref().map(|operand| self.expect(operand, Type::Boolean, context));
            return Expr {
                form: Form::Binary(operator, Box::new(operands)),
                ty: Type::Boolean,
                span,
            };
        }
        let [a, b] = operands.each_ref().map(|operand| self.expression(operand, context));
        let both = common(a.ty, b.ty);
        let is_number = both.is_some_and(|ty| ty.is_number() || ty.is_open());
        let is_ordered =
            is_number || matches!(both, Some(Type::Boolean | Type::String | Type::Enumeration(_)));
        let ty = match operator {
            Operator::Equal | Operator::Unequal => both.map(|_| Type::Boolean),
            Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast => {
                is_ordered.then_some(Type::Boolean)
            }
            Operator::Divide | Operator::Power => is_number.then_some(Type::Real),
            Operator::Add if both == Some(Type::String) => both,
            _ if is_number => both,
            _ => None,
        };
        let Some(ty) = ty else {
            let (a, b) = (self.describe(a.ty), self.describe(b.ty));
            return self.type_error(span, format!("`{}` cannot take {a} and {b}", operator.sign()));
        };
        Expr { form: Form::Binary(operator, Box::new([a, b])), ty, span }
    }

    pub(super) fn name(&mut self, name: &Name, context: Context) -> Expr {
        let span = name.span();
        match self.place(&name.0, context) {
            Some(Some((place, ty))) => return Expr { form: Form::Read(place), ty, span },
            Some(None) => return invalid(span),
            None => {}
        }
        let first = match (self.find(&name.0[0], context), name.plain()) {
            (Some(meaning), _) => meaning,
            (None, Some("INFINITY")) => {
                return Expr {
                    form: Form::Literal(Value::Real(f64::INFINITY)),
                    ty: Type::Real,
                    span,
                };
            }
            (None, Some("time")) if context.site == Site::Fixed => {
                return self.type_error(
                    span,
                    "this value is needed before the run, so it cannot use `time`".to_owned(),
                );
            }
            (None, Some("time")) => {
                if let Site::Function(..) = context.site {
                    self.check_phase("time", None, span, context);
                }
                return Expr { form: Form::Time, ty: Type::Real, span };
            }
            (None, Some("elapsed")) => {
                self.check_phase("elapsed", Some(Phase::External), span, context);
                return Expr { form: Form::Elapsed, ty: Type::Real, span };
            }
            (None, _) => self.unknown(&name.0[0], context),
        };
        let (value, rest) = match self.scopes.follow(first, &name.0[1..]) {
            (Meaning::Literal(class, position), rest) => {
                self.note_class(class);
                let literal = Value::Literal(class, position as u32);
                (Expr { form: Form::Literal(literal), ty: Type::Enumeration(class), span }, rest)
            }
            (Meaning::Member(class, position), rest) => {
                let Field { prefix, .. } = self.class(class).fields[position];
                if prefix != Prefix::Constant && self.kind(class) != Kind::Package {
                    let message =
                        format!("`{name}` is no constant, so it has a value only in an instance");
                    return self.type_error(span, message);
                }
                (Expr { span, ..self.constant(class, position) }, rest)
            }
            (Meaning::Invalid, _) => return invalid(span),
            (Meaning::Class(_) | Meaning::External, _) => {
                return self.type_error(
                    span,
                    format!("`{name}` is a class or a function, and not a value"),
                );
            }
        };
        self.fields_of(value, rest)
    }

    /// What a word stands for, other than a variable. A class of the owner replaces one that is inherited.
    pub(super) fn find(&mut self, word: &Word, context: Context) -> Option<Meaning> {
        let own = context.owner.and_then(|owner| self.flat(owner).classes.get(&word.text).copied());
        own.map(Meaning::Class).or_else(|| self.scopes.find(word, context.scope))
    }

    pub(super) fn unknown(&mut self, word: &Word, context: Context) -> Meaning {
        let also: Vec<&str> = BUILTIN_NAMES.into_iter().chain(Builtin::names()).collect();
        self.scopes.unknown(word, context.scope, &also)
    }

    /// The variable that a name begins with, the fields that follow, and their type. `None` if the
    /// name begins with no variable, and `Some(None)` after an error.
    pub(super) fn place(
        &mut self,
        words: &[Word],
        context: Context,
    ) -> Option<Option<(Place, Type)>> {
        let (first, last) = (&words[0], &words[words.len() - 1]);
        let local = match context.site {
            Site::Function(number, _) => {
                self.program.functions[number].variables.get_index_of(&first.text)
            }
            _ => None,
        };
        let slot = match local {
            Some(slot) => slot,
            None => self.class(context.owner?).fields.get_index_of(&first.text)?,
        };
        let span = Span { end: last.span.end, ..first.span };
        let mut place = Place { is_local: local.is_some(), slot, path: Vec::new(), span };
        let root = self.root_field(&place, context);
        let (mut ty, mut is_fixed) = (root.ty, root.is_fixed());
        for word in &words[1..] {
            let Some((selector, field_type)) = self.select(ty, word) else { return Some(None) };
            if let (Type::Model(_), Some((class, slot))) = (ty, selector.declared) {
                is_fixed = self.class(class).fields[slot].is_fixed();
            }
            place.path.push(selector);
            ty = field_type;
        }
        if context.site == Site::Fixed && !is_fixed && ty != Type::Invalid {
            let message =
                format!("`{}` is no parameter, and this value is needed before the run", last.text);
            self.type_error(span, message);
            return Some(None);
        }
        Some(Some((place, ty)))
    }

    /// The declaration of the variable with which a place begins.
    pub(super) fn root_field(&self, place: &Place, context: Context) -> &Field {
        match (context.site, context.owner) {
            (Site::Function(number, _), _) if place.is_local => {
                &self.program.functions[number].variables[place.slot]
            }
            (_, Some(owner)) => &self.program[owner].fields[place.slot],
            _ => unreachable!("a place is in a function or in a class"),
        }
    }

    fn fields_of(&mut self, mut record: Expr, words: &[Word]) -> Expr {
        for word in words {
            let span = Span { end: word.span.end.max(record.span.end), ..record.span };
            let Some((selector, ty)) = self.select(record.ty, word) else { return invalid(span) };
            record = Expr { form: Form::Field(Box::new(record), selector), ty, span };
        }
        record
    }

    /// A field of a type, and the field's own type. Reports the error if there is none.
    fn select(&mut self, ty: Type, word: &Word) -> Option<(Selector, Type)> {
        let name = word.text.clone();
        let mut known: Vec<String> = Vec::new();
        match ty {
            Type::Invalid => return None,
            Type::Event | Type::Any => return Some((Selector { name, declared: None }, Type::Any)),
            Type::Record(class) | Type::Model(class) => {
                if let Some((slot, _, field)) = self.class(class).fields.get_full(&name) {
                    return Some((Selector { name, declared: Some((class, slot)) }, field.ty));
                } else if self.flat(class).is_damaged {
                    return None;
                }
                known.extend(self.class(class).fields.keys().take(1000).cloned());
            }
            _ => {}
        }
        let error = code::UNKNOWN_NAME.error(format!("{} has no `{name}`", self.describe(ty)));
        self.scopes.report.unknown(word.span, error, &name, known.iter().map(String::as_str));
        None
    }

    /// Checks that `what` stands in an atomic model, and not in the function of another phase than `wanted`.
    pub(super) fn check_phase(
        &mut self,
        what: &str,
        wanted: Option<Phase>,
        span: Span,
        context: Context,
    ) -> bool {
        let is_in_model = context.owner.is_some_and(|owner| self.kind(owner) == Kind::Atomic);
        let fits = match context.site {
            Site::Function(_, phase) => {
                is_in_model && (phase.is_none() || wanted.is_none() || phase == wanted)
            }
            _ => false,
        };
        if !fits {
            let function = match wanted {
                Some(Phase::Output) => "`outputFnc`",
                Some(_) => "`extTransition`",
                None => "the functions",
            };
            self.fail(
                span,
                code::MISPLACED
                    .error(format!("`{what}` is only for {function} of an atomic model")),
            );
        }
        fits
    }
}

/// A type that suits the values of two, if there is one.
pub(super) fn common(a: Type, b: Type) -> Option<Type> {
    let is_reference = |ty: Type| matches!(ty, Type::Record(_) | Type::Event | Type::List);
    match (a, b) {
        (Type::Invalid, _) | (_, Type::Invalid) => Some(Type::Invalid),
        (Type::Nothing | Type::Port | Type::Model(_), _)
        | (_, Type::Nothing | Type::Port | Type::Model(_)) => None,
        _ if a == b => Some(a),
        (Type::Any, _) | (_, Type::Any) => Some(Type::Any),
        (Type::Null, other) | (other, Type::Null) if is_reference(other) => Some(other),
        (Type::Record(_) | Type::Event, Type::Record(_) | Type::Event) => Some(Type::Event),
        _ if a.is_number() && b.is_number() => Some(Type::Real),
        _ => None,
    }
}
