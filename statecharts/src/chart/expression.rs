//! Expressions, as text. A data model compiles each when it is first needed.

use std::sync::Arc;

use serde_json::Value;
use smol_str::SmolStr;

use crate::event::Data;
use crate::host::guard_name;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ExpressionId(pub(crate) u32);

impl ExpressionId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an expression is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It gives a value.
    Value,
    /// It is assigned to.
    Location,
    /// It names a variable, which is created if need be, and is assigned to.
    Variable,
    /// A `<script>` that is an action.
    Script,
    /// A `<script>` that is a child of `<scxml>`.
    GlobalScript,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub(crate) text: SmolStr,
    pub(crate) span: Span,
    /// For a script, where its text begins.
    pub(crate) body: Option<Span>,
    pub(crate) role: Role,
    /// The value of a plain literal, which needs no interpreter.
    pub(crate) literal: Option<Arc<Data>>,
}

impl Expression {
    pub(crate) fn new(text: &str, span: Span, role: Role) -> Self {
        let text = text.trim();
        let literal = if role == Role::Value { literal(text).map(Data::json) } else { None };
        Self { text: text.into(), span, body: None, role, literal }
    }

    /// The `x` of an expression that is just `In('x')`. The null data model needs no quotes.
    pub(crate) fn state_reference(&self, needs_quotes: bool) -> Option<&str> {
        state_in(&self.text, needs_quotes)
    }

    /// Outside ECMAScript: the `x` of `In('x')` or of `!In('x')`, and whether it is negated.
    pub(crate) fn state_test(&self) -> Option<(&str, bool)> {
        let (call, is_negated) = guard_name(&self.text);
        Some((state_in(call, false)?, is_negated))
    }
}

fn state_in(text: &str, needs_quotes: bool) -> Option<&str> {
    let call = text.strip_prefix("In")?.trim_start();
    let argument = call.strip_prefix('(')?.strip_suffix(')')?.trim();
    let is_bare = !needs_quotes && !argument.contains(['\'', '"', '(', ')']);
    quoted(argument).or(is_bare.then_some(argument))
}

fn literal(text: &str) -> Option<Value> {
    match text {
        "true" | "false" | "null" => text.parse().ok(),
        _ => quoted(text).map(Value::from).or_else(|| text.parse().ok().and_then(number)),
    }
}

/// A number as ECMAScript would write it: `2`, not `2.0`.
fn number(value: Value) -> Option<Value> {
    let number = value.as_f64().filter(|number| number.abs() < 1e15)?;
    Some(if number.fract() == 0.0 { (number as i64).into() } else { value })
}

/// The inside of a string literal that has no escapes.
fn quoted(text: &str) -> Option<&str> {
    ['\'', '"'].into_iter().find_map(|quote| {
        let inside = text.strip_prefix(quote)?.strip_suffix(quote)?;
        (!inside.contains([quote, '\\', '\n'])).then_some(inside)
    })
}
