//! The jobs that executable content gives, as [`Script`](crate::interpreter::Script) has them for the interpreter.

use std::sync::Arc;
use std::time::Instant;

use harelay_model::subset::{Form, Term, TermKind, VariableId, form_of};
use harelay_model::{Data, Expression, ExpressionId, Foreach, Operand};
use rustc_hash::FxHashSet;

use super::places::Place;
use super::value::Value;
use super::{
    Done, Job, Stop, Surroundings, heap, needs_the_feature, throw, throw_in_other_words, unknown,
};
use crate::interpreter::jobs::{Argument, past_the_time_limit};
use crate::snapshot::heap::Heap;

/// A loop reads the clock once in so many items.
const ITEMS_BETWEEN_LOOKS: u32 = 1024;

impl<'a, S: Surroundings> Job<'a, S> {
    pub(crate) fn test(&mut self, id: ExpressionId) -> Done<bool> {
        self.holds(self.term(id)?)
    }

    /// Whether a condition that is not the chart's is true.
    pub(crate) fn test_once(&mut self, expression: &Expression) -> Done<bool> {
        for_an_observer(match form_of(self.chart, expression) {
            Ok(Form::Value(term)) => self.holds(&term),
            _ => unknown("an expression that is outside the typed subset"),
        })
    }

    pub(crate) fn data(&mut self, id: ExpressionId) -> Done<Option<Arc<Data>>> {
        Ok(self.blamed_value(id)?.to_json().map(Data::json))
    }

    pub(crate) fn loggable(&mut self, id: ExpressionId) -> Done<Option<Arc<Data>>> {
        self.blamed_value(id).and_then(|value| loggable(&value))
    }

    /// The value of a property of the global object, which a `let` or a `const` is not.
    pub(crate) fn global(&mut self, name: &str) -> Done<Option<Arc<Data>>> {
        let variables = &self.chart.subset.variables;
        match variables.named(name).filter(|id| !variables[*id].origin.is_lexical()) {
            Some(variable) => loggable(&self.native.values[variable.index()]),
            None if name.starts_with('_') => for_an_observer(unknown("a system variable")),
            None => Ok(None),
        }
    }

    pub(crate) fn declare(&mut self, name: &str) -> Done<()> {
        self.native.create(self.named(name)?, Value::Undefined, false);
        Ok(())
    }

    pub(crate) fn define(&mut self, name: &str, operand: &Operand) -> Done<()> {
        let value = self.operand(operand)?;
        self.define_as(name, value)
    }

    pub(crate) fn import(&mut self, name: &str, exported: &Heap) -> Done<()> {
        self.define_as(name, heap::only_value(self.chart, exported)?)
    }

    pub(crate) fn export(&mut self, name: &str, id: ExpressionId) -> Done<Argument> {
        let value = self.blamed_value(id)?;
        if matches!(value, Value::Undefined) || value.survives_json(&mut FxHashSet::default()) {
            Ok(Argument::Json(value.to_json().map(Data::json)))
        } else {
            Ok(Argument::Heap(heap::of_one_value(name, &value)))
        }
    }

    pub(crate) fn assign(&mut self, location: ExpressionId, operand: &Operand) -> Done<()> {
        let value = self.operand(operand)?;
        let place = self.place(self.term(location)?)?;
        self.write(place, value).map(drop)
    }

    pub(crate) fn run(&mut self, id: ExpressionId) -> Done<()> {
        match self.chart.subset.form(id) {
            Some(Form::Script(statements)) => self.script(&self.chart[id], statements),
            _ => unknown("a script that is outside the typed subset"),
        }
    }

    /// Copies the array, declares the variables, and gives the number of items.
    pub(crate) fn begin_loop(&mut self, foreach: &Foreach) -> Done<usize> {
        let Value::Array(elements) = self.blamed_value(foreach.array)? else {
            let text = &self.chart[foreach.array].text;
            let reason = format!("TypeError: `{text}` is not an array");
            // QuickJS cuts a long message short.
            return if text.len() > 200 { throw_in_other_words(reason) } else { throw(reason) };
        };
        let variables =
            std::iter::once(foreach.item).chain(foreach.index).map(|id| self.loop_variable(id));
        for variable in variables.collect::<Done<Vec<VariableId>>>()? {
            self.native.create(variable, Value::Undefined, false);
        }
        if self.native.loops.is_empty() {
            self.native.items = (0, None);
        }
        self.native.loops.push(elements.to_vec());
        Ok(elements.len())
    }

    pub(crate) fn bind_item(&mut self, foreach: &Foreach, index: usize) -> Done<()> {
        self.count_item()?;
        let item = self.native.loops.last().and_then(|items| items.get(index)).cloned();
        self.write(Place::of(self.loop_variable(foreach.item)?), item.unwrap_or(Value::Undefined))?;
        if let Some(variable) = foreach.index {
            self.write(Place::of(self.loop_variable(variable)?), Value::Number(index as f64))?;
        }
        Ok(())
    }

    pub(crate) fn end_loop(&mut self) -> Done<()> {
        self.native.loops.pop();
        Ok(())
    }

    #[inline]
    pub(super) fn holds(&mut self, condition: &Term) -> Done<bool> {
        match self.native.nested_truth(condition) {
            Some(holds) => Ok(holds),
            None => Ok(self.value(condition)?.is_truthy()),
        }
    }

    #[inline]
    fn term(&self, id: ExpressionId) -> Done<&'a Term> {
        match self.chart.subset.form(id) {
            Some(Form::Value(term) | Form::Place(term)) => Ok(term),
            _ => unknown("an expression that is outside the typed subset"),
        }
    }

    /// The value of an expression, which is the place of any error in it.
    fn blamed_value(&mut self, id: ExpressionId) -> Done<Value> {
        self.value(self.term(id)?).map_err(|mut stop| {
            if let Stop::Thrown(_, place) = &mut *stop {
                *place = Some(self.chart[id].span);
            }
            stop
        })
    }

    fn operand(&mut self, operand: &Operand) -> Done<Value> {
        match operand {
            Operand::Expression(id) => self.blamed_value(*id),
            Operand::Constant(data) if data.is_xml => unknown("XML"),
            Operand::Constant(data) => Value::from_json(&data.value),
            Operand::Undefined | Operand::Unreadable(..) => Ok(Value::Undefined),
        }
    }

    fn named(&self, name: &str) -> Done<VariableId> {
        match self.chart.subset.variables.named(name) {
            Some(variable) => Ok(variable),
            None => unknown("a variable that the chart does not declare"),
        }
    }

    fn define_as(&mut self, name: &str, value: Value) -> Done<()> {
        self.declare(name)?;
        self.initialise(Place::of(self.named(name)?), value).map(drop)
    }

    /// A `let` is left to the interpreter, which gives the global object a property of that name as well.
    fn loop_variable(&self, id: ExpressionId) -> Done<VariableId> {
        match self.term(id)?.kind {
            TermKind::Variable(variable)
                if !self.chart.subset.variables[variable].origin.is_lexical()
                    && !self.chart[id].text.starts_with('(') =>
            {
                Ok(variable)
            }
            _ => unknown("such an item or index"),
        }
    }

    /// A whole loop counts as one evaluation, or nested ones could run for ever.
    fn count_item(&mut self) -> Done<()> {
        let (count, start) = &mut self.native.items;
        *count = count.wrapping_add(1);
        let limit = self.chart.limits.script_time;
        if *count % ITEMS_BETWEEN_LOOKS == 0
            && start.get_or_insert_with(Instant::now).elapsed() > limit
        {
            return Err(Box::new(Stop::Limit(past_the_time_limit(limit))));
        }
        Ok(())
    }
}

/// A copy of a value, in which a number that JSON cannot hold becomes text.
fn loggable(value: &Value) -> Done<Option<Arc<Data>>> {
    match value {
        Value::Number(number) if !number.is_finite() => {
            Ok(Some(Data::json(value.to_text()?.as_str().into())))
        }
        _ => Ok(value.to_json().map(Data::json)),
    }
}

/// In a build without QuickJS, a question from outside that has no answer must not stop the chart.
fn for_an_observer<T>(done: Done<T>) -> Done<T> {
    match done.as_ref().map_err(|stop| &**stop) {
        Err(Stop::Unknown(what)) => throw_in_other_words(needs_the_feature(what)),
        _ => done,
    }
}
