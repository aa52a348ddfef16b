//! The types that were found for a chart.

use std::cell::OnceCell;

use indexmap::IndexMap;
use smol_str::SmolStr;

use super::causes::{Cause, Causes, Moment};
use super::lattice::Type;
use crate::chart::{Input, Statechart};
use crate::subset::VariableId;

/// The types of a chart.
pub struct Types<'c> {
    /// The chart.
    pub chart: &'c Statechart,
    /// By the id of the variable.
    pub variables: Vec<Type>,
    /// The variables of top-level scripts. Any other that is no `<data>` has a value only for a while.
    pub globals: Vec<VariableId>,
    /// Every event that the chart names, and [`OTHER_EVENT`](super::OTHER_EVENT).
    pub events: IndexMap<SmolStr, EventType<'c>>,
    /// The functions of the host, by their names.
    pub functions: IndexMap<SmolStr, Function>,
    /// Whether any expression reads `_event`.
    pub reads_events: bool,
    /// They are worked out only for a chart that reads `_event`.
    pub(super) causes: OnceCell<Causes>,
}

/// What an event carries, and what of it the chart looks at.
#[derive(Clone, Debug, Default)]
pub struct EventType<'c> {
    /// The type of `_event.data`, which is `undefined` for an event without data.
    pub data: Type,
    /// Its `<h:input>`, if that declares any data.
    pub input: Option<&'c Input>,
    /// Whether its data can be read.
    pub is_read: bool,
    /// Whether the chart could tell it from an event with a longer name, by `_event.name`.
    pub is_name_read: bool,
    /// Whether its data is left out, since nothing reads it and it has no one type.
    pub(super) is_dropped: bool,
}

/// A function of the host.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// The types of its arguments.
    pub parameters: Vec<Type>,
    /// The type of its result, which is `undefined` if no call uses it.
    pub result: Type,
    /// Whether it is called only in conditions.
    pub is_guard: bool,
}

impl Function {
    /// Whether it is called only for its effect. It may then fail.
    pub fn is_action(&self) -> bool {
        self.result == Type::UNDEFINED
    }
}

impl Types<'_> {
    /// What can have led to a moment.
    pub fn cause(&self, moment: Moment) -> Cause {
        self.causes.get_or_init(|| Causes::new(self.chart)).of(self.chart, moment)
    }

    /// The names of the events that `_event` can be at a moment, and `None` if there can be none yet, or none at all.
    pub fn events_at(&self, moment: Moment) -> Vec<Option<&SmolStr>> {
        let cause = self.cause(moment);
        let names = self.events.keys().filter(|name| cause.can_be(self.chart, name));
        let mut events: Vec<Option<&SmolStr>> = names.map(Some).collect();
        if cause.can_be_start() || events.is_empty() {
            events.push(None);
        }
        events
    }
}
