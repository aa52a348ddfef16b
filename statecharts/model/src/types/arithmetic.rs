//! The types of arithmetic: which of it stays within the whole numbers, and in what range.

use super::lattice::{Base, Type};
use super::ranges::Range;
use super::rules::{Facts, Scope, Typed, Whole};
use crate::subset::{Binary, MathFunction, Term, TermKind, Unary, text_to_number};

impl Base {
    /// Whether the values can be turned into numbers without reading a string at run time.
    pub(super) fn has_number(&self) -> bool {
        match self {
            Self::Choice(texts) => texts.iter().all(|text| text_to_number(text).is_some()),
            Self::Text | Self::Joined | Self::Array(..) => false,
            _ => true,
        }
    }
}

impl Scope<'_> {
    /// The facts of an operator or a function of `Math` that gives a number.
    pub(super) fn arithmetic(&self, term: &Term, parts: &[Facts]) -> Typed<Facts> {
        for (part, facts) in term.parts().into_iter().zip(parts) {
            if !facts.of.base.has_number() {
                let outside =
                    self.outside(part, format!("it is {}, and is used as a number", facts.of));
                return Err(
                    outside.with_hint("declare it as `number`, with `h:type` or `<h:input>`")
                );
            }
        }
        let bits = match &term.kind {
            TermKind::Unary(Unary::BitNot, _) => Some(Range::I32),
            TermKind::Binary(operator, _) if operator.is_bitwise() => {
                let range = |part: &Facts| part.whole.map(|whole| whole.range);
                Some(Range::bitwise(*operator, [range(&parts[0]), range(&parts[1])]))
            }
            _ => None,
        };
        if let Some(range) = bits {
            return Ok(Facts::after(parts, Base::Whole(range).into()));
        }
        let mut facts = Facts::after(parts, Base::Number.into());
        let (operands, whole) = match self.rounded_quotient(term)? {
            Some((operands, range)) => {
                (operands.to_vec(), Some(Whole { range, can_be_nan: false }))
            }
            None => (parts.to_vec(), whole(term, parts)),
        };
        facts.whole = whole;
        if let Some(range) = facts.range()
            && !(range.contains(0) && can_give_negative_zero(term, &operands))
        {
            facts.of = Type::from(Base::Whole(range));
        }
        Ok(facts)
    }

    /// For a term such as `Math.floor(a / b)` that can be worked out in integers: the facts of `a` and `b`, and its range.
    ///
    /// # Errors
    ///
    /// If an operand has no one type.
    pub fn rounded_quotient(&self, term: &Term) -> Typed<Option<([Facts; 2], Range)>> {
        let Some(parts) = term.as_rounded_quotient() else { return Ok(None) };
        // Without this test, each level of nested quotients would double the work.
        if parts
            .iter()
            .flat_map(Term::walk)
            .filter(|part| part.as_rounded_quotient().is_some())
            .count()
            > 4
        {
            return Ok(None);
        }
        let operands = [self.facts(&parts[0])?, self.facts(&parts[1])?];
        Ok(match operands.each_ref().map(Facts::range) {
            [Some(dividend), Some(divisor)] if dividend.is_dividend() && !divisor.contains(0) => {
                Some((operands, dividend.quotient(divisor)))
            }
            _ => None,
        })
    }
}

impl Term {
    /// The dividend and the divisor of a term such as `Math.floor(a / b)`.
    pub fn as_rounded_quotient(&self) -> Option<&[Self; 2]> {
        match &self.kind {
            TermKind::Math(function, parts) if function.is_rounding() => match &parts[0].kind {
                TermKind::Binary(Binary::Divide, parts) => Some(parts),
                _ => None,
            },
            _ => None,
        }
    }
}

fn whole(term: &Term, parts: &[Facts]) -> Option<Whole> {
    let operands: Vec<Whole> = parts.iter().map(|part| part.whole).collect::<Option<_>>()?;
    let mut can_be_nan = operands.iter().any(|operand| operand.can_be_nan);
    let first = operands[0].range;
    let range = match &term.kind {
        TermKind::Unary(Unary::Minus, _) => first.negated(),
        TermKind::Binary(operator, _) => {
            can_be_nan |= *operator == Binary::Remainder && operands[1].range.contains(0);
            first.arithmetic(*operator, operands[1].range)?
        }
        TermKind::Math(function, _) => {
            operands.iter().fold(first, |so_far, next| next.range.math(*function, so_far))
        }
        _ => first,
    };
    Some(Whole { range, can_be_nan })
}

fn can_give_negative_zero(term: &Term, operands: &[Facts]) -> bool {
    let has_sign = |operand: &Facts| operand.whole.is_none_or(|whole| whole.range.low < 0);
    let can_be_one = operands.iter().any(|operand| operand.of.base == Base::Number);
    match term.kind {
        TermKind::Math(MathFunction::Abs, _) => false,
        TermKind::Unary(Unary::Minus, _) => true,
        TermKind::Binary(Binary::Multiply | Binary::Remainder, _) => {
            can_be_one || operands.iter().any(has_sign)
        }
        _ if term.as_rounded_quotient().is_some() => can_be_one || operands.iter().any(has_sign),
        _ => can_be_one,
    }
}
