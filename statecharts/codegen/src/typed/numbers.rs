//! Terms as numbers: in integers where the ranges allow, and else in floating point.

use harelay_model::subset::{Binary, MathFunction, Term, TermKind, Unary};
use harelay_model::types::{Base, Blank, Facts, Range, Type, Typed};

use super::context::Context;
use super::expr::{Expr, atom, compound};
use super::shapes::{arithmetic_integer, integer};
use super::values::is_computed;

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

    /// A term that is [`Whole`](harelay_model::types::Whole), as an `Option` of the type `int`, in which `NaN` is `None`.
    pub(super) fn whole_or_nan(&self, term: &Term, int: &str) -> Typed<Expr> {
        let whole = self.whole(term, int)?;
        Ok(match self.scope.facts(term)?.range() {
            Some(_) => whole.some(),
            None => atom!("(|| Some::<{int}>({}))()", whole.text),
        })
    }

    /// A term that is [`Whole`](harelay_model::types::Whole), in a type `int` that holds its range. It has a `?` for `NaN`.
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
        if let TermKind::Conditional(parts) = &term.kind {
            let [yes, no] = [self.whole(&parts[1], int)?, self.whole(&parts[2], int)?];
            return Ok(Expr::choose(&self.truth(&parts[0])?, &yes, &no));
        }
        if !is_computed(term) || facts.of.base == Base::Bool {
            let value = self.value(term)?;
            let own = if let Base::Whole(range) = facts.of.base { integer(range) } else { "bool" };
            return Ok(match (&facts.of.base, facts.of.blank) {
                (Base::Nothing, Some(Blank::Undefined)) => atom!("None::<{int}>?"),
                (Base::Nothing, _) => value.then(Expr::integer(0, int)),
                (_, Some(Blank::Undefined)) => atom!("{value}?").cast(own, int),
                (_, Some(Blank::Null)) => atom!("{value}.unwrap_or_default()").cast(own, int),
                (_, None) => value.cast(own, int),
            });
        }
        let (result, own) = self.operation(term, &facts)?;
        Ok(result.cast(own, int))
    }

    /// The result of an operator or a function on whole numbers, and its Rust type.
    fn operation(&self, term: &Term, facts: &Facts) -> Typed<(Expr, &'static str)> {
        match &term.kind {
            TermKind::Unary(Unary::BitNot, operand) => {
                return Ok((compound!("!{}", self.bits(operand)?), "i32"));
            }
            TermKind::Binary(operator, parts) if operator.is_bitwise() => {
                return self.bitwise(*operator, parts);
            }
            TermKind::Math(function, _) if self.scope.rounded_quotient(term)?.is_some() => {
                let parts =
                    term.as_rounded_quotient().into_iter().flatten().collect::<Vec<&Term>>();
                let (quotient, int) =
                    self.quotient([parts[0], parts[1]], &format!("{function:?}"), None)?;
                return Ok((atom!("{quotient}.unwrap_or(0)"), int));
            }
            _ => {}
        }
        let mut ranges: Vec<Range> = Vec::new();
        for part in term.parts() {
            ranges.extend(self.scope.facts(part)?.whole.map(|whole| whole.range));
        }
        let int =
            arithmetic_integer(ranges.iter().copied().chain(facts.whole.map(|whole| whole.range)));
        let mut operands: Vec<Expr> =
            term.parts().into_iter().map(|part| self.whole(part, int)).collect::<Typed<_>>()?;
        let result = match (&term.kind, &operands[..]) {
            (TermKind::Unary(Unary::Minus, _), [operand]) => compound!("-{operand}"),
            (TermKind::Binary(Binary::Remainder, _), [left, right]) if ranges[1].low <= 0 => {
                let divisor = match ranges[1].contains(0) {
                    true => atom!("Some({}).filter(|divisor| *divisor != 0)?", right.text),
                    false => right.clone(),
                };
                atom!("{int}::wrapping_rem({}, {})", left.text, divisor.text)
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
        };
        Ok((result, int))
    }

    /// The quotient of two terms that are surely whole, as an `Option`, and its Rust type, which holds `also`.
    pub(super) fn quotient(
        &self,
        parts: [&Term; 2],
        rounding: &str,
        also: Option<Range>,
    ) -> Typed<(Expr, &'static str)> {
        let [dividend, divisor] =
            [self.scope.facts(parts[0])?.range(), self.scope.facts(parts[1])?.range()];
        let result = dividend.zip(divisor).map(|(dividend, divisor)| dividend.quotient(divisor));
        let int = arithmetic_integer([dividend, divisor, result, also].into_iter().flatten());
        let [left, right] = [self.whole(parts[0], int)?.text, self.whole(parts[1], int)?.text];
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
