//! What a name in an expression stands for.

use harelay_source::Span;

use super::{Checker, Context, Site, invalid};
use crate::code;
use crate::modelica::program::{Expr, Field, Form, Kind, Phase, Place, Prefix, Selector, Type};
use crate::modelica::scopes::Meaning;
use crate::modelica::syntax::{Name, Word};
use crate::modelica::{Builtin, Value};

/// The names that need no declaration, besides those of classes and functions.
const BUILTIN_NAMES: [&str; 6] = ["INFINITY", "elapsed", "time", "peek", "poke", "received"];

/// What a name is, as a variable.
pub(super) enum Lookup {
    Found(Place, Type),
    /// The name begins with no variable. It may yet be a constant or a class.
    NoVariable,
    /// An error in the name has been reported.
    Invalid,
}

impl Checker<'_> {
    pub(super) fn name(&mut self, name: &Name, context: Context) -> Expr {
        let span = name.span();
        match self.place(&name.0, context) {
            Lookup::Found(place, ty) => return Expr { form: Form::Read(place), ty, span },
            Lookup::Invalid => return invalid(span),
            Lookup::NoVariable => {}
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

    /// The variable that a name begins with, the fields that follow, and their type.
    pub(super) fn place(&mut self, words: &[Word], context: Context) -> Lookup {
        let (first, last) = (&words[0], &words[words.len() - 1]);
        let local = match context.site {
            Site::Function(number, _) => {
                self.program.functions[number].variables.get_index_of(&first.text)
            }
            _ => None,
        };
        let Some(slot) = local.or_else(|| self.field_slot(first, context)) else {
            return Lookup::NoVariable;
        };
        let span = Span { end: last.span.end, ..first.span };
        let mut place = Place { is_local: local.is_some(), slot, path: Vec::new(), span };
        let root = self.root_field(&place, context);
        let (mut ty, mut is_fixed) = (root.ty, root.is_fixed());
        for word in &words[1..] {
            let Some((selector, field_type)) = self.select(ty, word) else {
                return Lookup::Invalid;
            };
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
            return Lookup::Invalid;
        }
        Lookup::Found(place, ty)
    }

    /// The slot of the owner's field that a word names.
    fn field_slot(&mut self, word: &Word, context: Context) -> Option<usize> {
        let owner = context.owner?;
        let slot = self.class(owner).fields.get_index_of(&word.text)?;
        // A constant that a base names is not hidden by a field of a class that extends the base.
        if context.scope != owner
            && let Some(Meaning::Member(holder, _)) = self.scopes.find(word, context.scope)
            && !self.flat(owner).lineage.contains(&holder)
        {
            return None;
        }
        Some(slot)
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

    pub(super) fn fields_of(&mut self, mut record: Expr, words: &[Word]) -> Expr {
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
                if self.scopes.gives_hints() {
                    known.extend(self.class(class).fields.keys().cloned());
                }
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
