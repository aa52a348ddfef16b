//! What a chart asks of an ECMAScript interpreter.

use std::sync::Arc;
use std::time::Duration;

use harelay_model::{Data, Expression, ExpressionId, Foreach, Operand, SessionId, Statechart};
use harelay_source::Span;

use super::Thrown;
use crate::scope::Scope;
use crate::snapshot::Change;
use crate::snapshot::format::Variables;
use crate::snapshot::heap::Heap;

/// How much of the thread's stack a script may use before it gets a `RangeError`.
pub(super) const STACK_SIZE: usize = 512 << 10;
/// Up to here, ECMAScript has every whole number.
const LARGEST_WHOLE_NUMBER: f64 = 9_007_199_254_740_991.0;

/// Runs `job` with room on the stack for so many `scripts` within one another, and for the frames
/// around them. If the thread has too little left, the job gets a stack of its own.
#[inline]
pub(crate) fn with_stack<T>(scripts: usize, job: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(scripts * STACK_SIZE + (256 << 10), 6 * STACK_SIZE, job)
}

/// Why an evaluation was stopped that has taken longer than `limit`.
pub(super) fn past_the_time_limit(limit: Duration) -> String {
    format!("past the limit of {limit:?} for one ECMAScript evaluation")
}

/// A number as a function of the host's gets it, or else what it is that JSON cannot hold.
pub(super) fn number_for_the_host(number: f64) -> Result<serde_json::Value, &'static str> {
    let is_negative_zero = number == 0.0 && number.is_sign_negative();
    if number.is_nan() {
        Err("NaN")
    } else if number.is_infinite() {
        Err("an infinite number")
    } else if number.fract() == 0.0 && number.abs() <= LARGEST_WHOLE_NUMBER && !is_negative_zero {
        Ok((number as i64).into())
    } else {
        Ok(number.into())
    }
}

/// The message of the `TypeError` for an argument of `function` that has `what` JSON cannot hold.
pub(super) fn refusal_of_argument(function: &str, position: usize, what: &str) -> String {
    format!("the host takes only JSON, and argument {position} of {function} has {what}")
}

/// What an interpreter is started with.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(crate) struct Setting<'a> {
    pub(crate) chart: &'a Arc<Statechart>,
    pub(crate) scope: &'a Scope,
    pub(crate) session: SessionId,
    /// The names in `_ioprocessors`, each with its location.
    pub(crate) processors: Vec<(String, String)>,
}

/// Why an evaluation gave no value.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(crate) enum Exception {
    /// The script has thrown, at this place if the interpreter knows one. The chart can go on.
    Thrown(String, Option<Span>),
    /// The script has passed a limit of time or memory. The chart must stop.
    Limit(String),
}

/// What an evaluation has to say besides its result.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(crate) enum Aside {
    /// The script has written to `console`.
    Log { label: Option<&'static str>, value: Option<Arc<Data>> },
    /// An evaluation that has failed has a further reason, such as a second rejected promise.
    Error(String, Option<Span>),
}

/// The value of a `<param>` of an `<invoke>`.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(crate) enum Argument {
    /// A value that JSON holds as it is; `None` for `undefined`.
    Json(Option<Arc<Data>>),
    /// Any other value, as the only variable of a heap.
    Heap(Heap),
}

/// The jobs that an interpreter does, during one evaluation. A value of `None` is `undefined`.
pub(crate) trait Script {
    /// Whether a condition of the chart is true.
    fn test(&self, id: ExpressionId) -> Result<bool, Thrown>;
    /// Whether a condition that is not the chart's is true.
    fn test_once(&self, expression: &Expression) -> Result<bool, Thrown>;
    /// Compiles an expression without running it.
    fn compile(&self, id: ExpressionId) -> Result<(), Thrown>;
    /// A copy of an expression's value.
    fn data(&self, id: ExpressionId) -> Result<Option<Arc<Data>>, Thrown>;
    /// A copy of an expression's value, in which what JSON cannot hold becomes text.
    fn loggable(&self, id: ExpressionId) -> Result<Option<Arc<Data>>, Thrown>;
    /// The value of a global, as `loggable` gives it.
    fn variable(&self, name: &str) -> Result<Option<Arc<Data>>, Thrown>;
    /// Creates the variable of a `<data>`, which is `undefined`.
    fn declare(&self, name: &str) -> Result<(), Thrown>;
    /// Sets a global, which is created if need be.
    fn define(&self, name: &str, value: &Operand) -> Result<(), Thrown>;
    fn assign(&self, location: ExpressionId, value: &Operand) -> Result<(), Thrown>;
    /// Runs a `<script>`.
    fn run(&self, id: ExpressionId) -> Result<(), Thrown>;
    /// Copies the array, declares the variables, and gives the number of items.
    fn begin_loop(&self, foreach: &Foreach) -> Result<usize, Thrown>;
    fn bind_item(&self, foreach: &Foreach, index: usize) -> Result<(), Thrown>;
    fn end_loop(&self) -> Result<(), Thrown>;
    /// A copy of an expression's value, for the parameter `name` of an invoked chart.
    fn export(&self, name: &str, id: ExpressionId) -> Result<Argument, Thrown>;
    /// Sets a global to what another interpreter has exported.
    fn import(&self, name: &str, value: &Heap) -> Result<(), Thrown>;
    /// All variables, and how far `Math.random` has come.
    fn save(&self) -> Result<Variables, Thrown>;
    /// Declares the saved variables, or else gives the first difference between their code and the chart's.
    fn restore(&self, saved: &Variables) -> Result<Option<String>, Thrown>;
    /// Goes on with the variables and the loops of the native evaluator.
    fn take_over(&self, variables: &Variables) -> Result<(), Thrown>;
    /// Fits saved variables to the chart. The interpreter must hold the chart's initial values, and
    /// `failure` is why a top-level script has failed on the way to those.
    fn upgrade(
        &self,
        saved: &Variables,
        failure: Option<String>,
    ) -> Result<(Variables, Vec<Change>), Thrown>;
}
