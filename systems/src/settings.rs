//! The settings of a block in a plan, read as numbers, times and formulas.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_source::{Diagnostic, Sources, Span};
use harelay_statecharts::Limits;

use crate::code;
use crate::expression::{Dice, Expression, Operand};
use crate::formula::Formula;
use crate::message::duration;
use crate::plan::{ComponentId, Plan, Setting, Text};
use crate::sheet::Point;

/// The attributes of a block's element, with the parameters put in.
///
/// An attribute that has no `default` is required. An attribute that is never asked for gets a warning.
#[derive(Debug)]
pub struct Settings<'a> {
    element: &'a str,
    path: &'a str,
    span: Span,
    given: &'a [Setting],
    sources: &'a Sources,
    name: &'a str,
    points: Option<&'a Arc<[Point]>>,
    seed: u64,
    tolerance: Option<f64>,
    limits: Limits,
    /// The names of the parameters where the block is written, for hints.
    parameters: &'a [String],
    asked: Vec<&'static str>,
    wiring: Wiring,
}

/// What a block asks of the couplings to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wiring {
    /// Where the attribute is whose names are the block's inputs, if those need no `<couple>`.
    pub(crate) naming: Option<Span>,
    /// The input for events without which the block never sends anything.
    pub(crate) trigger: Option<&'static str>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(plan: &'a Plan, block: ComponentId, parameters: &'a [String]) -> Self {
        let component = &plan[block];
        Self {
            element: &component.element,
            path: &component.path,
            span: component.span,
            given: &component.settings,
            sources: &plan.sources,
            name: &component.name,
            points: component.points.as_ref(),
            seed: plan.seed,
            tolerance: component.tolerance,
            limits: plan.limits,
            parameters,
            asked: vec!["name", "count"],
            wiring: Wiring::default(),
        }
    }

    /// An attribute's text.
    ///
    /// # Errors
    ///
    /// Fails if the attribute is required and absent, or names a parameter that does not exist.
    pub fn text(
        &mut self,
        name: &'static str,
        default: Option<&str>,
    ) -> Result<String, Diagnostic> {
        self.read(name, default.map(str::to_owned), |text, _| Ok(text.as_str().to_owned()))
    }

    /// A finite number, which may be written as an expression.
    ///
    /// # Errors
    ///
    /// Fails if the attribute is required and absent, or is not such a number.
    pub fn number(&mut self, name: &'static str, default: Option<f64>) -> Result<f64, Diagnostic> {
        self.read(name, default, finite)
    }

    /// A whole number of zero or more.
    ///
    /// # Errors
    ///
    /// Fails if the attribute is required and absent, or is not such a number.
    pub fn count(
        &mut self,
        name: &'static str,
        default: Option<usize>,
    ) -> Result<usize, Diagnostic> {
        self.read(name, default, whole)
    }

    /// A duration: seconds, or a number with a unit.
    ///
    /// # Errors
    ///
    /// Fails if the attribute is required and absent, or is not a duration of zero or more.
    pub fn time(&mut self, name: &'static str, default: Option<Time>) -> Result<Time, Diagnostic> {
        self.read(name, default, |text, parameters| {
            duration(constant(text, parameters)?)
                .map_err(|reason| code::INVALID_VALUE.error(reason))
        })
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The relative accuracy that is asked of the blocks that name no quantum, if any.
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// The block's own name, with its index if it is a copy.
    pub(crate) fn name(&self) -> &'a str {
        self.name
    }

    /// Whether the element has an attribute. The block knows that attribute from now on.
    pub(crate) fn has(&mut self, name: &'static str) -> bool {
        self.asked.push(name);
        self.find(name).is_some()
    }

    /// Says that each signal input is called after the output that feeds it, as `attribute` names it.
    pub(crate) fn couple_inputs_by_name(&mut self, attribute: &'static str) {
        self.wiring.naming = Some(self.find(attribute).map_or(self.span, |setting| setting.span));
    }

    /// Says that the block never sends anything unless events are coupled to `input`.
    pub(crate) fn require_trigger(&mut self, input: &'static str) {
        self.wiring.trigger = Some(input);
    }

    pub(crate) fn wiring(&self) -> Wiring {
        self.wiring
    }

    /// An error at an attribute, or at the element if it lacks that attribute.
    pub fn error(&self, name: &str, message: impl Into<String>) -> Diagnostic {
        self.point(code::INVALID_VALUE.error(message), name)
    }

    /// The data that have been read from the file that `src` names.
    pub(crate) fn points(&self) -> Result<Arc<[Point]>, Diagnostic> {
        self.points.cloned().ok_or_else(|| self.missing("src"))
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    /// The attributes that the block knows, going by what it has asked for.
    pub(crate) fn into_asked(self) -> Vec<&'static str> {
        self.asked
    }

    pub(crate) fn missing(&self, name: &str) -> Diagnostic {
        self.sources.point(missing(self.element, name), self.span)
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

    /// Finite numbers with spaces between them.
    pub(crate) fn numbers(
        &mut self,
        name: &'static str,
        default: Vec<f64>,
    ) -> Result<Vec<f64>, Diagnostic> {
        self.read(name, Some(default), |text, parameters| {
            text.words().iter().map(|word| finite(word, parameters)).collect()
        })
    }

    /// The position of an attribute's value among the `choices`, in any letter case.
    pub(crate) fn choice(
        &mut self,
        name: &'static str,
        choices: &[&str],
        default: Option<&str>,
    ) -> Result<usize, Diagnostic> {
        let given = self.text(name, default)?;
        choices.iter().position(|choice| choice.eq_ignore_ascii_case(&given)).ok_or_else(|| {
            let error = code::UNKNOWN_VALUE.error(format!("there is no {name} `{given}`"));
            self.point(error, name).with_hint(format!("choose from {}", choices.join(", ")))
        })
    }

    pub(crate) fn formula(
        &mut self,
        name: &'static str,
        default: Option<&str>,
    ) -> Result<Formula, Diagnostic> {
        let default = default.map(Expression::parse).transpose()?;
        let expression =
            self.read(name, default, |text, _| Expression::parse(&text.to_expression()))?;
        Ok(Formula {
            attribute: name,
            expression,
            dice: Dice::new(self.seed, &format!("{} {name}", self.path)),
        })
    }

    /// The formula in an attribute that may be absent.
    pub(crate) fn optional_formula(
        &mut self,
        name: &'static str,
    ) -> Result<Option<Formula>, Diagnostic> {
        if self.has(name) { self.formula(name, None).map(Some) } else { Ok(None) }
    }

    /// An optional formula that is evaluated without a message, so that its only name is `t`.
    pub(crate) fn formula_of_time(
        &mut self,
        name: &'static str,
    ) -> Result<Option<Formula>, Diagnostic> {
        let Some(formula) = self.optional_formula(name)? else { return Ok(None) };
        match formula.expression.names.iter().find(|name| *name != "t") {
            Some(other) => Err(self
                .error(name, format!("`{other}` is not a number"))
                .with_hint("a parameter is written `$name`")),
            None => Ok(Some(formula)),
        }
    }

    fn find(&self, name: &str) -> Option<&'a Setting> {
        self.given.iter().find(|setting| *setting.name == *name)
    }

    fn point(&self, diagnostic: Diagnostic, name: &str) -> Diagnostic {
        self.sources.point(diagnostic, self.find(name).map_or(self.span, |setting| setting.span))
    }

    fn read<T>(
        &mut self,
        name: &'static str,
        default: Option<T>,
        parse: impl FnOnce(&Text, &[String]) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.asked.push(name);
        let parsed = match self.find(name).map(|setting| &setting.value) {
            Some(Ok(text)) => parse(text, self.parameters),
            Some(Err(error)) => Err(error.clone()),
            None => return default.ok_or_else(|| self.missing(name)),
        };
        parsed.map_err(|error| self.point(error, name))
    }
}

/// The error for an element that lacks an attribute. It has no place yet.
pub(crate) fn missing(element: &str, attribute: &str) -> Diagnostic {
    code::MISSING_ATTRIBUTE.error(format!("`<{element}>` needs `{attribute}`"))
}

/// The value of an expression that has no variables. The error has no place yet, and its hint
/// may name one of the `parameters`.
pub(crate) fn constant(text: &Text, parameters: &[String]) -> Result<f64, Diagnostic> {
    let expression = Expression::parse(&text.to_expression())?;
    let Some(name) = expression.names.first() else {
        let value = expression.evaluate(|_| unreachable!("the expression has no names"), None);
        return value.and_then(Operand::number).map_err(|reason| code::INVALID_VALUE.error(reason));
    };
    let error = code::INVALID_VALUE.error(format!("`{name}` is not a number"));
    if name == "i" || parameters.contains(name) {
        return Err(error.with_hint(format!("write `${name}`")));
    }
    let mentions =
        |value: &str| Expression::parse(value).is_ok_and(|value| value.names.contains(name));
    Err(match text.parameters().find(|(_, value)| mentions(value)) {
        Some((parameter, _)) => {
            error.with_hint(format!("it is the value of the parameter `{parameter}`"))
        }
        None => error,
    })
}

/// A [`constant`] that is whole and not negative. `inf` is as many as there can be.
pub(crate) fn whole(text: &Text, parameters: &[String]) -> Result<usize, Diagnostic> {
    let value = constant(text, parameters)?;
    if value >= 0.0 && value == value.floor() {
        Ok(value as usize)
    } else {
        Err(code::INVALID_VALUE.error(format!("{value} is not a whole number of zero or more")))
    }
}

fn finite(text: &Text, parameters: &[String]) -> Result<f64, Diagnostic> {
    let value = constant(text, parameters)?;
    if value.is_finite() {
        Ok(value)
    } else {
        Err(code::INVALID_VALUE.error(format!("{value} is not a finite number")))
    }
}
