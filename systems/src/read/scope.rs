//! Parameters. Each is a text, which takes the place of `$name` in an attribute.

use harelay_statecharts::Diagnostic;
use indexmap::IndexMap;

use super::element::Attribute;
use crate::expression::{Expression, Operand};

/// Parameters that are made of one another could otherwise double at each level.
const LONGEST: usize = 64 << 10;

/// The parameters of one copy of a system or a template.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope<'a> {
    pub(super) parameters: &'a IndexMap<String, String>,
    /// `$i`: which copy of a component, or of a coupling, is being made.
    pub(super) index: Option<usize>,
}

impl Scope<'_> {
    /// With each parameter as it is.
    pub(super) fn text(self, attribute: &Attribute) -> Result<String, Diagnostic> {
        self.expand(&attribute.value, false).map_err(|error| attribute.origin.place(error))
    }

    /// With each parameter in brackets, unless it is the whole.
    pub(super) fn expression_text(self, text: &str) -> Result<String, Diagnostic> {
        self.expand(text, text.strip_prefix('$').is_none_or(|name| name_length(name) < name.len()))
    }

    pub(super) fn expression(self, text: &str) -> Result<Expression, Diagnostic> {
        Expression::parse(&self.expression_text(text)?)
    }

    /// The value of an expression that has no variables. The error has no place yet.
    pub(super) fn constant(self, text: &str) -> Result<f64, Diagnostic> {
        let expression = self.expression(text)?;
        if let Some(name) = expression.names.first() {
            let error = Diagnostic::error(format!("`{name}` is not a number"));
            return Err(match text.strip_prefix('$') {
                _ if self.parameters.contains_key(name) || name == "i" => {
                    error.with_hint(format!("write `${name}`"))
                }
                Some(parameter) => {
                    error.with_hint(format!("it is the value of the parameter `{parameter}`"))
                }
                None => error,
            });
        }
        expression
            .evaluate(|_| unreachable!("it has no names"), None)
            .and_then(Operand::number)
            .map_err(Diagnostic::error)
    }

    /// The same for a whole number that is not negative. `inf` is as many as there can be.
    pub(super) fn whole(self, text: &str) -> Result<usize, Diagnostic> {
        match self.constant(text)? {
            value if value >= 0.0 && value == value.floor() => Ok(value as usize),
            value => {
                Err(Diagnostic::error(format!("{value} is not a whole number of zero or more")))
            }
        }
    }

    /// `$$` is a dollar sign.
    fn expand(self, mut text: &str, in_brackets: bool) -> Result<String, Diagnostic> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once('$') {
            let name = if rest.starts_with('$') { "$" } else { &rest[..name_length(rest)] };
            let value = if name == "$" { name.to_owned() } else { self.value(name)? };
            expanded += before;
            expanded += &if in_brackets && name != "$" { format!("({value})") } else { value };
            text = &rest[name.len()..];
            if expanded.len() > LONGEST {
                return Err(Diagnostic::error(format!(
                    "with its parameters, this is past the limit of {LONGEST} bytes"
                )));
            }
        }
        Ok(expanded + text)
    }

    fn value(self, name: &str) -> Result<String, Diagnostic> {
        let index = self.index.filter(|_| name == "i").map(|index| index.to_string());
        index.or_else(|| self.parameters.get(name).cloned()).ok_or_else(|| {
            Diagnostic::error(format!("there is no parameter `{name}`"))
                .with_suggestion(name, self.parameters.keys().map(String::as_str))
        })
    }
}

/// How much of `text` can be a parameter's name.
pub(super) fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}
