//! Terms as delays: a number and a unit, or one of some constants.

use harelay_engine::Time;
use harelay_model::computed_delay;
use harelay_model::subset::{Term, TermKind};
use harelay_model::types::{Base, Typed};

use super::context::Context;
use crate::types::convert::is_optional;
use crate::types::expr::{Expr, atom};
use crate::writer::duration;

const NO_DURATION: &str = "is not a duration";

impl Context<'_> {
    /// A term as a `Duration`.
    pub(super) fn delay(&self, term: &Term) -> Typed<Expr> {
        let facts = self.scope.facts(term)?;
        if let Some(failing) = self.failing(term, &facts)? {
            return Ok(failing);
        }
        match (&term.kind, &facts.of.base) {
            (TermKind::Conditional(parts), _) => Ok(Expr::choose(
                &self.truth(&parts[0])?,
                &self.delay(&parts[1])?,
                &self.delay(&parts[2])?,
            )),
            (_, Base::Choice(_) | Base::Nothing) => self.for_each_name(term, |text| {
                Ok(match computed_delay(text) {
                    Ok(time) => atom!("{}", duration(time)),
                    Err(_) => self.throw(term, NO_DURATION),
                })
            }),
            (TermKind::Binary(_, parts), Base::Joined) => self.count_and_unit(term, parts),
            _ => Err(self.no_delay(term)),
        }
    }

    fn count_and_unit(&self, term: &Term, [count, unit]: &[Term; 2]) -> Typed<Expr> {
        let is_empty = |term: &Term| {
            self.scope
                .facts(term)
                .is_ok_and(|facts| facts.constant_text().is_some_and(|text| text.trim().is_empty()))
        };
        // A template begins with an empty string, and so does a sum that is to be a string from the start.
        let count = match &count.kind {
            TermKind::Binary(_, parts)
                if is_empty(&parts[0]) && self.scope.type_of(count)?.base == Base::Joined =>
            {
                &parts[1]
            }
            _ => count,
        };
        let (of, unit) = (self.scope.type_of(count)?, self.scope.facts(unit)?);
        let Some(unit) = unit.constant_text() else { return Err(self.no_delay(term)) };
        let is_word = unit.trim_start().starts_with(char::is_alphabetic);
        let (Ok(one), true) = (format!("1{unit}").parse::<Time>(), is_word && of.base.is_number())
        else {
            return Err(self.no_delay(term));
        };
        let of = self.compared_type(count)?;
        let mut value = self.value_as(count, &of)?;
        if is_optional(&of) {
            value = self.or_throw(&value, term, NO_DURATION);
        }
        let delay = match of.base {
            Base::Number => atom!("text::delay({}, {})", value.text, one.as_nanos()),
            _ => atom!("text::whole_delay({value} as i64, {})", one.as_nanos()),
        };
        Ok(self.or_throw(&delay, term, NO_DURATION))
    }

    fn no_delay(&self, term: &Term) -> harelay_model::subset::Outside {
        let outside = self.scope.outside(
            term,
            "it is a delay, and is neither a number with a unit nor one of some constants",
        );
        outside.with_hint(
            "write it as `count + 'ms'`, or declare its strings, as in `h:type=\"'1s' | '5s'\"`",
        )
    }

    /// A `match` with a `result` for each string that a name or a delay can be. A blank value fails.
    pub(super) fn for_each_name(
        &self,
        term: &Term,
        result: impl Fn(&str) -> Typed<Expr>,
    ) -> Typed<Expr> {
        let of = self.scope.kept(term)?.of;
        let mut value = self.value(term)?;
        let texts = match &of.base {
            Base::Choice(texts) => texts,
            Base::Nothing => return Ok(value.then(self.throw(term, "is not a string"))),
            _ => {
                let outside =
                    self.scope.outside(term, "it is a name, and is not one of some constants");
                return Err(outside.with_hint(
                    "declare its strings, with `h:type=\"'a' | 'b'\"` or an `<h:input>`",
                ));
            }
        };
        if of.blank.is_some() {
            value = self.or_throw(&value, term, "is not a string");
        }
        let results: Vec<Expr> = texts.iter().map(|text| result(text)).collect::<Typed<_>>()?;
        Ok(self.shapes.for_each_text(value, texts, |text| {
            results[texts.get_index_of(text).unwrap_or(0)].clone()
        }))
    }
}
