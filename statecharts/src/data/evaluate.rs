//! Evaluating expressions. Literals need no interpreter, and are all that the null model has.

use std::sync::Arc;

use harelay_engine::Time;
use serde_json::{Map, Value};
use smol_str::SmolStr;

use super::interpreter::{Exception, Interpreter, Script, Setting, Thrown};
use super::{DataModel, Failure, Outcome};
use crate::Diagnostic;
use crate::chart::{
    Datum, Definition, Delay, ExpressionId, Language, Operand, Payload, Text, parse_delay,
};
use crate::chart::{Expression, Role, StateId};
use crate::event::{Data, Envelope};
use crate::host::guard_name;
use crate::text::Span;

impl DataModel {
    /// Whether a condition is true. One that fails gives `None`, and raises an error.
    pub(crate) fn holds(&mut self, chart: &Arc<Definition>, cond: ExpressionId) -> Option<bool> {
        let expression = &chart[cond];
        if let Some(Value::Bool(literal)) = expression.literal.as_ref().map(|data| &data.value) {
            return Some(*literal);
        }
        if chart.header.language != Language::Ecmascript
            && let Some((name, is_negated)) = expression.state_test()
        {
            return Some(self.scope.contains_id(chart, name) != is_negated);
        }
        if chart.header.language == Language::Rust {
            return self.host_guard(chart, &expression.text, expression.span);
        }
        let outcome = self.interpret(chart, cond, |script| script.test(cond));
        self.or_raise(chart, outcome)
    }

    /// Why an expression could never be evaluated, found without running it.
    pub(crate) fn defect(
        &mut self,
        chart: &Arc<Definition>,
        id: ExpressionId,
    ) -> Option<(Span, String)> {
        let expression = &chart[id];
        if expression.literal.is_some()
            || chart.host_names.contains(&id)
            || (chart.header.language != Language::Ecmascript && expression.state_test().is_some())
            || expression.state_reference(chart.header.language == Language::Ecmascript).is_some()
        {
            return None;
        }
        self.interpret(chart, id, |script| script.compile(id))
            .err()
            .map(|failure| (failure.exact, failure.reason))
    }

    /// Whether an expression from outside the chart is true. It raises nothing.
    pub(crate) fn check(&mut self, chart: &Arc<Definition>, text: &str) -> Result<bool, String> {
        let span = chart[StateId::ROOT].span;
        let expression = Expression::new(text, span, Role::Value);
        if let Some(name) =
            expression.state_reference(chart.header.language == Language::Ecmascript)
        {
            return Ok(self.scope.contains_id(chart, name));
        }
        if chart.header.language == Language::Rust {
            let is_bound = self
                .host
                .as_ref()
                .is_some_and(|host| host.table.guards.contains_key(guard_name(text).0));
            return is_bound
                .then(|| self.host_guard(chart, text, span))
                .flatten()
                .ok_or_else(|| format!("`{text}` is not a guard that works"));
        }
        let outcome = self.interpret_at(chart, span, text, |script| script.test_once(&expression));
        outcome.map_err(|failure| failure.reason)
    }

    pub(super) fn data(
        &mut self,
        chart: &Arc<Definition>,
        id: ExpressionId,
    ) -> Outcome<Option<Arc<Data>>> {
        self.literal_or(chart, id, |script| script.data(id))
    }

    /// Like [`data`](Self::data), but what JSON cannot hold becomes text.
    pub(super) fn loggable(
        &mut self,
        chart: &Arc<Definition>,
        id: ExpressionId,
    ) -> Outcome<Option<Arc<Data>>> {
        self.literal_or(chart, id, |script| script.loggable(id))
    }

    /// It starts no interpreter, and raises nothing.
    pub(crate) fn variable(&mut self, chart: &Arc<Definition>, datum: &Datum) -> Value {
        let read = self.interpreter.is_some().then(|| {
            self.interpret_at(chart, datum.span, &datum.id, |script| script.variable(&datum.id))
        });
        read.and_then(Result::ok).flatten().map_or(Value::Null, |data| data.value.clone())
    }

    fn literal_or(
        &mut self,
        chart: &Arc<Definition>,
        id: ExpressionId,
        job: impl FnOnce(&dyn Script) -> Result<Option<Arc<Data>>, Thrown>,
    ) -> Outcome<Option<Arc<Data>>> {
        match &chart[id].literal {
            Some(literal) => Ok(Some(Arc::clone(literal))),
            None => self.interpret(chart, id, job),
        }
    }

    pub(super) fn text(&mut self, chart: &Arc<Definition>, text: &Text) -> Outcome<SmolStr> {
        let id = match text {
            Text::Literal(literal) => return Ok(literal.clone()),
            Text::Computed(id) => *id,
        };
        match self.data(chart, id)?.as_ref().map(|data| &data.value) {
            Some(Value::String(text)) => Ok(text.into()),
            Some(Value::Number(number)) => Ok(number.to_string().into()),
            other => {
                let found = other.map_or("undefined".to_owned(), Value::to_string);
                Err(Failure::execution(
                    chart[id].span,
                    format!("`{}` is {found}, not a string", chart[id].text),
                ))
            }
        }
    }

    pub(super) fn delay(&mut self, chart: &Arc<Definition>, delay: Delay) -> Outcome<Time> {
        match delay {
            Delay::Literal(time) => Ok(time),
            Delay::Computed(id) => parse_delay(&self.text(chart, &Text::Computed(id))?)
                .map_err(|error| Failure::execution(chart[id].span, error.to_string())),
        }
    }

    pub(super) fn operand(
        &mut self,
        chart: &Arc<Definition>,
        operand: &Operand,
    ) -> Outcome<Option<Arc<Data>>> {
        match operand {
            Operand::Undefined => Ok(None),
            Operand::Expression(id) => self.data(chart, *id),
            Operand::Constant(data) => Ok(Some(Arc::clone(data))),
            Operand::Unreadable(span, reason) => Err(Failure::execution(*span, reason.as_str())),
        }
    }

    /// The fields as an object, in which a name that is given several times has an array.
    pub(super) fn payload(
        &mut self,
        chart: &Arc<Definition>,
        payload: &Payload,
    ) -> Outcome<Option<Arc<Data>>> {
        if payload.fields.is_empty() {
            return self.operand(chart, &payload.content);
        }
        let mut object: Map<String, Value> = Map::new();
        let mut repeated: Vec<&str> = Vec::new();
        for (name, id) in &payload.fields {
            let Some(data) = self.data(chart, *id)? else { continue };
            let value =
                Arc::try_unwrap(data).map_or_else(|data| data.value.clone(), |data| data.value);
            match object.get_mut(name.as_str()) {
                None => _ = object.insert(name.to_string(), value),
                Some(Value::Array(values)) if repeated.contains(&name.as_str()) => {
                    values.push(value)
                }
                Some(first) => {
                    *first = vec![first.take(), value].into();
                    repeated.push(name);
                }
            }
        }
        Ok(Some(Data::json(object.into())))
    }

    pub(super) fn define(
        &mut self,
        chart: &Arc<Definition>,
        datum: &Datum,
        value: &Operand,
    ) -> Outcome<()> {
        if let Operand::Unreadable(..) = value {
            self.operand(chart, value)?;
        }
        self.interpret_at(chart, datum.span, &datum.id, |script| script.define(&datum.id, value))
    }

    pub(super) fn assign(
        &mut self,
        chart: &Arc<Definition>,
        location: ExpressionId,
        value: &Operand,
    ) -> Outcome<()> {
        self.interpret(chart, location, |script| script.assign(location, value))
    }

    pub(super) fn run_script(&mut self, chart: &Arc<Definition>, id: ExpressionId) -> Outcome<()> {
        if chart.header.language == Language::Rust {
            return self.host_action(chart, &chart[id].text, chart[id].span);
        }
        self.interpret(chart, id, |script| script.run(id))
    }

    /// Gives the interpreter a job, on behalf of an expression.
    #[inline]
    pub(super) fn interpret<T>(
        &mut self,
        chart: &Arc<Definition>,
        id: ExpressionId,
        job: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Outcome<T> {
        self.interpret_at(chart, chart[id].span, &chart[id].text, job)
    }

    pub(super) fn interpret_at<T>(
        &mut self,
        chart: &Arc<Definition>,
        span: Span,
        text: &str,
        job: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Outcome<T> {
        if chart.header.language != Language::Ecmascript {
            let text = text.lines().next().unwrap_or_default();
            let reason = format!(
                "`{text}` needs datamodel=\"ecmascript\"; other data models have only literals for values"
            );
            return Err(Failure::execution(span, reason));
        }
        if let Some(fault) = &self.fault {
            return Err(Failure::execution(span, fault.diagnostic().message()));
        }
        // A loop counts as one evaluation, or nested ones could run for ever.
        let (is_new, now) = (self.loops == 0, self.now());
        let result = self.with_interpreter(chart, |interpreter, event| {
            interpreter.evaluate(chart, (now, event), is_new, job)
        });
        result.map_err(|exception| match *exception {
            Exception::Thrown(reason, culprit) => Box::new(Failure {
                exact: culprit.unwrap_or(span),
                ..*Failure::execution(span, reason)
            }),
            Exception::Limit(reason) => {
                self.fail(chart, span, Diagnostic::error(&reason));
                Failure::execution(span, reason)
            }
        })
    }

    #[inline]
    fn with_interpreter<T>(
        &mut self,
        chart: &Arc<Definition>,
        job: impl FnOnce(&Interpreter, &Option<Envelope>) -> Result<T, Box<Exception>>,
    ) -> Result<T, Box<Exception>> {
        let interpreter = match &mut self.interpreter {
            Some(interpreter) => interpreter,
            none => {
                let processors = super::send::processors(self.session, self.host.as_deref());
                none.insert(Interpreter::new(&Setting {
                    chart,
                    scope: &self.scope,
                    session: self.session,
                    processors,
                })?)
            }
        };
        if std::mem::take(&mut self.event_is_news) {
            interpreter.renew_event();
        }
        job(interpreter, &self.event)
    }
}
