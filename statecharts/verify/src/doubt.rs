//! Why a run that the search has found may not be a real one, or why it has not found all.

use harelay_model::Statechart;
use harelay_model::subset::VariableId;
use harelay_source::{Diagnostic, Span};
use smol_str::SmolStr;

use crate::code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Doubt {
    pub(crate) span: Span,
    pub(crate) cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// ECMAScript that is not evaluated.
    Code,
    /// A guard or a function of the host's gives something.
    HostAnswer(SmolStr),
    /// An action or a function of the host's may raise events, or fail.
    HostDeed,
    /// The data of this event is not all tried.
    Data(SmolStr),
    /// This input stands for many names, and the chart may tell them apart.
    Name(SmolStr),
    /// A variable's value is not followed.
    Variable(VariableId),
    /// A variable has more values than can be followed.
    Growth(VariableId),
    Invoke,
    /// More copies of a delayed event wait than are kept apart.
    Delayed,
    /// More events are deferred than are kept apart.
    Deferred,
    RandomOrder,
    /// The search cannot go on, because of what this says.
    Limit(&'static str),
}

impl Doubt {
    pub(crate) fn diagnostic(&self, chart: &Statechart) -> Diagnostic {
        let name = |variable: &VariableId| &chart.subset.variables[*variable].name;
        let (message, hint) = match &self.cause {
            Cause::Code => (
                "this ECMAScript is not evaluated, so it may give anything, or throw".to_owned(),
                "keep to the typed subset here; `harelay compile` says what is outside".to_owned(),
            ),
            Cause::HostAnswer(name) => (
                format!("the host's `{name}` may give any answer"),
                "keep what it looks at in a `<data>`, and send changes as events".to_owned(),
            ),
            Cause::HostDeed => (
                "the host's code may raise any event here, or fail".to_owned(),
                "if it does neither, say so with --trust-actions".to_owned(),
            ),
            Cause::Data(event) => (
                format!("`{event}` may have any data, as far as it is not declared with few enough values to try"),
                format!("declare it: `<h:input event=\"{event}\">`, with a range such as `0..100` for each field"),
            ),
            Cause::Name(event) => (
                format!("`{event}` stands for many names, and the chart keeps `_event.name` or computes with it"),
                "list the host's events with --inputs".to_owned(),
            ),
            Cause::Variable(variable) => (
                format!("the value of `{}` is not known here", name(variable)),
                "assign only what is known to it, or give it an `h:type` with few values".to_owned(),
            ),
            Cause::Growth(variable) => (
                format!("the variable `{}` keeps growing, so its value is not followed", name(variable)),
                "declare its range, as in `h:type=\"0..100\"`, and keep it within that".to_owned(),
            ),
            Cause::Invoke => (
                "what is invoked here may send any event at any time, or none, and its own faults are not searched for".to_owned(),
                "make a child a region of this chart, or verify it by itself".to_owned(),
            ),
            Cause::Delayed => (
                "any number of these delayed events can wait, and only the first few are followed one by one".to_owned(),
                "cancel the earlier one before sending another, or use `h:after`".to_owned(),
            ),
            Cause::Deferred => (
                "any number of events can be deferred, and only the first few are followed one by one".to_owned(),
                "count the events in a variable with a range, in place of deferring them".to_owned(),
            ),
            Cause::RandomOrder => (
                "the regions are shuffled, so they are taken to come in any order".to_owned(),
                "choose an order with --regions".to_owned(),
            ),
            Cause::Limit(what) => return chart.sources.point(code::UNDECIDED.warning(format!("the search cannot follow {what}")), self.span),
        };
        chart.sources.point(code::UNDECIDED.warning(message).with_hint(hint), self.span)
    }
}
