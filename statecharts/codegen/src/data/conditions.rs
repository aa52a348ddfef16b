//! Terms as conditions: truth, logic and comparisons.

use harelay_model::subset::{Binary, Term, TermKind, Unary};
use harelay_model::types::{Base, Range, Type, Typed};

use super::context::Context;
use super::numbers::sign;
use crate::types::convert::is_optional;
use crate::types::expr::{Expr, atom, compound};
use crate::types::shapes::{arithmetic_integer, integer};

impl Context<'_> {
    /// Whether a term is true, as a `bool`.
    pub(super) fn truth(&self, term: &Term) -> Typed<Expr> {
        if let Some(failing) = self.failing(term, &self.scope.condition(term)?)? {
            return Ok(failing);
        }
        Ok(match &term.kind {
            TermKind::Bool(truth) => atom!("{truth}"),
            TermKind::In(Some(state)) if !self.unit.chart[*state].kind.is_history() => {
                atom!("self.run.is_in({})", self.unit.names.state(*state))
            }
            TermKind::In(_) => atom!("false"),
            TermKind::Unary(Unary::Not, operand) => compound!("!{}", self.truth(operand)?),
            TermKind::And(parts) => {
                compound!("{} && {}", self.truth(&parts[0])?, self.truth(&parts[1])?)
            }
            TermKind::Or(parts) => {
                compound!("{} || {}", self.truth(&parts[0])?, self.truth(&parts[1])?)
            }
            TermKind::Conditional(parts) => Expr::choose(
                &self.truth(&parts[0])?,
                &self.truth(&parts[1])?,
                &self.truth(&parts[2])?,
            ),
            TermKind::Binary(operator, parts) if operator.is_comparison() => {
                self.comparison(*operator, parts)?
            }
            _ => match self.scope.facts(term)?.whole {
                Some(whole)
                    if self.scope.type_of(term)?.base == Base::Number && whole.can_be_nan =>
                {
                    let value = self.whole_or_nan(term, arithmetic_integer([whole.range]))?;
                    compound!("{value}.unwrap_or(0) != 0")
                }
                _ => {
                    let of = self.compared_type(term)?;
                    self.shapes.to_truth(self.part_as(term, &of)?, &of)
                }
            },
        })
    }

    /// A term's type where `-0` counts as `0`.
    pub(super) fn compared_type(&self, term: &Term) -> Typed<Type> {
        let facts = self.scope.kept(term)?;
        Ok(match facts.range() {
            Some(range) if facts.of == Base::Number.into() => Base::Whole(range).into(),
            _ => facts.of,
        })
    }

    fn comparison(&self, operator: Binary, parts: &[Term; 2]) -> Typed<Expr> {
        let [left, right] = [self.compared_type(&parts[0])?, self.compared_type(&parts[1])?];
        let is_plain = |of: &Type| of.blank.is_none() && of.base.is_number();
        if operator.is_equality() && !(is_plain(&left) && is_plain(&right)) {
            return self.equality(operator, parts, [left, right]);
        }
        if left.base.is_text() && right.base.is_text() {
            let text = |term: &Term| {
                Ok(atom!("{}.encode_utf16()", self.value_as(term, &Base::Text.into())?))
            };
            return Ok(compound!(
                "{}.cmp({}) {} core::cmp::Ordering::Equal",
                text(&parts[0])?,
                text(&parts[1])?,
                sign(operator)
            ));
        }
        let (Some(own), Some(theirs)) =
            (self.scope.facts(&parts[0])?.whole, self.scope.facts(&parts[1])?.whole)
        else {
            return Ok(compound!(
                "{} {} {}",
                self.number(&parts[0])?,
                sign(operator),
                self.number(&parts[1])?
            ));
        };
        let int = arithmetic_integer([own.range, theirs.range]);
        if !own.can_be_nan && !theirs.can_be_nan {
            return Ok(compound!(
                "{} {} {}",
                self.whole(&parts[0], int)?,
                sign(operator),
                self.whole(&parts[1], int)?
            ));
        }
        let [left, right] =
            [self.whole_or_nan(&parts[0], int)?, self.whole_or_nan(&parts[1], int)?];
        let method = if is_negated(operator) { "is_none_or" } else { "is_some_and" };
        Ok(atom!(
            "{left}.zip({}).{method}(|(left, right)| left {} right)",
            right.text,
            sign(operator)
        ))
    }

    /// `==` or one of its kin, on values that are not both just numbers.
    fn equality(&self, operator: Binary, parts: &[Term; 2], mut types: [Type; 2]) -> Typed<Expr> {
        let is_strict = matches!(operator, Binary::StrictlyEqual | Binary::NotStrictlyEqual);
        for (own, other) in [(0, 1), (1, 0)] {
            if !is_strict && types[own].base.is_object() && types[other].base != Base::Nothing {
                self.check_plain(&parts[own], &types[own])?;
            }
            // A constant is written in the type of the other side, which spares a comparison of strings.
            if types[own].base.is_text()
                && types[other].covers(&types[own])
                && types[own].blank.is_none()
            {
                types[own] = types[other].present();
            }
        }
        let [own, theirs] = &types;
        let [left, right] = [self.part_as(&parts[0], own)?, self.part_as(&parts[1], theirs)?];
        let are_blanks_equal = !is_strict || own.blank == theirs.blank;
        let equal = match types.each_ref().map(|of| (of.blank.is_some(), is_optional(of))) {
            [(false, _), (false, _)] => self.same(left, &own.base, right, &theirs.base, is_strict),
            [(true, true), (true, false)] if are_blanks_equal && right.text == "()" => {
                atom!("{left}.is_none()")
            }
            _ => {
                let mut arms = String::new();
                if own.base != Base::Nothing && theirs.base != Base::Nothing {
                    let same = self.same(
                        atom!("left"),
                        &own.base,
                        atom!("right"),
                        &theirs.base,
                        is_strict,
                    );
                    arms += &format!(
                        "({}, {}) => {}, ",
                        present("left", own),
                        present("right", theirs),
                        same.text
                    );
                }
                if own.blank.is_some() && theirs.blank.is_some() && are_blanks_equal {
                    arms += &format!("({}, {}) => true, ", blank(own), blank(theirs));
                }
                compound!("match ({}, {}) {{ {arms}_ => false }}", left.text, right.text)
            }
        };
        Ok(if is_negated(operator) { compound!("!{equal}") } else { equal })
    }

    /// Whether two values that are not blank are equal.
    fn same(&self, left: Expr, own: &Base, right: Expr, theirs: &Base, is_strict: bool) -> Expr {
        let shapes = self.shapes;
        let range = |base: &Base| match base {
            Base::Whole(range) => Some((*range, integer(*range))),
            Base::Bool => Some((Range { low: 0, high: 1 }, "bool")),
            _ => None,
        };
        if own == theirs {
            return compound!("{left} == {right}");
        }
        if own.is_text() && theirs.is_text() {
            return compound!("{} == {}", shapes.as_str(left, own), shapes.as_str(right, theirs));
        }
        if is_strict && !(own.is_number() && theirs.is_number()) {
            return left.then(right.then(atom!("false")));
        }
        if let (Some(own), Some(theirs)) = (range(own), range(theirs)) {
            let int = arithmetic_integer([own.0, theirs.0]);
            return compound!("{} == {}", left.cast(own.1, int), right.cast(theirs.1, int));
        }
        compound!(
            "{} == {}",
            shapes.to_number(left, &own.clone().into()),
            shapes.to_number(right, &theirs.clone().into())
        )
    }
}

fn is_negated(operator: Binary) -> bool {
    matches!(operator, Binary::NotEqual | Binary::NotStrictlyEqual)
}

/// The pattern that gives a name to a value that is not blank.
fn present(name: &str, of: &Type) -> String {
    if of.blank.is_some() { format!("Some({name})") } else { name.to_owned() }
}

/// The pattern for the blank value of a type.
fn blank(of: &Type) -> &'static str {
    if is_optional(of) { "None" } else { "()" }
}
