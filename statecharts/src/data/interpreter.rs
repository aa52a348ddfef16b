//! What the data model asks of an ECMAScript interpreter, which a build may be without.

use std::sync::Arc;

use serde_json::Value;

use super::Scope;
#[cfg(feature = "ecmascript")]
pub(super) use super::ecmascript::{Interpreter, Thrown};
use crate::chart::{Definition, Expression, ExpressionId, Foreach, Operand};
use crate::event::{Data, SessionId};
use crate::text::Span;

/// How much of the thread's stack a script may use before it gets a `RangeError`.
pub(super) const STACK_SIZE: usize = 512 << 10;

/// What an interpreter is started with.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(super) struct Setting<'a> {
    pub(super) chart: &'a Arc<Definition>,
    pub(super) scope: &'a Scope,
    pub(super) session: SessionId,
    /// The names in `_ioprocessors`, each with its location.
    pub(super) processors: Vec<(String, String)>,
}

/// Why an evaluation gave no value.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(super) enum Exception {
    /// With the place that threw it, if that is known better than by the job.
    Thrown(String, Option<Span>),
    Limit(String),
}

/// The jobs that an interpreter does, during one evaluation.
pub(super) trait Script {
    fn test(&self, id: ExpressionId) -> Result<bool, Thrown>;
    /// Tests an expression that is not the chart's.
    fn test_once(&self, expression: &Expression) -> Result<bool, Thrown>;
    fn compile(&self, id: ExpressionId) -> Result<(), Thrown>;
    fn data(&self, id: ExpressionId) -> Result<Option<Arc<Data>>, Thrown>;
    fn loggable(&self, id: ExpressionId) -> Result<Option<Arc<Data>>, Thrown>;
    /// Like `loggable`, for a global.
    fn variable(&self, name: &str) -> Result<Option<Arc<Data>>, Thrown>;
    fn define(&self, name: &str, value: &Operand) -> Result<(), Thrown>;
    fn assign(&self, location: ExpressionId, value: &Operand) -> Result<(), Thrown>;
    fn run(&self, id: ExpressionId) -> Result<(), Thrown>;
    /// Copies the array, declares the variables, and gives the number of items.
    fn begin_loop(&self, foreach: &Foreach) -> Result<usize, Thrown>;
    fn bind_item(&self, foreach: &Foreach, index: usize) -> Result<(), Thrown>;
    fn end_loop(&self) -> Result<(), Thrown>;
    /// All variables, and how far `Math.random` has come.
    fn save(&self) -> Result<Value, Thrown>;
    fn restore(&self, saved: &Value) -> Result<(), Thrown>;
}

#[cfg(not(feature = "ecmascript"))]
pub(super) use absent::{Interpreter, Thrown};

#[cfg(not(feature = "ecmascript"))]
mod absent {
    use harelay_engine::Time;

    use super::{Definition, Exception, Script, Setting};
    use crate::event::Envelope;

    pub(in crate::data) type Thrown = std::convert::Infallible;

    pub(in crate::data) enum Interpreter {}

    impl Interpreter {
        pub(in crate::data) fn new(_: &Setting<'_>) -> Result<Box<Self>, Box<Exception>> {
            Err(Exception::Thrown("this needs Harelay's `ecmascript` feature".to_owned(), None)
                .into())
        }

        pub(in crate::data) fn renew_event(&self) {}

        pub(in crate::data) fn evaluate<T>(
            &self,
            _: &Definition,
            _: (Time, &Option<Envelope>),
            _: bool,
            _: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
        ) -> Result<T, Box<Exception>> {
            match *self {}
        }
    }
}
