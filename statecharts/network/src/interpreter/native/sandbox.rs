//! The native evaluator apart from any run, for a caller that keeps the active states and the queues itself.

use harelay_model::subset::{Term, VariableId};
use harelay_model::{StateId, Statechart};

use super::value::Value;
use super::{Done, Job, Native, Stop, Surroundings};
use crate::envelope::{Envelope, EventKind};
use crate::event::Event;
use crate::host::Given;

/// A chart's variables and its `_event`. It has no host, so a term that calls one throws.
pub struct Sandbox {
    native: Native,
    event: Option<Envelope>,
}

/// Why a [`Sandbox`] gives no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setback {
    /// ECMAScript throws.
    Thrown,
    /// ECMAScript throws, since a value is against an `h:type`.
    Misfit,
    /// Only an interpreter could tell what happens.
    Unknown,
}

struct View<'a> {
    event: Option<&'a Envelope>,
    is_in: &'a dyn Fn(StateId) -> bool,
}

impl Surroundings for View<'_> {
    fn is_in(&self, state: StateId) -> bool {
        (self.is_in)(state)
    }

    fn event(&self) -> Option<&Envelope> {
        self.event
    }

    fn has_function(&self, _: &str) -> bool {
        false
    }

    fn call(&mut self, name: &str, _: &[serde_json::Value]) -> Given {
        Err(format!("{name} is not bound"))
    }
}

/// Whether the reason of an `error.execution` is a value that is against an `h:type`.
pub fn is_misfit(reason: &str) -> bool {
    reason.starts_with("RangeError: `") && reason.contains("` is declared as ")
}

impl Sandbox {
    /// A sandbox in which no variable exists yet.
    pub fn new(chart: &Statechart) -> Self {
        Self { native: Native::new(chart), event: None }
    }

    /// The values, by the ids of their variables.
    #[inline]
    pub fn values(&mut self) -> &mut [Value] {
        self.native.forget_event();
        &mut self.native.values
    }

    /// The value of a variable.
    pub fn value(&self, variable: VariableId) -> &Value {
        &self.native.values[variable.index()]
    }

    /// Sets `_event`.
    pub fn set_event(&mut self, event: Option<&Event>) {
        self.native.forget_event();
        self.event = event.map(|event| Envelope::new(event.clone(), EventKind::External));
    }

    /// The value of a term.
    ///
    /// # Errors
    ///
    /// If it has none.
    pub fn evaluate(
        &mut self,
        chart: &Statechart,
        term: &Term,
        is_in: &dyn Fn(StateId) -> bool,
    ) -> Result<Value, Setback> {
        self.attempt(chart, is_in, |job| job.value(term))
    }

    /// Assigns a value to a place. If that `is_first`, it may be a constant.
    ///
    /// # Errors
    ///
    /// If nothing is assigned.
    pub fn store(
        &mut self,
        chart: &Statechart,
        place: &Term,
        value: Value,
        is_first: bool,
        is_in: &dyn Fn(StateId) -> bool,
    ) -> Result<(), Setback> {
        self.attempt(chart, is_in, |job| {
            let place = job.place(place)?;
            if is_first { job.initialise(place, value) } else { job.write(place, value) }.map(drop)
        })
    }

    fn attempt<T>(
        &mut self,
        chart: &Statechart,
        is_in: &dyn Fn(StateId) -> bool,
        work: impl FnOnce(&mut Job<'_, View<'_>>) -> Done<T>,
    ) -> Result<T, Setback> {
        let surroundings = View { event: self.event.as_ref(), is_in };
        work(&mut Job { chart, native: &mut self.native, surroundings }).map_err(|stop| match *stop
        {
            Stop::Thrown(reason, _) if is_misfit(&reason) => Setback::Misfit,
            Stop::Thrown(..) => Setback::Thrown,
            Stop::Limit(_) | Stop::Unknown(_) => Setback::Unknown,
        })
    }
}

impl Value {
    /// The value that `JSON.parse` gives; `None` if it is nested too deeply.
    pub fn of_json(json: &serde_json::Value) -> Option<Self> {
        Self::from_json(json).ok()
    }
}
