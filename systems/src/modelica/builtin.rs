//! The functions that need no declaration, and those that the host binds.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde_json::Value as Json;

use super::Value;
use super::operators::{OVERFLOW, order, real};
use super::program::{Program, Type};
use crate::expression::{Dice, Distribution};

type Callback = dyn Fn(&[Json]) -> Result<Json, String> + Send + Sync;

/// The body of a function that a model declares without one.
#[derive(Clone)]
pub(crate) struct HostFunction(pub(crate) Arc<Callback>);

pub(crate) type HostFunctions = HashMap<String, HostFunction>;

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HostFunction")
    }
}

/// A built-in function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Builtin(&'static Definition);

#[derive(Debug)]
struct Definition {
    name: &'static str,
    arguments: usize,
    rule: Rule,
    /// The function in the expressions of systems, with `A`, `B` and `C` for its arguments.
    as_signal: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    /// From reals to a real.
    Real(fn(f64, f64) -> f64),
    /// From a real to an integer.
    Whole(fn(f64) -> f64),
    /// From integers to an integer, and else from reals to a real.
    Either(fn(i64, i64) -> Option<i64>, fn(f64, f64) -> f64),
    /// The first argument if it is in this order to the second, and else the second.
    Choose(std::cmp::Ordering),
    Draw(Distribution),
    Length,
    Text,
    /// The position of an enumeration's literal, from 1.
    Ordinal,
}

const fn define(
    name: &'static str,
    arguments: usize,
    rule: Rule,
    signal: &'static str,
) -> Definition {
    Definition {
        name,
        arguments,
        rule,
        as_signal: if signal.is_empty() { None } else { Some(signal) },
    }
}

#[rustfmt::skip]
static BUILTINS: [Definition; 34] = [
    define("abs", 1, Rule::Either(|a, _| a.checked_abs(), |a, _| a.abs()), "abs(A)"),
    define("sign", 1, Rule::Whole(|a| if a == 0.0 { 0.0 } else { a.signum() }), "sign(A)"),
    define("min", 2, Rule::Choose(std::cmp::Ordering::Less), "min(A, B)"),
    define("max", 2, Rule::Choose(std::cmp::Ordering::Greater), "max(A, B)"),
    define("integer", 1, Rule::Whole(f64::floor), "floor(A)"),
    define("floor", 1, Rule::Real(|a, _| a.floor()), "floor(A)"),
    define("ceil", 1, Rule::Real(|a, _| a.ceil()), "(-floor(-(A)))"),
    define("div", 2, Rule::Either(i64::checked_div, |a, b| (a / b).trunc()), "(sign((A) / (B)) * floor(abs((A) / (B))))"),
    define("mod", 2, Rule::Either(modulo, |a, b| a - (a / b).floor() * b), "((A) % (B))"),
    define("rem", 2, Rule::Either(i64::checked_rem, |a, b| a % b), "(sign(A) * (abs(A) % abs(B)))"),
    define("sqrt", 1, Rule::Real(|a, _| a.sqrt()), "sqrt(A)"),
    define("exp", 1, Rule::Real(|a, _| a.exp()), "exp(A)"),
    define("log", 1, Rule::Real(|a, _| a.ln()), "ln(A)"),
    define("log10", 1, Rule::Real(|a, _| a.log10()), "(ln(A) / ln(10))"),
    define("sin", 1, Rule::Real(|a, _| a.sin()), "sin(A)"),
    define("cos", 1, Rule::Real(|a, _| a.cos()), "cos(A)"),
    define("tan", 1, Rule::Real(|a, _| a.tan()), "tan(A)"),
    define("asin", 1, Rule::Real(|a, _| a.asin()), "asin(A)"),
    define("acos", 1, Rule::Real(|a, _| a.acos()), "acos(A)"),
    define("atan", 1, Rule::Real(|a, _| a.atan()), "atan(A)"),
    define("atan2", 2, Rule::Real(f64::atan2), "atan2(A, B)"),
    define("sinh", 1, Rule::Real(|a, _| a.sinh()), "((exp(A) - exp(-(A))) / 2)"),
    define("cosh", 1, Rule::Real(|a, _| a.cosh()), "((exp(A) + exp(-(A))) / 2)"),
    define("tanh", 1, Rule::Real(|a, _| a.tanh()), "tanh(A)"),
    define("randint", 2, Rule::Draw(Distribution::Integer), "integer(A, B)"),
    define("random", 0, Rule::Draw(Distribution::Uniform), "uniform(0, 1)"),
    define("uniform", 2, Rule::Draw(Distribution::Uniform), "uniform(A, B)"),
    define("exponential", 1, Rule::Draw(Distribution::Exponential), "exponential(A)"),
    define("normal", 2, Rule::Draw(Distribution::Normal), "normal(A, B)"),
    define("gauss", 2, Rule::Draw(Distribution::Normal), "normal(A, B)"),
    define("triangular", 3, Rule::Draw(Distribution::Triangular), "triangular(A, B, C)"),
    define("len", 1, Rule::Length, ""),
    define("String", 1, Rule::Text, ""),
    define("Integer", 1, Rule::Ordinal, "(A)"),
];

/// The remainder that has the sign of the divisor.
fn modulo(a: i64, b: i64) -> Option<i64> {
    let rest = a.checked_rem(b)?;
    Some(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
}

impl Builtin {
    pub(super) fn named(name: &str) -> Option<Self> {
        BUILTINS.iter().find(|own| own.name == name).map(Self)
    }

    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|own| own.name)
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.name
    }

    pub(super) fn arguments(self) -> usize {
        self.0.arguments
    }

    pub(crate) fn is_random(self) -> bool {
        matches!(self.0.rule, Rule::Draw(_))
    }

    /// The function in the expressions of systems, with `A`, `B` and `C` for its arguments.
    pub(crate) fn as_signal(self) -> Option<&'static str> {
        self.0.as_signal
    }

    /// Whether an argument may be of this type.
    pub(super) fn takes(self, ty: Type) -> bool {
        let is_literal = matches!(ty, Type::Enumeration(_));
        ty.is_open()
            || match self.0.rule {
                Rule::Length => matches!(ty, Type::List | Type::String),
                Rule::Text => {
                    ty.is_number() || is_literal || matches!(ty, Type::Boolean | Type::String)
                }
                Rule::Ordinal => is_literal,
                Rule::Draw(Distribution::Integer) => ty == Type::Integer,
                _ => ty.is_number(),
            }
    }

    /// The type of the result, where the arguments are all `common`, or can be made so.
    pub(super) fn result(self, common: Type) -> Type {
        match self.0.rule {
            Rule::Either(..) | Rule::Choose(_) => common,
            Rule::Whole(_) | Rule::Length | Rule::Ordinal | Rule::Draw(Distribution::Integer) => {
                Type::Integer
            }
            Rule::Real(_) | Rule::Draw(_) => Type::Real,
            Rule::Text => Type::String,
        }
    }

    pub(super) fn call(
        self,
        arguments: &[Value],
        program: &Program,
        dice: &mut Dice,
    ) -> Result<Value, String> {
        if let Some(odd) = arguments.iter().find(|argument| !self.takes(argument.ty())) {
            return Err(format!("`{}` cannot take {}", self.name(), program.type_name(odd.ty())));
        }
        let number =
            |position: usize| arguments.get(position).and_then(Value::number).unwrap_or(1.0);
        match (self.0.rule, arguments) {
            (Rule::Length, [Value::List(items)]) => Ok(Value::Integer(items.len() as i64)),
            (Rule::Length, [text]) => Ok(Value::Integer(text.text(program).chars().count() as i64)),
            (Rule::Ordinal, [Value::Literal(_, position)]) => {
                Ok(Value::Integer(i64::from(*position) + 1))
            }
            (Rule::Choose(wanted), [a, b]) => {
                let chosen = if order(a, b) == Some(wanted) { a } else { b };
                if a.ty() == b.ty() {
                    Ok(chosen.clone())
                } else {
                    real(chosen.number().unwrap_or_default())
                }
            }
            (Rule::Either(..), [_, _]) if number(1) == 0.0 => Err("a division by zero".to_owned()),
            (Rule::Either(exact, _), [Value::Integer(a)]) => whole(exact(*a, 0)),
            (Rule::Either(exact, _), [Value::Integer(a), Value::Integer(b)]) => {
                whole(exact(*a, *b))
            }
            (Rule::Either(_, function) | Rule::Real(function), _) => {
                real(function(number(0), number(1)))
                    .map_err(|_| format!("`{}` has no value for {}", self.name(), number(0)))
            }
            (Rule::Whole(function), _) => rounded(function(number(0))),
            (Rule::Draw(distribution), []) => real(dice.draw(distribution, &[0.0, 1.0])?),
            (Rule::Draw(distribution), _) => {
                let drawn = dice.draw(distribution, &[0, 1, 2].map(number)[..arguments.len()])?;
                if distribution == Distribution::Integer { rounded(drawn) } else { real(drawn) }
            }
            _ => Ok(Value::string(arguments[0].text(program))),
        }
    }
}

fn whole(result: Option<i64>) -> Result<Value, String> {
    result.map(Value::Integer).ok_or_else(|| OVERFLOW.to_owned())
}

/// A real without a fraction, as an integer.
pub(super) fn rounded(real: f64) -> Result<Value, String> {
    whole((real.abs() < 2_f64.powi(63)).then_some(real as i64))
}
