//! Terms as numbers: in integers where the ranges allow, and else in floating point.

use harelay_model::subset::{Binary, MathFunction, Term, TermKind, Unary};
use harelay_model::types::{Base, Facts, Range, Type, Typed};

use super::context::Context;
use super::values::is_computed;
use crate::types::expr::{Expr, atom, compound, list};
use crate::types::shapes::{arithmetic_integer, integer};

impl Context<'_> {
    /// A term as an `f64`.
    pub(super) fn number(&self, term: &Term) -> Typed<Expr> {
        let facts = self.scope.kept(term)?;
        if let Some(failing) = self.failing(term, &facts)? {
            return Ok(failing);
        }
        Ok(match &term.kind {
            TermKind::Number(number) => Expr::float(*number),
            TermKind::Conditional(parts) => Expr::choose(
                &self.truth(&parts[0])?,
                &self.number(&parts[1])?,
                &self.number(&parts[2])?,
            ),
            _ if !is_computed(term) || !facts.of.base.is_number() => {
                self.check_plain(term, &facts.of)?;
                self.shapes.to_number(self.part_as(term, &facts.of)?, &facts.of)
            }
            _ if facts.of.base != Base::Number => {
                let int = arithmetic_integer(facts.range());
                self.whole(term, int)?.cast(int, "f64")
            }
            TermKind::Unary(Unary::Minus, operand) => compound!("-{}", self.number(operand)?),
            TermKind::Binary(operator, parts) => {
                let [left, right] = [self.number(&parts[0])?, self.number(&parts[1])?];
                match operator {
                    Binary::Remainder => atom!("numbers::remainder({}, {})", left.text, right.text),
                    _ => compound!("{left} {} {right}", sign(*operator)),
                }
            }
            TermKind::Math(function, parts) => {
                let path = if *function == MathFunction::Abs { "f64" } else { "numbers" };
                apply(
                    path,
                    *function,
                    parts.iter().map(|part| self.number(part)).collect::<Typed<_>>()?,
                )
            }
            _ => self.number(term.parts()[0])?,
        })
    }

    /// An object with a field `toString` cannot be made a number or a string.
    pub(super) fn check_plain(&self, term: &Term, of: &Type) -> Typed<()> {
        match of.has(
            &|part| matches!(&part.base, Base::Record(fields) if fields.contains_key("toString")),
        ) {
            true => Err(self
                .scope
                .outside(term, "it has a field `toString`, and is used as a plain value")),
            false => Ok(()),
        }
    }

    /// A term that is whole or `NaN`, as an `Option` of a type `int` that holds its range.
    pub(super) fn whole_or_nan(&self, term: &Term, int: &str) -> Typed<Expr> {
        let facts = self.scope.kept(term)?;
        if facts.range().is_some() || facts.of.is_never() {
            return Ok(self.whole(term, int)?.some());
        }
        if let TermKind::Conditional(parts) = &term.kind {
            let [yes, no] =
                [self.whole_or_nan(&parts[1], int)?, self.whole_or_nan(&parts[2], int)?];
            return Ok(Expr::choose(&self.truth(&parts[0])?, &yes, &no));
        }
        if !is_computed(term) {
            return Ok(match facts.of.base {
                Base::Nothing => self.value(term)?.then(atom!("None::<{int}>")),
                _ => self.value(term)?.map(|value| value.cast(own_integer(&facts.of), int)),
            });
        }
        let (own, divisor) = self.integer_for(term, &facts)?;
        let options = term.parts().into_iter().map(|part| self.whole_or_nan(part, own));
        let options: Vec<Expr> = options.collect::<Typed<_>>()?;
        let operands: Vec<Expr> = (0..options.len()).map(|nth| atom!("operand_{nth}")).collect();
        let patterns = list(operands.iter().cloned().map(Expr::some));
        let guard =
            if divisor.is_some_and(|range| range.contains(0)) { " if operand_1 != 0" } else { "" };
        let result = operate(term, operands, own, divisor).cast(own, int).some();
        Ok(compound!(
            "match ({},) {{ ({patterns},){guard} => {result}, _ => None }}",
            list(options)
        ))
    }

    /// A term that is surely whole, in a type `int` that holds its range.
    pub(super) fn whole(&self, term: &Term, int: &str) -> Typed<Expr> {
        let facts = self.scope.kept(term)?;
        if let Some(failing) = self.failing(term, &facts)? {
            return Ok(failing);
        }
        if let Some(only) =
            facts.range().filter(|range| range.low == range.high && facts.is_inert())
        {
            return Ok(Expr::integer(only.low, int));
        }
        let (result, own) = match &term.kind {
            TermKind::Conditional(parts) => {
                let [yes, no] = [self.whole(&parts[1], int)?, self.whole(&parts[2], int)?];
                (Expr::choose(&self.truth(&parts[0])?, &yes, &no), int)
            }
            // `null` counts as zero.
            _ if facts.of.base == Base::Nothing => {
                (self.value(term)?.then(Expr::integer(0, int)), int)
            }
            _ if facts.of.blank.is_some() => {
                (atom!("{}.unwrap_or_default()", self.value(term)?), own_integer(&facts.of))
            }
            _ if !is_computed(term) || facts.of.base == Base::Bool => {
                (self.value(term)?, own_integer(&facts.of))
            }
            TermKind::Unary(Unary::BitNot, operand) => {
                (compound!("!{}", self.bits(operand)?), "i32")
            }
            TermKind::Binary(operator, parts) if operator.is_bitwise() => {
                self.bitwise(*operator, parts)?
            }
            _ => match (self.scope.rounded_quotient(term)?, self.division(term)?) {
                (Some(_), Some((parts, rounding))) => {
                    let (quotient, own) = self.quotient(parts, &rounding, None)?;
                    (atom!("{quotient}.unwrap_or(0)"), own)
                }
                _ => {
                    let (own, divisor) = self.integer_for(term, &facts)?;
                    let operands = term.parts().into_iter().map(|part| self.whole(part, own));
                    (operate(term, operands.collect::<Typed<_>>()?, own, divisor), own)
                }
            },
        };
        Ok(result.cast(own, int))
    }

    /// The integer type for an operator or a function, and for `%` the range of its divisor.
    fn integer_for(&self, term: &Term, facts: &Facts) -> Typed<(&'static str, Option<Range>)> {
        let mut ranges: Vec<Range> = Vec::from_iter(facts.whole.map(|whole| whole.range));
        for part in term.parts() {
            ranges.extend(self.scope.facts(part)?.whole.map(|whole| whole.range));
        }
        let is_remainder = matches!(term.kind, TermKind::Binary(Binary::Remainder, _));
        let divisor = ranges.last().copied().filter(|_| is_remainder);
        Ok((arithmetic_integer(ranges), divisor))
    }

    /// The operands of a division of whole numbers, and how its quotient is rounded.
    pub(super) fn division<'t>(&self, term: &'t Term) -> Typed<Option<(&'t [Term; 2], String)>> {
        let (parts, rounding) = match (&term.kind, term.as_rounded_quotient()) {
            (TermKind::Math(function, _), Some(parts)) => (parts, format!("{function:?}")),
            (TermKind::Binary(Binary::Divide, parts), _) => (&**parts, "Exact".to_owned()),
            _ => return Ok(None),
        };
        let [dividend, divisor] =
            [self.scope.facts(&parts[0])?.range(), self.scope.facts(&parts[1])?.range()];
        Ok((dividend.is_some_and(Range::is_dividend) && divisor.is_some())
            .then_some((parts, rounding)))
    }

    /// The quotient of two terms that are surely whole, as an `Option`, and its Rust type, which holds `also`.
    pub(super) fn quotient(
        &self,
        parts: &[Term; 2],
        rounding: &str,
        also: Option<Range>,
    ) -> Typed<(Expr, &'static str)> {
        let [dividend, divisor] =
            [self.scope.facts(&parts[0])?.range(), self.scope.facts(&parts[1])?.range()];
        let result = dividend.zip(divisor).map(|(dividend, divisor)| dividend.quotient(divisor));
        let int = arithmetic_integer([dividend, divisor, result, also].into_iter().flatten());
        let [left, right] = [self.whole(&parts[0], int)?.text, self.whole(&parts[1], int)?.text];
        Ok((atom!("{int}::quotient({left}, {right}, Rounding::{rounding})"), int))
    }

    fn bitwise(&self, operator: Binary, parts: &[Term; 2]) -> Typed<(Expr, &'static str)> {
        let [left, right] = [self.bits(&parts[0])?, self.bits(&parts[1])?];
        Ok(match operator {
            Binary::ShiftLeft => (atom!("i32::wrapping_shl({}, {right} as u32)", left.text), "i32"),
            Binary::ShiftRight => {
                (atom!("i32::wrapping_shr({}, {right} as u32)", left.text), "i32")
            }
            Binary::ShiftRightUnsigned => {
                (atom!("u32::wrapping_shr({left} as u32, {right} as u32)"), "u32")
            }
            _ => (compound!("{left} {} {right}", sign(operator)), "i32"),
        })
    }

    /// A term as the `i32` that the bitwise operators take it for.
    fn bits(&self, term: &Term) -> Typed<Expr> {
        let Some(whole) = self.scope.facts(term)?.whole else {
            return Ok(atom!("numbers::to_int32({})", self.number(term)?.text));
        };
        let int = arithmetic_integer([whole.range]);
        let value = match whole.can_be_nan {
            true => atom!("{}.unwrap_or(0)", self.whole_or_nan(term, int)?),
            false => self.whole(term, int)?,
        };
        Ok(value.cast(int, "i32"))
    }
}

/// The Rust type of a whole number or a truth, apart from any blank.
fn own_integer(of: &Type) -> &'static str {
    if let Base::Whole(range) = of.base { integer(range) } else { "bool" }
}

/// The operator or the function of a term, on operands of the type `int`.
fn operate(term: &Term, mut operands: Vec<Expr>, int: &str, divisor: Option<Range>) -> Expr {
    match (&term.kind, &operands[..]) {
        (TermKind::Unary(Unary::Minus, _), [operand]) => compound!("-{operand}"),
        (_, [left, right]) if divisor.is_some_and(|range| range.low <= 0) => {
            atom!("{int}::wrapping_rem({}, {})", left.text, right.text)
        }
        (TermKind::Binary(operator, _), [left, right]) => {
            compound!("{left} {} {right}", sign(*operator))
        }
        (TermKind::Math(MathFunction::Sign, _), [operand]) => {
            atom!("{int}::signum({})", operand.text)
        }
        (TermKind::Math(function, _), _) if !function.is_rounding() => {
            apply(int, *function, operands)
        }
        _ => operands.remove(0),
    }
}

/// A call of the function of that name at `path`. `min` and `max` take two at a time.
fn apply(path: &str, function: MathFunction, operands: Vec<Expr>) -> Expr {
    let name = format!("{function:?}").to_lowercase();
    let all = operands
        .into_iter()
        .reduce(|left, right| atom!("{path}::{name}({}, {})", left.text, right.text));
    let all = all.expect("a function of `Math` has an argument");
    match function {
        MathFunction::Min | MathFunction::Max => all,
        _ => atom!("{path}::{name}({})", all.text),
    }
}

/// Rust's sign for an operator.
pub(super) fn sign(operator: Binary) -> &'static str {
    match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Remainder => "%",
        Binary::BitAnd => "&",
        Binary::BitOr => "|",
        Binary::BitXor => "^",
        Binary::ShiftLeft => "<<",
        Binary::ShiftRight | Binary::ShiftRightUnsigned => ">>",
        Binary::Less => "<",
        Binary::LessOrEqual => "<=",
        Binary::Greater => ">",
        Binary::GreaterOrEqual => ">=",
        Binary::Equal | Binary::StrictlyEqual => "==",
        Binary::NotEqual | Binary::NotStrictlyEqual => "!=",
    }
}
