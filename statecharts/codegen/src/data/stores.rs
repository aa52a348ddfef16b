//! Assignments, and the checks of `h:type`.

use harelay_model::DeclaredType;
use harelay_model::subset::{Origin, Term, TermKind, VariableId};
use harelay_model::types::{Base, Blank, Range, Type, Typed};

use super::context::Context;
use super::values::blank_words;
use crate::types::convert::{Fit, into_range};
use crate::types::expr::{Expr, atom};
use crate::types::shapes::{arithmetic_integer, members};

/// A variable, or a part of one.
struct Place<'a> {
    /// The statements that work out its indices.
    steps: String,
    code: Expr,
    of: Type,
    declared: Option<&'a DeclaredType>,
}

impl<'a> Context<'a> {
    /// The statements that assign a value to a place.
    pub(super) fn store(&self, place: &Term, value: &Term) -> Typed<String> {
        if let Some(failing) = self.failing(value, &self.scope.kept(value)?)? {
            return Ok(format!("{};\n", failing.text));
        }
        let (found, can_throw) = self.typing.watching(|| self.place(place));
        if place.calls_the_host() || (can_throw && value.calls_the_host()) {
            let outside = self
                .scope
                .outside(place, "the host is called on the way to a place that may not be there");
            return Err(outside.with_hint("assign what the host gives to a variable first"));
        }
        self.typing.can_throw.set(self.typing.can_throw.get() || can_throw);
        let Some(found) = found? else {
            return Ok(format!("{};\n", self.throw(place, "is not there").text));
        };
        let stored = match found.declared {
            Some(declared) => self.checked(self.fit(value, &declared.into())?, place, &found),
            None => self.value_as(value, &found.of)?,
        };
        Ok(format!("{}{} = {};\n", found.steps, found.code, stored.text))
    }

    /// The statement with which a `<foreach>` gives one of its variables a value of the type `of`.
    pub(super) fn store_item(&self, variable: VariableId, value: Expr, of: &Type) -> Typed<String> {
        let (place, found) =
            (Term::unwritten(TermKind::Variable(variable)), self.variable_place(variable));
        if self.unit.chart.subset.variables[variable].origin.is_lexical() {
            return Err(self
                .scope
                .outside(&place, "its item or its index is a `let` or a `const`"));
        }
        let stored = match found.declared {
            Some(declared) => {
                self.checked(self.shapes.narrow(value, of, &declared.into()), &place, &found)
            }
            None => self.shapes.widen(value, of, &found.of),
        };
        Ok(format!("{} = {};\n", found.code, stored.text))
    }

    /// The constant that a variable can have from the start, if `value` is a literal that fits.
    pub(super) fn first_value(&self, variable: VariableId, value: &Term) -> Option<Expr> {
        let is_literal = |term: &&Term| {
            matches!(
                term.kind,
                TermKind::Null | TermKind::Bool(_) | TermKind::Number(_) | TermKind::Text(_)
            ) || matches!(term.kind, TermKind::Undefined | TermKind::Array(_) | TermKind::Record(_))
        };
        let of = &self.typing.types.variables[variable.index()];
        let is_read_before =
            of.blank == Some(Blank::Undefined) && value.kind != TermKind::Undefined;
        let is_data = self.unit.chart.subset.variables[variable].origin == Origin::Data;
        let fits = of.covers(&self.scope.type_of(value).ok()?);
        if (is_read_before && is_data) || !fits || !value.walk().iter().all(is_literal) {
            return None;
        }
        self.value_as(value, of).ok()
    }

    fn checked(&self, fit: Fit, place: &Term, found: &Place<'_>) -> Expr {
        let value = match (fit, found.declared) {
            (Fit::Maybe(option), Some(declared)) => self.or_throw(
                &option,
                place,
                &format!("is declared as {declared}, and cannot take the value"),
            ),
            (Fit::Always(value) | Fit::Maybe(value), _) => value,
        };
        if found.of.blank.is_some() { value.some() } else { value }
    }

    fn variable_place(&self, variable: VariableId) -> Place<'a> {
        Place {
            steps: String::new(),
            code: self.variable(variable),
            of: self.typing.types.variables[variable.index()].clone(),
            declared: self.unit.chart.subset.variables[variable].declared.as_ref(),
        }
    }

    /// `None` if the way to the place can only fail.
    fn place(&self, term: &Term) -> Typed<Option<Place<'a>>> {
        let Some(holder) = term.holder() else {
            let TermKind::Variable(variable) = term.kind else {
                return Err(self.scope.outside(term, "it is assigned to, and is no variable"));
            };
            return Ok(Some(self.variable_place(variable)));
        };
        let Some(Place { mut steps, mut code, of, declared }) = self.place(holder)? else {
            return Ok(None);
        };
        if of.blank.is_some() {
            code = self.or_throw(&atom!("{code}.as_mut()"), holder, &blank_words(&of));
        }
        let (code, of) = match (&term.kind, of.base) {
            (_, Base::Nothing) => return Ok(None),
            (TermKind::Field(_, name), Base::Record(fields)) if fields.contains_key(name) => {
                (atom!("{code}.{}", members(fields.keys())[name]), fields[name].clone())
            }
            (TermKind::Index(parts), _) if self.scope.type_of(&parts[1])?.is_never() => {
                return Ok(None);
            }
            (TermKind::Index(parts), Base::Array(element, length @ 1..)) => {
                // This refuses an index that is no number.
                self.scope.facts(term)?;
                let index = match self.fit(
                    &parts[1],
                    &Base::Whole(Range { low: 0, high: length as i64 - 1 }).into(),
                )? {
                    Fit::Always(index) => index,
                    Fit::Maybe(option) => {
                        self.or_throw(&option, term, "is no element of the array")
                    }
                };
                let name = format!("index_{}", steps.lines().count());
                steps += &format!("let {name} = {index} as usize;\n");
                (atom!("{code}[{name}]"), *element)
            }
            _ => {
                return Err(self
                    .scope
                    .outside(term, "it is no field or element that the variable has"));
            }
        };
        let declared = if let Some(DeclaredType::Array(element, _)) = declared {
            Some(&**element)
        } else {
            None
        };
        Ok(Some(Place { steps, code, of, declared }))
    }

    /// Holds a term against a declared type. A range needs no floating point for that, if the term does not.
    pub(super) fn fit(&self, term: &Term, to: &Type) -> Typed<Fit> {
        let (facts, of) = (self.scope.kept(term)?, self.compared_type(term)?);
        if to.covers(&of) {
            return Ok(Fit::Always(self.value_as(term, to)?));
        }
        let (&Base::Whole(range), true) = (&to.base, of.base.is_number() && of.blank.is_none())
        else {
            let own = if to.base == Base::Number { &facts.of } else { &of };
            return Ok(self.shapes.narrow(self.value_as(term, own)?, own, to));
        };
        let (option, int) = match (facts.whole, self.division(term)?) {
            (Some(whole), _) => {
                let int = arithmetic_integer([whole.range, range]);
                if !whole.can_be_nan {
                    return Ok(Fit::Maybe(into_range(&self.whole(term, int)?, int, range)));
                }
                (self.whole_or_nan(term, int)?, int)
            }
            (None, Some((parts, rounding))) => self.quotient(parts, &rounding, Some(range))?,
            (None, None) => return Ok(self.shapes.narrow(self.number(term)?, &of, to)),
        };
        Ok(Fit::Maybe(atom!(
            "{option}.and_then(|value| {})",
            into_range(&atom!("value"), int, range).text
        )))
    }
}
