//! Runs a chart that lies wholly in the typed subset, without an interpreter.
//!
//! Values have their types at run time, as ECMAScript's do, since a host may send any data. Whatever is
//! done here has ECMAScript's result. For anything else the job [stops](Stop::Unknown) without a trace,
//! and the variables are handed over to QuickJS, which does that job again and all that follow.

mod calls;
mod coerce;
mod declared;
mod heap;
mod jobs;
mod json;
mod operators;
mod places;
mod quick;
mod sandbox;
mod statements;
mod terms;
mod upgrade;
mod value;

use std::time::Instant;

use harelay_model::subset::VariableId;
use harelay_model::{Language, StateId, Statechart};
use harelay_source::Span;

use self::places::Undo;
pub use self::sandbox::{Sandbox, Setback, is_misfit};
pub use self::value::Value;
use crate::envelope::Envelope;
use crate::host::Given;

/// The variables of one run.
pub(crate) struct Native {
    /// By the variable's id.
    values: Vec<Value>,
    /// The variables that exist, in the order in which they came to, each with whether it cannot be deleted.
    existing: Vec<(VariableId, bool)>,
    /// `_event.data`, once it is needed as a whole. It is the same object each time.
    event_data: Option<Value>,
    /// A copy of the array of each `<foreach>` that is under way.
    loops: Vec<Vec<Value>>,
    /// How many items the outermost loop has bound, and when that was first timed.
    items: (u32, Option<Instant>),
    /// What the script under way has changed.
    undo: Vec<Undo>,
    /// What the host's functions have given in this job. An interpreter that does the job again gets the same.
    pub(crate) answers: Vec<Given>,
    /// About how many bytes have been put into arrays and records since all were last weighed.
    growth: usize,
    /// How far `Math.random` has come, in a run that was restored.
    random_draws: u64,
}

/// All that an expression can reach besides the variables.
pub(crate) trait Surroundings {
    fn is_in(&self, state: StateId) -> bool;
    fn event(&self) -> Option<&Envelope>;
    /// Whether the host has a function of that name.
    fn has_function(&self, name: &str) -> bool;
    /// Calls a function that the host has.
    fn call(&mut self, name: &str, arguments: &[serde_json::Value]) -> Given;
}

/// Why a job has no result.
pub(crate) enum Stop {
    /// ECMAScript throws this, at this place if it is not the job's own.
    Thrown(String, Option<Span>),
    /// The job has passed a limit.
    Limit(String),
    /// Only an interpreter can do what this names. The variables are as they were before the job.
    Unknown(&'static str),
}

/// The stop is boxed, so that success is cheap to pass on.
pub(crate) type Done<T> = Result<T, Box<Stop>>;

/// One job on the variables of a run.
pub(crate) struct Job<'a, S> {
    pub(crate) chart: &'a Statechart,
    pub(crate) native: &'a mut Native,
    pub(crate) surroundings: S,
}

/// Whether a chart has the ECMAScript data model, and lies wholly in the subset.
#[inline]
pub(crate) fn can_run(chart: &Statechart) -> bool {
    chart.header.language == Language::Ecmascript && chart.subset.outside.is_empty()
}

impl Native {
    pub(crate) fn new(chart: &Statechart) -> Self {
        Self {
            values: vec![Value::Missing; chart.subset.variables.all().len()],
            existing: Vec::new(),
            event_data: None,
            loops: Vec::new(),
            items: (0, None),
            undo: Vec::new(),
            answers: Vec::new(),
            growth: 0,
            random_draws: 0,
        }
    }

    #[inline]
    pub(crate) fn forget_event(&mut self) {
        if self.event_data.is_some() {
            self.event_data = None;
        }
    }

    /// Makes a variable exist with a value, unless it does already.
    fn create(&mut self, variable: VariableId, value: Value, is_fixed: bool) {
        if matches!(self.values[variable.index()], Value::Missing) {
            self.values[variable.index()] = value;
            self.existing.push((variable, is_fixed));
        }
    }
}

#[cold]
fn unknown<T>(what: &'static str) -> Done<T> {
    Err(Box::new(Stop::Unknown(what)))
}

#[cold]
fn throw<T>(reason: String) -> Done<T> {
    Err(Box::new(Stop::Thrown(reason, None)))
}

/// Throws an error for which QuickJS has other words. A build that has QuickJS leaves the job to that.
#[cold]
fn throw_in_other_words<T>(reason: String) -> Done<T> {
    if cfg!(feature = "ecmascript") { unknown("the words of an error") } else { throw(reason) }
}

/// Why a build without QuickJS cannot do `what`.
pub(crate) fn needs_the_feature(what: &str) -> String {
    format!("{what} needs Harelay's `ecmascript` feature")
}
