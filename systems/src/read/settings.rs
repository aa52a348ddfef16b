//! The attributes of a block's element.

use harelay_engine::Time;
use harelay_statecharts::{Diagnostic, Limits};

use super::element::{Attribute, Element};
use super::scope::Scope;
use crate::blocks::Formula;
use crate::expression::{Dice, Expression};
use crate::message::span;

/// The attributes of a block's element, with the parameters put in.
///
/// An attribute that has no `default` is required. One that is never asked for gets a warning.
#[derive(Debug)]
pub struct Settings<'a> {
    pub(super) element: &'a Element,
    pub(super) scope: Scope<'a>,
    pub(super) path: &'a str,
    pub(super) seed: u64,
    pub(super) limits: Limits,
    pub(super) asked: Vec<&'static str>,
}

impl Settings<'_> {
    /// An attribute's text.
    pub fn text(
        &mut self,
        name: &'static str,
        default: Option<&str>,
    ) -> Result<String, Diagnostic> {
        self.read(name, default.map(str::to_owned), Scope::text)
    }

    /// A finite number, which may be written as an expression.
    pub fn number(&mut self, name: &'static str, default: Option<f64>) -> Result<f64, Diagnostic> {
        self.read(name, default, |scope, attribute| finite(scope.constant(&attribute.value)?))
    }

    /// A whole number of zero or more.
    pub fn count(
        &mut self,
        name: &'static str,
        default: Option<usize>,
    ) -> Result<usize, Diagnostic> {
        self.read(name, default, |scope, attribute| scope.whole(&attribute.value))
    }

    /// A duration: seconds, or a number with a unit.
    pub fn time(&mut self, name: &'static str, default: Option<Time>) -> Result<Time, Diagnostic> {
        self.read(name, default, |scope, attribute| {
            span(scope.constant(&attribute.value)?).map_err(Diagnostic::error)
        })
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// An error at an attribute, or at the element if it lacks that.
    pub fn error(&self, name: &str, message: impl Into<String>) -> Diagnostic {
        self.element
            .attribute(name)
            .map_or(&self.element.origin, |attribute| &attribute.origin)
            .error(message)
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    pub(crate) fn missing(&self, name: &str) -> Diagnostic {
        self.element.missing(name)
    }

    pub(crate) fn has(&mut self, name: &'static str) -> bool {
        self.asked.push(name);
        self.element.attribute(name).is_some()
    }

    pub(crate) fn positive(
        &mut self,
        name: &'static str,
        default: Option<f64>,
    ) -> Result<f64, Diagnostic> {
        let value = self.number(name, default)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(self.error(name, format!("`{name}` must be above zero, and is {value}")))
        }
    }

    /// Numbers with spaces between them.
    pub(crate) fn numbers(
        &mut self,
        name: &'static str,
        default: &str,
    ) -> Result<Vec<f64>, Diagnostic> {
        let all = |scope: Scope<'_>, text: &str| -> Result<Vec<f64>, Diagnostic> {
            text.split_whitespace().map(|word| finite(scope.constant(word)?)).collect()
        };
        self.read(name, Some(all(self.scope, default)?), |scope, attribute| {
            all(scope, &attribute.value)
        })
    }

    /// Its place among the `choices`, in any letter case.
    pub(crate) fn choice(
        &mut self,
        name: &'static str,
        choices: &[&str],
        default: Option<&str>,
    ) -> Result<usize, Diagnostic> {
        let given = self.text(name, default)?;
        choices.iter().position(|choice| choice.eq_ignore_ascii_case(&given)).ok_or_else(|| {
            self.error(name, format!("there is no {name} `{given}`"))
                .with_hint(format!("choose from {}", choices.join(", ")))
        })
    }

    pub(crate) fn formula(
        &mut self,
        name: &'static str,
        default: Option<&str>,
    ) -> Result<Formula, Diagnostic> {
        let default = default.map(Expression::parse).transpose()?;
        let expression =
            self.read(name, default, |scope, attribute| scope.expression(&attribute.value))?;
        Ok(Formula {
            attribute: name,
            expression,
            dice: Dice::new(self.seed, &format!("{} {name}", self.path)),
        })
    }

    /// One that is worked out without a message, if it is given.
    pub(crate) fn formula_of_time(
        &mut self,
        name: &'static str,
    ) -> Result<Option<Formula>, Diagnostic> {
        let formula = self.has(name).then(|| self.formula(name, None)).transpose()?;
        match formula.iter().flat_map(|formula| &formula.expression.names).find(|name| *name != "t")
        {
            Some(other) => Err(self
                .error(name, format!("`{other}` is not a number"))
                .with_hint("a parameter is written `$name`")),
            None => Ok(formula),
        }
    }

    fn read<'s, T>(
        &'s mut self,
        name: &'static str,
        default: Option<T>,
        parse: impl FnOnce(Scope<'s>, &Attribute) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.asked.push(name);
        match self.element.attribute(name) {
            Some(attribute) => {
                parse(self.scope, attribute).map_err(|error| attribute.origin.place(error))
            }
            None => default.ok_or_else(|| self.missing(name)),
        }
    }
}

fn finite(value: f64) -> Result<f64, Diagnostic> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Diagnostic::error(format!("{value} is not a finite number")))
    }
}
