//! Expressions, by precedence climbing.

use harelay_source::Span;

use super::{DEEPEST, Parsed, Parser};
use crate::code;
use crate::modelica::syntax::{Call, Expr, Form, Name, OPERATORS, Operator};
use crate::modelica::token::{Kind, Token, unquoted};

/// The precedences of `not` and of a sign, among those of [`OPERATORS`].
const NOT: u8 = 3;
const SIGN: u8 = 7;

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operation(0)
    }

    /// Parses an operand, and the operations on it whose operators are tighter than `floor`.
    fn operation(&mut self, floor: u8) -> Parsed<Expr> {
        let start = self.peek().span;
        let mut left = self.nested(Self::operand)?;
        while let Some((operator, _, precedence)) =
            OPERATORS.into_iter().find(|(_, sign, _)| self.is_at(sign))
            && precedence > floor
        {
            self.advance();
            let right = self.operation(precedence)?;
            if operator == Operator::Power && self.is_at("^") {
                let error = code::SYNTAX.error("`a ^ b ^ c` needs brackets");
                return Err(self.fail(self.peek().span, error));
            }
            left = self.finish(start, Form::Binary(operator, Box::new([left, right])))?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let Token { kind, text, span } = self.peek();
        let is_opening = ["-", "+", "not", "(", "if", "true", "false", "null"].contains(&text);
        if !is_opening && !matches!(kind, Kind::Number | Kind::Text) {
            if kind != Kind::Word {
                return Err(self.expected("a value"));
            }
            let name = self.name()?;
            return if self.is_at("(") {
                self.call(name)
            } else {
                self.finish(span, Form::Name(name))
            };
        }
        self.advance();
        let form = match text {
            "-" => Form::Negate(Box::new(self.operation(SIGN)?)),
            "+" => return self.operation(SIGN),
            "not" => Form::Not(Box::new(self.operation(NOT)?)),
            "(" => {
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(Expr { span: self.since(span), ..inner });
            }
            "if" => return self.conditional(span),
            "true" | "false" => Form::Boolean(text == "true"),
            "null" => Form::Null,
            _ if kind == Kind::Text => Form::Text(unquoted(text)),
            _ => match (text.parse(), text.parse::<f64>()) {
                (Ok(whole), _) => Form::Integer(whole),
                (_, Ok(real)) if real.is_finite() => Form::Real(real),
                _ => {
                    return Err(
                        self.fail(span, code::INVALID_VALUE.error("this number is too large"))
                    );
                }
            },
        };
        self.finish(span, form)
    }

    /// Parses what follows an `if` or an `elseif`.
    fn conditional(&mut self, start: Span) -> Parsed<Expr> {
        let condition = self.expression()?;
        self.expect("then")?;
        let (chosen, next) = (self.expression()?, self.peek().span);
        let otherwise = if self.eat("elseif") {
            self.nested(|parser| parser.conditional(next))?
        } else {
            self.expect("else")?;
            self.expression()?
        };
        self.finish(start, Form::If(Box::new([condition, chosen, otherwise])))
    }

    /// Parses the arguments after a name, and any fields that are taken of the result.
    pub(super) fn call(&mut self, name: Name) -> Parsed<Expr> {
        let start = name.span();
        let mut call = Call { name, arguments: Vec::new(), named: Vec::new() };
        self.expect("(")?;
        while !self.eat(")") {
            if call.arguments.len() + call.named.len() > 0 && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            if self.ahead(1).text == "=" || !call.named.is_empty() {
                call.named.push(self.modifier()?);
            } else {
                call.arguments.push(self.expression()?);
            }
        }
        let mut result = self.finish(start, Form::Call(call))?;
        while self.eat(".") {
            let field = self.word()?;
            result = self.finish(start, Form::Field(Box::new(result), field))?;
        }
        Ok(result)
    }

    /// The expression that began at `start` and has just ended.
    fn finish(&mut self, start: Span, form: Form) -> Parsed<Expr> {
        let tallest = |operands: &[Expr]| operands.iter().map(|own| own.height).max().unwrap_or(0);
        let below = match &form {
            Form::Call(call) => call
                .named
                .iter()
                .map(|own| own.value.height)
                .fold(tallest(&call.arguments), usize::max),
            Form::Field(inner, _) | Form::Negate(inner) | Form::Not(inner) => inner.height,
            Form::Binary(_, operands) => tallest(&**operands),
            Form::If(operands) => tallest(&**operands),
            _ => 0,
        };
        if below == DEEPEST {
            return Err(self.too_deep());
        }
        Ok(Expr { form, span: self.since(start), height: below + 1 })
    }
}
