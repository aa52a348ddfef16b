//! The jobs that executable content gives the interpreter.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use harelay_model::{Data, Expression, ExpressionId, Foreach, Operand, Role, Statechart};
use rquickjs::runtime::UserDataGuard;
use rquickjs::{Array, Coerced, Ctx, Exception, Function, JsLifetime, Result, Value};

use super::analysis::Code;
use super::compile::{assignment, compile, is_name_character, sloppy};
use super::stopwatch::Stopwatch;
use super::world::World;
use super::{convert, declared, heap};
use crate::interpreter::jobs::{Argument, Script};
use crate::snapshot::Change;
use crate::snapshot::format::Variables;
use crate::snapshot::heap::Heap;

/// The compiled expressions by id, and then the assignments by the ids of their locations.
/// JavaScript values are kept in the runtime's user data, where
/// they are dropped before the runtime is, and where they do not keep it from being `Send`.
type Compiled<'js> = RefCell<Vec<Option<Function<'js>>>>;
/// A copy of the array of each `<foreach>` that is under way.
type Loops<'js> = RefCell<Vec<Array<'js>>>;

pub(super) fn install(ctx: &Ctx<'_>, chart: &Statechart) -> Result<()> {
    ctx.store_userdata(Compiled::new(vec![None; 2 * chart.expressions.len()]))?;
    ctx.store_userdata(Loops::default())?;
    Ok(())
}

pub(super) fn stored<'a, 'js, T>(ctx: &'a Ctx<'js>) -> Result<UserDataGuard<'a, T>>
where
    T: JsLifetime<'js>,
    T::Changed<'static>: std::any::Any,
{
    ctx.userdata::<T>().ok_or(rquickjs::Error::Unknown)
}

/// The interpreter, during one evaluation.
pub(super) struct Evaluation<'a, 'js> {
    pub(super) ctx: &'a Ctx<'js>,
    pub(super) chart: &'a Arc<Statechart>,
    pub(super) world: &'a World,
    pub(super) stopwatch: &'a Stopwatch,
    pub(super) code: &'a OnceLock<Box<Code>>,
    /// The expression that has failed.
    pub(super) culprit: Cell<Option<ExpressionId>>,
}

impl<'js> Script for Evaluation<'_, 'js> {
    fn test(&self, id: ExpressionId) -> Result<bool> {
        let value = self.call(id.index(), || self.function(id))?;
        value.as_bool().map_or_else(|| value.get::<Coerced<bool>>().map(|truth| truth.0), Ok)
    }

    fn compile(&self, id: ExpressionId) -> Result<()> {
        self.function(id).map(drop)
    }

    fn test_once(&self, expression: &Expression) -> Result<bool> {
        // The chart is to get the same random numbers as if nobody had asked.
        let draws = self.world.draws.load(Relaxed);
        let truth = compile(self.ctx, expression)?.call::<_, Coerced<bool>>(());
        self.world.draws.store(draws, Relaxed);
        truth.map(|truth| truth.0)
    }

    fn data(&self, id: ExpressionId) -> Result<Option<Arc<Data>>> {
        convert::to_data(self.ctx, self.value(id)?)
    }

    fn loggable(&self, id: ExpressionId) -> Result<Option<Arc<Data>>> {
        at_least_as_text(self.ctx, self.value(id)?)
    }

    fn variable(&self, name: &str) -> Result<Option<Arc<Data>>> {
        at_least_as_text(self.ctx, self.ctx.globals().get(name)?)
    }

    fn declare(&self, name: &str) -> Result<()> {
        if declared::is_declared(self.chart, name) {
            declared::create(self.ctx, name)
        } else {
            self.define(name, &Operand::Undefined)
        }
    }

    fn define(&self, name: &str, value: &Operand) -> Result<()> {
        self.ctx.globals().set(name, self.operand(value)?)
    }

    fn assign(&self, location: ExpressionId, value: &Operand) -> Result<()> {
        let &Operand::Expression(value) = value else {
            return self.function(location)?.call((self.operand(value)?,));
        };
        let both = || {
            let parts = [self.function(location)?, self.function(value)?];
            assignment(self.ctx, [&self.chart[location], &self.chart[value]], parts)
        };
        match self.call(self.chart.expressions.len() + location.index(), both)?.as_array() {
            Some(thrown) => self.blame(value, Err(self.ctx.throw(thrown.get(0)?))),
            None => Ok(()),
        }
    }

    fn run(&self, id: ExpressionId) -> Result<()> {
        // The script is also to blame for a promise that it leaves rejected.
        self.culprit.set(Some(id));
        match &self.chart[id] {
            Expression { role: Role::GlobalScript, text, .. } => sloppy(self.ctx, text.as_str()),
            _ => self.call(id.index(), || self.function(id)).map(drop),
        }
    }

    fn begin_loop(&self, foreach: &Foreach) -> Result<usize> {
        let Some(array) = declared::unguarded(self.ctx, self.value(foreach.array)?)?.into_array()
        else {
            let message = format!("`{}` is not an array", self.chart[foreach.array].text);
            return Err(Exception::throw_type(self.ctx, &message));
        };
        for variable in std::iter::once(foreach.item).chain(foreach.index) {
            let name = self.chart[variable].text.as_str();
            self.function(variable)?;
            if name.chars().all(is_name_character) && !self.ctx.globals().contains_key(name)? {
                self.ctx.globals().set(name, rquickjs::Undefined)?;
            }
        }
        let copy = Array::new(self.ctx.clone())?;
        let length = array.as_object().get::<_, f64>("length")? as usize;
        for index in 0..length {
            copy.set(index, array.get::<Value<'js>>(index)?)?;
        }
        stored::<Loops<'js>>(self.ctx)?.borrow_mut().push(copy);
        Ok(length)
    }

    fn bind_item(&self, foreach: &Foreach, index: usize) -> Result<()> {
        let array = stored::<Loops<'js>>(self.ctx)?
            .borrow()
            .last()
            .cloned()
            .ok_or(rquickjs::Error::Unknown)?;
        self.function(foreach.item)?.call::<_, ()>((array.get::<Value<'js>>(index)?,))?;
        match foreach.index {
            Some(variable) => self.function(variable)?.call((index,)),
            None => Ok(()),
        }
    }

    fn end_loop(&self) -> Result<()> {
        stored::<Loops<'js>>(self.ctx)?.borrow_mut().pop();
        Ok(())
    }

    fn export(&self, name: &str, id: ExpressionId) -> Result<Argument> {
        let value = self.value(id)?;
        self.blame(id, heap::export(self, name, value))
    }

    fn import(&self, name: &str, value: &Heap) -> Result<()> {
        self.ctx.globals().set(name, heap::import(self.ctx, value)?)
    }

    fn save(&self) -> Result<Variables> {
        heap::save(self)
    }

    fn restore(&self, saved: &Variables) -> Result<Option<String>> {
        heap::restore(self, saved)
    }

    fn take_over(&self, variables: &Variables) -> Result<()> {
        heap::take_over(self, variables)?;
        let loops: Option<Vec<Array<'js>>> = self.ctx.globals().get(Heap::LOOPS)?;
        stored::<Loops<'js>>(self.ctx)?.replace(loops.unwrap_or_default());
        self.ctx.globals().remove(Heap::LOOPS)
    }

    fn upgrade(
        &self,
        saved: &Variables,
        failure: Option<String>,
    ) -> Result<(Variables, Vec<Change>)> {
        heap::upgrade(self, saved, failure)
    }
}

impl<'js> Evaluation<'_, 'js> {
    /// What the text of the chart's ECMAScript shows.
    pub(super) fn code(&self) -> &Code {
        self.code.get_or_init(|| Box::new(Code::of(self.ctx, self.chart)))
    }

    fn operand(&self, operand: &Operand) -> Result<Value<'js>> {
        match operand {
            Operand::Expression(id) => self.value(*id),
            Operand::Constant(data) => convert::from_data(self.ctx, data),
            Operand::Undefined | Operand::Unreadable(..) => {
                Ok(Value::new_undefined(self.ctx.clone()))
            }
        }
    }

    fn value(&self, id: ExpressionId) -> Result<Value<'js>> {
        self.blame(id, self.call(id.index(), || self.function(id)))
    }

    fn blame<T>(&self, id: ExpressionId, result: Result<T>) -> Result<T> {
        result.inspect_err(|_| self.culprit.set(Some(id)))
    }

    /// Calls the function at a place among the compiled ones, which `make` gives the first time.
    #[inline]
    fn call(
        &self,
        place: usize,
        make: impl FnOnce() -> Result<Function<'js>>,
    ) -> Result<Value<'js>> {
        let compiled = stored::<Compiled<'js>>(self.ctx)?;
        if let Some(function) = &compiled.borrow()[place] {
            return function.call(());
        }
        let function = make()?;
        compiled.borrow_mut()[place] = Some(function.clone());
        function.call(())
    }

    fn function(&self, id: ExpressionId) -> Result<Function<'js>> {
        let compiled = stored::<Compiled<'js>>(self.ctx)?;
        if let Some(function) = &compiled.borrow()[id.index()] {
            return Ok(function.clone());
        }
        let function = self.blame(id, compile(self.ctx, &self.chart[id]))?;
        compiled.borrow_mut()[id.index()] = Some(function.clone());
        Ok(function)
    }
}

/// A copy of a value, in which what JSON cannot hold becomes text.
pub(super) fn at_least_as_text<'js>(
    ctx: &Ctx<'js>,
    value: Value<'js>,
) -> Result<Option<Arc<Data>>> {
    let is_lost_in_json = value.is_function()
        || value.is_error()
        || value.as_float().is_some_and(|number| !number.is_finite());
    if !is_lost_in_json {
        match convert::to_data(ctx, value.clone()) {
            Ok(data) => return Ok(data),
            Err(_) => _ = ctx.catch(),
        }
    }
    Ok(Some(Data::json(convert::to_text(&value)?.into())))
}
