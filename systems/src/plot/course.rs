//! What a trace says of each model, and of an expression over their attributes.

use std::collections::HashSet;

use harelay_source::Diagnostic;
use indexmap::IndexMap;

use super::read::Transition;
use super::series::{Input, Reading, Series};
use crate::code;
use crate::expression::Expression;
use crate::trace::TransitionKind;

/// What a trace says of one model.
#[derive(Default)]
pub(super) struct Course {
    pub(super) attributes: IndexMap<String, Series>,
    /// The last message at each port.
    ports: IndexMap<String, Series>,
    /// The ports that the model has sent through.
    pub(super) outputs: HashSet<String>,
    pub(super) marks: Vec<Mark>,
    has_begun: bool,
}

/// A transition, as a plot marks it.
pub(super) struct Mark {
    pub(super) time: f64,
    pub(super) kind: TransitionKind,
    /// The transition's messages, in words.
    pub(super) note: String,
}

impl Course {
    pub(super) fn take(
        &mut self,
        Transition { time, kind, messages, attributes, .. }: Transition,
        from: f64,
    ) {
        // The first event of each model is only its initial state.
        let is_initial = !std::mem::replace(&mut self.has_begun, true)
            && kind == Some(TransitionKind::External)
            && messages.is_empty();
        if let Some(kind) = kind
            && !is_initial
            && time >= from
        {
            let note = messages
                .iter()
                .take(3)
                .map(|(port, message)| format!("; {port}: {message:.60}"))
                .collect();
            self.marks.push(Mark { time, kind, note });
        }
        for (name, series) in &mut self.attributes {
            if !attributes.iter().any(|(given, _)| given == name) {
                series.push(time, Reading::Nothing, from);
            }
        }
        for (name, reading) in attributes {
            self.attributes.entry(name).or_default().push(time, reading, from);
        }
        for (port, message) in
            messages.into_iter().filter(|(port, _)| !self.attributes.contains_key(port))
        {
            if kind == Some(TransitionKind::Internal) {
                self.outputs.insert(port.clone());
            }
            self.ports.entry(port).or_default().push(time, Reading::guess(&message), from);
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&str, &Series)> {
        let ports = self.ports.iter().filter(|(port, _)| !self.attributes.contains_key(*port));
        self.attributes.iter().chain(ports).map(|(name, series)| (name.as_str(), series))
    }

    fn find(&self, name: &str) -> Option<&Series> {
        self.attributes.get(name).or(self.ports.get(name))
    }
}

/// The title of the lane of an expression that is not of any one model.
pub(super) const NO_MODEL: &str = "expression";

pub(super) type Models<'a> = [(&'a str, &'a Course)];

/// An expression's lanes, each with its title.
pub(super) fn compute<'a>(
    text: &str,
    all: &Models<'a>,
    chosen: &Models<'a>,
    root: &str,
    range: (f64, f64),
) -> Result<Vec<(&'a str, Series)>, Diagnostic> {
    let expression = Expression::parse(text)?;
    let by_path = |path: &str| {
        let paths = [Some(path), path.strip_prefix(root)];
        all.iter().find_map(|(model, course)| {
            paths.iter().find_map(|path| {
                course.find(path.as_ref()?.strip_prefix(model)?.strip_prefix('.')?)
            })
        })
    };
    // What the names stand for, seen from one model or from none; `None` if one stands for nothing.
    let inputs = |own: Option<&'a Course>| -> Option<Vec<Input<'_>>> {
        let input = |name: &String| match own
            .and_then(|course| course.find(name))
            .or_else(|| by_path(name))
        {
            Some(series) => Some(Input::Series(series)),
            None if name == "t" => Some(Input::Time),
            None => None,
        };
        expression.names.iter().map(input).collect()
    };
    let each: Vec<(&str, Vec<Input<'_>>)> = match inputs(None) {
        Some(inputs) => vec![(NO_MODEL, inputs)],
        None => chosen
            .iter()
            .filter_map(|(model, course)| Some((*model, inputs(Some(course))?)))
            .collect(),
    };
    if each.is_empty() {
        let error = code::UNKNOWN_PATH
            .error(format!("in `{text}`: no model has {}", expression.names.join(" and ")));
        return Err(error
            .with_hint("write an attribute as `model.attribute`, or as `{any-name.attribute}`"));
    }
    let refuse = |reason: String| code::INVALID_EXPRESSION.error(format!("in `{text}`: {reason}"));
    let mut lanes: Vec<(&str, Series)> = Vec::new();
    for (title, inputs) in each {
        lanes.push((title, Series::of(&expression, &inputs, range).map_err(refuse)?));
    }
    Ok(lanes)
}
