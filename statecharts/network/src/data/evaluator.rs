//! Evaluating expressions, each by its meaning: a literal, `In()`, the host's code, or ECMAScript.

use std::sync::Arc;

use harelay_model::{Data, Datum, Evaluate, ExpressionId, Failure, Language, Meaning, Operand};
use harelay_model::{
    Outcome, Param, SCXML_PROCESSOR, SessionId, StateId, Statechart, Transition, needs_ecmascript,
};
use harelay_source::Span;
use serde_json::Value;

use super::errors::or_raise;
use super::native::{self, NativeJob};
use super::{DataModel, host_calls};
use crate::code;
use crate::host::Host;
use crate::interpreter::native::Done;
use crate::interpreter::{Argument, Aside, Exception, Script, Setting, Thrown};
use crate::record::RecordKind;
use crate::snapshot::format;
use crate::snapshot::heap::{Heap, Item, Member};

/// What a condition has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    True,
    False,
    /// The condition has raised an error, or the chart has failed. That counts as false.
    Failed,
}

impl From<bool> for Truth {
    #[inline]
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

/// Evaluates a chart's expressions on its data model.
pub(crate) struct Evaluator<'a> {
    chart: &'a Arc<Statechart>,
    data: &'a mut DataModel,
}

impl<'a> Evaluate<'a> for Evaluator<'a> {
    #[inline]
    fn chart(&self) -> &'a Statechart {
        self.chart
    }

    fn compute(&mut self, id: ExpressionId) -> Outcome<Option<Arc<Data>>> {
        self.evaluate(id, |job| job.data(id), |script| script.data(id))
    }

    fn has_processor(&self, kind: &str) -> bool {
        self.data.host.as_ref().is_some_and(|host| host.has_processor(kind))
    }
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(crate) fn new(chart: &'a Arc<Statechart>, data: &'a mut DataModel) -> Self {
        Self { chart, data }
    }

    /// Whether a condition holds. One that fails raises its error.
    pub(crate) fn test(&mut self, id: ExpressionId) -> Truth {
        let expression = &self.chart[id];
        let holds = match &expression.meaning {
            Meaning::Literal(literal) if literal.value.is_boolean() => literal.value.as_bool(),
            // With the `rust` data model any other literal can only be a guard's name, such as `1`.
            Meaning::Literal(_) if self.chart.header.language == Language::Rust => {
                host_calls::ask(self.chart, self.data, &expression.text, expression.span)
            }
            Meaning::In { state, is_negated } => Some(self.is_in(*state) != *is_negated),
            Meaning::HostGuard { name, is_negated } => {
                host_calls::ask(self.chart, self.data, name, expression.span)
                    .map(|answer| answer != *is_negated)
            }
            _ => {
                let outcome = self.holds(id);
                or_raise(self.chart, self.data, outcome)
            }
        };
        holds.map_or(Truth::Failed, Truth::from)
    }

    /// Whether a transition is enabled, if that can be told ahead of its turn: its guard only compares
    /// variables, which no guard of a native chart can change.
    #[inline(always)]
    pub(crate) fn foresee(&mut self, transition: &Transition) -> Option<bool> {
        let guard = transition.guard.filter(|_| transition.queries.is_empty())?;
        self.data.variables.native()?.test_quickly(self.chart, guard)
    }

    /// Whether a condition in ECMAScript holds. One that fails raises nothing.
    #[inline]
    pub(super) fn holds(&mut self, id: ExpressionId) -> Outcome<bool> {
        self.evaluate(id, |job| job.test(id), |script| script.test(id))
    }

    fn is_in(&self, state: Option<StateId>) -> bool {
        state.is_some_and(|state| self.data.status.scope.contains(state))
    }

    /// The value of an expression for `<log>`, in which what JSON cannot hold becomes text.
    pub(super) fn loggable(&mut self, id: ExpressionId) -> Outcome<Option<Arc<Data>>> {
        match self.chart[id].literal() {
            Some(literal) => Ok(Some(Arc::clone(literal))),
            None => self.evaluate(id, |job| job.loggable(id), |script| script.loggable(id)),
        }
    }

    /// The value of a variable, as `<log>` would give it. This starts no interpreter, and raises nothing.
    pub(crate) fn variable(&mut self, datum: &Datum) -> Value {
        self.global(datum.span, &datum.id).unwrap_or_default()
    }

    /// The value of a global, as [`variable`](Self::variable) gives it; `None` if it has none.
    pub(super) fn global(&mut self, span: Span, name: &str) -> Option<Value> {
        if !self.data.variables.exist() {
            return None;
        }
        let found =
            self.evaluate_at(span, name, |job| job.global(name), |script| script.variable(name));
        Some(found.ok()??.value.clone())
    }

    /// All variables, for a snapshot.
    pub(super) fn save(&mut self) -> Outcome<format::Variables> {
        let span = self.chart[StateId::ROOT].span;
        self.evaluate_at(span, "", |job| Ok(job.save()), |script| script.save())
    }

    /// All variables but `_event` as a snapshot would have them, if it could. This raises nothing.
    pub(crate) fn all_variables(&mut self) -> Option<format::Variables> {
        let mut saved = self.save().ok()?;
        saved.heap[Heap::ROOT].members.retain(|member| member.key.as_text() != Some(Heap::EVENT));
        saved.heap.collect_garbage();
        Some(saved)
    }

    /// Creates every `<data>`. What fails here fails again, and is raised, when the value is given.
    pub(super) fn declare_all(&mut self) {
        for Datum { span, id, .. } in self.chart.tree.data() {
            _ = self.evaluate_at(*span, id, |job| job.declare(id), |script| script.declare(id));
        }
    }

    /// Gives a `<data>` the value that is written in it. One with an `h:type` need not have any.
    pub(super) fn bind(&mut self, datum: &Datum) -> Outcome<()> {
        let is_typed = self.chart.subset.variables.declared(&datum.id).is_some();
        match datum.value {
            Operand::Undefined if is_typed => Ok(()),
            _ => self.define(datum, &datum.value),
        }
    }

    fn define(&mut self, datum: &Datum, value: &Operand) -> Outcome<()> {
        if let Operand::Unreadable(..) = value {
            self.operand(value)?;
        }
        let Datum { span, id, .. } = datum;
        self.evaluate_at(*span, id, |job| job.define(id, value), |script| script.define(id, value))
    }

    /// The value of a `<param>`, for an invoked chart.
    pub(super) fn export(&mut self, param: &Param) -> Outcome<Argument> {
        let expression = &self.chart[param.expression];
        match expression.literal() {
            // A literal is kept as JSON, which has no negative zero.
            Some(literal) if literal.value == 0 && expression.text.starts_with('-') => {
                let mut heap = Heap::new();
                heap[Heap::ROOT]
                    .members
                    .push(Member::plain(&param.name, Item::Number("-0".to_owned())));
                Ok(Argument::Heap(heap))
            }
            Some(literal) => Ok(Argument::Json(Some(Arc::clone(literal)))),
            None => {
                let (name, id) = (&param.name, param.expression);
                self.evaluate(id, |job| job.export(name, id), |script| script.export(name, id))
            }
        }
    }

    /// Gives a variable the value that the invoking chart has exported.
    pub(super) fn import(&mut self, datum: &Datum, argument: Argument) -> Outcome<()> {
        match argument {
            Argument::Json(data) => {
                self.define(datum, &data.map_or(Operand::Undefined, Operand::Constant))
            }
            Argument::Heap(heap) => {
                let Datum { span, id, .. } = datum;
                self.evaluate_at(
                    *span,
                    id,
                    |job| job.import(id, &heap),
                    |script| script.import(id, &heap),
                )
            }
        }
    }

    /// Makes an assignment that only puts a number in a variable of a native chart, and says whether it has.
    #[inline(always)]
    pub(super) fn assign_quickly(&mut self, location: ExpressionId, value: &Operand) -> bool {
        match (self.data.variables.native(), value) {
            (Some(native), Operand::Expression(value)) => {
                native.assign_quickly(self.chart, location, *value).is_some()
            }
            _ => false,
        }
    }

    pub(super) fn assign(&mut self, location: ExpressionId, value: &Operand) -> Outcome<()> {
        if let Operand::Unreadable(..) = value {
            self.operand(value)?;
        }
        self.evaluate(
            location,
            |job| job.assign(location, value),
            |script| script.assign(location, value),
        )
    }

    /// Assigns a value that is not the chart's own: a generated id, or a field of a child's event.
    pub(super) fn store(&mut self, location: ExpressionId, value: Value) -> Outcome<()> {
        self.assign(location, &Operand::Constant(Data::json(value)))
    }

    pub(super) fn run_script(&mut self, id: ExpressionId) -> Outcome<()> {
        let script = &self.chart[id];
        match script.meaning {
            Meaning::HostAction => {
                host_calls::act(self.chart, self.data, &script.text, script.span)
            }
            _ => self.evaluate(id, |job| job.run(id), |script| script.run(id)),
        }
    }

    /// Does a job on behalf of an expression: natively if that is exact, and else in the interpreter.
    #[inline]
    pub(super) fn evaluate<T>(
        &mut self,
        id: ExpressionId,
        natively: impl FnOnce(&mut NativeJob<'_, '_>) -> Done<T>,
        interpreted: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Outcome<T> {
        let expression = &self.chart[id];
        self.evaluate_at(expression.span, &expression.text, natively, interpreted)
    }

    /// Does a job as [`evaluate`](Self::evaluate) does, on behalf of the `text` at `span`.
    #[inline]
    pub(super) fn evaluate_at<T>(
        &mut self,
        span: Span,
        text: &(impl AsRef<str> + ?Sized),
        natively: impl FnOnce(&mut NativeJob<'_, '_>) -> Done<T>,
        interpreted: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Outcome<T> {
        match native::attempt(self.chart, self.data, span, natively) {
            Some(outcome) => outcome,
            None => self.interpret_at(span, text.as_ref(), interpreted),
        }
    }

    /// Gives the interpreter a job, on behalf of the `text` at `span`.
    #[inline(never)]
    fn interpret_at<T>(
        &mut self,
        span: Span,
        text: &str,
        job: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Outcome<T> {
        let (chart, now) = (self.chart, self.data.now());
        if chart.header.language != Language::Ecmascript {
            return Err(Failure::execution(span, needs_ecmascript(text)));
        }
        if let Some(fault) = &self.data.status.fault {
            return Err(Failure::execution(span, fault.diagnostic().message()));
        }
        let is_lent = host_calls::lend(chart, self.data);
        let DataModel { status, variables, relations, host, .. } = &mut *self.data;
        let setting = || Setting {
            chart,
            scope: &status.scope,
            session: relations.session,
            processors: processors(relations.session, host.as_deref()),
        };
        let result = variables.evaluate(chart, now, setting, job);
        if is_lent {
            host_calls::take_back(chart, self.data, span);
        }
        let mut outcome = result.map_err(|exception| self.failure(span, *exception));
        if self.data.variables.has_asides() {
            let further = self.report_asides(span);
            if let Err(failure) = &mut outcome {
                failure.further = further;
            }
        }
        outcome
    }

    /// Writes the records of `console`, and returns the evaluation's failures after its first.
    #[cold]
    fn report_asides(&mut self, span: Span) -> Vec<Failure> {
        let mut failures = Vec::new();
        for aside in self.data.variables.take_asides() {
            match aside {
                Aside::Log { label, value } => {
                    let value = value.as_ref().map(|data| &data.value);
                    self.data.journal.write(RecordKind::Log { label, value });
                }
                Aside::Error(reason, place) => {
                    failures.push(*self.failure(span, Exception::Thrown(reason, place)));
                }
            }
        }
        failures
    }

    #[cold]
    fn failure(&mut self, span: Span, exception: Exception) -> Box<Failure> {
        match exception {
            Exception::Thrown(reason, culprit) => Box::new(Failure {
                exact: culprit.unwrap_or(span),
                ..*Failure::execution(span, reason)
            }),
            Exception::Limit(reason) => {
                self.data.status.fail(self.chart, span, code::LIMIT.error(&reason));
                Failure::execution(span, reason)
            }
        }
    }
}

/// The entries of `_ioprocessors`: each type, with the location at which it reaches the chart.
fn processors(session: SessionId, host: Option<&Host>) -> Vec<(String, String)> {
    let mut entries =
        Vec::from([SCXML_PROCESSOR, "scxml"].map(|kind| (kind.to_owned(), session.address())));
    entries.extend(host_calls::locations(host));
    entries
}
