//! Parameters. Each is a text, which takes the place of `$name` in an attribute.

use std::ops::Range;

use harelay_source::xml::{Attribute, Element};
use harelay_source::{Diagnostic, Span};
use indexmap::IndexMap;

use super::{Reader, vocabulary};
use crate::code;
use crate::expression::Expression;
use crate::plan::Text;

/// The most bytes of a text with parameters. Those that are made of one another could otherwise
/// double at each level.
const LONGEST: usize = 64 << 10;

/// The attributes of `<component>` that are not parameters.
pub(super) const OWN_ATTRIBUTES: [&str; 5] = ["name", "count", "type", "src", "as"];

/// The parameters of one copy of a system or a template.
#[derive(Default)]
pub(super) struct Parameters {
    names: Vec<String>,
    values: IndexMap<String, String>,
}

/// What `$name` can stand for.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    parameters: &'a Parameters,
    /// `$i`: which copy of a component, or of a coupling, is being made.
    index: Option<usize>,
}

/// A value that is given to a parameter.
pub(super) struct Argument {
    pub(super) value: String,
    /// The attribute that gives the value; `None` if it was set from outside the file.
    pub(super) span: Option<Span>,
}

/// Arguments, by the names of their parameters.
pub(super) type Arguments<'a> = IndexMap<&'a str, Argument>;

impl Parameters {
    pub(super) fn scope(&self) -> Scope<'_> {
        Scope { parameters: self, index: None }
    }
}

impl<'a> Scope<'a> {
    pub(super) fn with_index(self, index: usize) -> Self {
        Self { index: Some(index), ..self }
    }

    pub(super) fn names(self) -> &'a [String] {
        &self.parameters.names
    }

    /// Puts the parameters into a text, in which `$$` is a dollar sign. The error has no place yet.
    pub(super) fn substitute(self, mut written: &str) -> Result<Text, Diagnostic> {
        let mut text = String::new();
        let mut parameters: Vec<(String, Range<usize>)> = Vec::new();
        while let Some((before, rest)) = written.split_once('$') {
            text += before;
            if let Some(rest) = rest.strip_prefix('$') {
                text.push('$');
                written = rest;
            } else {
                let (name, rest) = rest.split_at(name_length(rest));
                let start = text.len();
                text += &self.value(name)?;
                parameters.push((name.to_owned(), start..text.len()));
                written = rest;
            }
            if text.len() > LONGEST {
                let message =
                    format!("with its parameters, this is past the limit of {LONGEST} bytes");
                return Err(code::LIMIT.error(message));
            }
        }
        Ok(Text::new(&(text + written), parameters))
    }

    fn value(self, name: &str) -> Result<String, Diagnostic> {
        match (name, self.index, self.parameters.values.get(name)) {
            ("i", Some(index), _) => Ok(index.to_string()),
            (.., Some(value)) => Ok(value.clone()),
            _ => Err(code::UNKNOWN_PARAMETER
                .error(format!("there is no parameter `{name}`"))
                .with_suggestion(name, self.names().iter().map(String::as_str))),
        }
    }
}

impl Reader<'_> {
    /// An attribute's value, with the parameters put in.
    pub(super) fn substitute(
        &self,
        attribute: Attribute<'_>,
        scope: Scope<'_>,
    ) -> Result<Text, Diagnostic> {
        scope.substitute(attribute.value).map_err(|error| self.at(attribute.span, error))
    }

    /// The value that an attribute gives to a parameter.
    pub(super) fn argument(
        &self,
        attribute: Attribute<'_>,
        scope: Scope<'_>,
    ) -> Result<Argument, Diagnostic> {
        let value = self.substitute(attribute, scope)?.to_expression().into_owned();
        Ok(Argument { value, span: Some(attribute.span) })
    }

    /// The values that a `<component>` gives to parameters.
    pub(super) fn arguments<'a>(
        &self,
        element: Element<'a, '_>,
        scope: Scope<'_>,
    ) -> Result<Arguments<'a>, Diagnostic> {
        let mut arguments = Arguments::new();
        for (name, attribute) in element.attributes() {
            if !OWN_ATTRIBUTES.contains(&name) {
                arguments.insert(name, self.argument(attribute, scope)?);
            }
        }
        Ok(arguments)
    }

    /// The values of the `declared` parameters, for the component at `user`; `None` after an error.
    /// A later declaration can use, or replace, an earlier one.
    pub(super) fn parameters(
        &mut self,
        declared: &[Element<'_, '_>],
        arguments: &Arguments<'_>,
        user: Span,
    ) -> Option<Parameters> {
        let (mut parameters, earlier_errors) = (Parameters::default(), self.findings.errors());
        for &element in declared {
            self.check_attributes(element, vocabulary::PARAMETER);
            match self.parameter(element, parameters.scope(), arguments, user) {
                Ok((name, value)) => {
                    if parameters.values.insert(name.to_owned(), value).is_none() {
                        parameters.names.push(name.to_owned());
                    }
                }
                Err(error) => self.findings.add(error),
            }
        }
        let known: Vec<&str> =
            declared.iter().filter_map(|element| self.name_of(*element).ok()).collect();
        for (name, argument) in arguments.iter().filter(|(name, _)| !known.contains(name)) {
            self.report(argument.span.unwrap_or(user), no_parameter_to_set(name, &known));
        }
        if self.findings.errors() == earlier_errors { Some(parameters) } else { None }
    }

    /// The name and the value of one `<parameter>`.
    fn parameter<'a>(
        &self,
        element: Element<'a, '_>,
        scope: Scope<'_>,
        arguments: &Arguments<'_>,
        user: Span,
    ) -> Result<(&'a str, String), Diagnostic> {
        let name = self.name_of(element)?;
        if name_length(name) < name.len() || name == "i" || OWN_ATTRIBUTES.contains(&name) {
            let hint = "use letters, digits and `_`, and none of i, name, count, type, src and as";
            let error = code::INVALID_NAME.error(format!("a parameter cannot be called `{name}`"));
            return Err(self.at(element.span(), error.with_hint(hint)));
        }
        let default = element.attribute("value");
        let Argument { value, span } = match (arguments.get(name), default) {
            (Some(given), _) => Argument { value: given.value.clone(), span: given.span },
            (None, Some(default)) => self.argument(default, scope)?,
            (None, None) => {
                let message = format!("the parameter `{name}` needs a value");
                return Err(self.at(user, code::MISSING_PARAMETER.error(message)));
            }
        };
        let is_set_from_outside = span.is_none();
        if let Some(choices) = element.attribute("choices") {
            let choices: Vec<&str> = choices.value.split_whitespace().collect();
            if !choices.contains(&value.as_str()) {
                let error = code::UNKNOWN_VALUE
                    .error(format!("the parameter `{name}` cannot be `{value}`"))
                    .with_hint(format!("choose from {}", choices.join(", ")));
                return Err(self.at(span.unwrap_or(element.span()), error));
            }
        } else if is_set_from_outside
            && default.is_some_and(|default| is_surely_a_number(default.value))
            && !is_number(&value)
        {
            let message =
                format!("the parameter `{name}` is a number, and cannot be set to `{value}`");
            return Err(self.at(element.span(), code::INVALID_VALUE.error(message)));
        }
        Ok((name, value))
    }
}

/// The error for an argument that is none of the `known` parameters. It has no place yet.
pub(super) fn no_parameter_to_set(name: &str, known: &[&str]) -> Diagnostic {
    let hint = match known.join(", ") {
        names if names.is_empty() => "it has none".to_owned(),
        names => format!("the parameters are {names}"),
    };
    code::UNKNOWN_PARAMETER
        .error(format!("there is no parameter `{name}` to set"))
        .with_hint(hint)
        .with_suggestion(name, known.iter().copied())
}

fn is_number(text: &str) -> bool {
    Expression::parse(text).is_ok_and(|parsed| parsed.names.iter().all(|name| name == "t"))
}

/// Whether a text is a number and could be nothing else. `3d` and `5m` read as durations, but may
/// as well be words.
fn is_surely_a_number(text: &str) -> bool {
    let is_letter_unit = |word: &str| matches!(word, "m" | "M" | "d" | "D");
    is_number(text) && !text.split(|c: char| !c.is_alphabetic()).any(is_letter_unit)
}

/// Whether a text has `$i` in it.
pub(super) fn mentions_index(text: &str) -> bool {
    text.split('$').skip(1).any(|rest| &rest[..name_length(rest)] == "i")
}

/// How much of `text` can be a parameter's name.
fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}
