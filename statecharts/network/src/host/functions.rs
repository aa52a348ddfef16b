//! The functions that a chart's ECMAScript calls: the application's, or its stand-in's.

use std::collections::VecDeque;

use harelay_engine::Time;
use serde_json::Value;
use smol_str::SmolStr;

use super::answer::{Callee, Deed, Entry};
use super::calls::{Mishap, caught, deeds};
use super::stand_in::Standing;
use super::{Host, Step};

/// What a function has given: its value, or the message of the `Error` to throw.
pub(crate) type Given = Result<Value, String>;

/// What a host keeps for the calls of ECMAScript.
#[derive(Default)]
pub(crate) struct ScriptCalls {
    /// The functions that any stand-in has answered for. The list only grows, so its length tells an
    /// interpreter whether it has them all.
    of_stand_ins: Vec<SmolStr>,
    /// What the first calls of the next evaluation have given already, in an attempt that was given up.
    pub(crate) given_already: VecDeque<Given>,
    /// Whether the evaluation is an observer's, such as an expectation, which must change nothing.
    pub(crate) is_observing: bool,
}

impl ScriptCalls {
    pub(super) fn is_empty(&self) -> bool {
        self.of_stand_ins.is_empty()
    }
}

impl Host {
    /// The names that an interpreter is to have functions for.
    pub(crate) fn function_names(&self) -> impl Iterator<Item = &SmolStr> {
        self.table.functions.keys().chain(&self.script_calls.of_stand_ins)
    }

    /// How many [names](Self::function_names) there are.
    #[inline]
    pub(crate) fn function_count(&self) -> usize {
        self.table.functions.len() + self.script_calls.of_stand_ins.len()
    }

    /// Whether the application or the stand-in answers a call of this name.
    pub(crate) fn has_function(&self, name: &str) -> bool {
        self.table.functions.contains_key(name)
            || self.stand_in.as_ref().is_some_and(|own| own.has_function(name))
    }

    /// Has the stand-in answer for a function from now on, as `standing` says.
    pub(crate) fn stand_in_for(&mut self, now: Time, name: &str, standing: Standing) {
        if !self.has_function(name) {
            self.note(now, || Entry::Functions(vec![name.into()]));
        }
        if !self.function_names().any(|known| known == name) {
            self.script_calls.of_stand_ins.push(name.into());
        }
        self.stand_in.get_or_insert_default().set_function(name, standing);
    }

    /// Calls a function. What it sends is added to `step`.
    pub(crate) fn call(
        &mut self,
        name: &str,
        arguments: &[Value],
        step: &mut Step<'_>,
    ) -> Result<Given, Mishap> {
        if !self.has_function(name) {
            return Err(Mishap::Unbound);
        }
        if self.script_calls.is_observing {
            return Ok(self.observe(name));
        }
        let sent_before = step.sent.len();
        let outcome = match self.table.functions.get(name) {
            Some(function) => caught(|| function(&mut *self.context, arguments, step)),
            None => self.call_as_told(name, arguments, step),
        };
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.note_call(name);
        }
        self.note_call(step.now, Callee::Function, name, || {
            let mut all = vec![Deed::Arguments(arguments.to_vec())];
            all.extend(deeds(step, sent_before, outcome.as_ref().err()));
            if let (Ok(value), None) = (&outcome, &step.failure)
                && !value.is_null()
            {
                all.push(Deed::Return(value.clone()));
            }
            all
        });
        let value = outcome.map_err(Mishap::Panic)?;
        Ok(step.failure.take().map_or(Ok(value), Err))
    }

    /// Answers an observer's call: no answer is used up, no tape hears of it, and the context stays as it is.
    fn observe(&self, name: &str) -> Given {
        let refusal = |why| format!("`{name}` cannot be called from outside the chart: {why}");
        match &self.stand_in {
            Some(stand_in) if !self.table.functions.contains_key(name) => {
                stand_in.function(name).ok_or_else(|| refusal("the script has no value for it"))
            }
            _ => Err(refusal("it may change the host")),
        }
    }

    /// Does what the stand-in has been told that this call does. The error is the message of a panic.
    #[cold]
    fn call_as_told(
        &mut self,
        name: &str,
        arguments: &[Value],
        step: &mut Step<'_>,
    ) -> Result<Value, String> {
        self.outdate_saved_context();
        step.repeat(self.stand_in.get_or_insert_default().call(name, arguments))
    }
}
