//! The types of expressions.

use harelay_source::Span;

use super::{Checker, Context};
use crate::code;
use crate::modelica::program::{Expr, Form, Type};
use crate::modelica::syntax::{self};
use crate::modelica::{Operator, Value, with_stack};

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
