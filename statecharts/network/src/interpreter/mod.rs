//! A chart's variables and `_event`. The [`native`] evaluator holds the variables as long as it can, and
//! else the ECMAScript interpreter, which a build may be without.

#[cfg(not(feature = "ecmascript"))]
mod absent;
#[cfg(feature = "ecmascript")]
mod ecmascript;
mod jobs;
pub(crate) mod native;

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::Statechart;

#[cfg(not(feature = "ecmascript"))]
use self::absent as backend;
use self::backend::Interpreter;
pub(crate) use self::backend::Thrown;
#[cfg(feature = "ecmascript")]
use self::ecmascript as backend;
pub(crate) use self::jobs::{Argument, Aside, Exception, Script, Setting, with_stack};
use self::native::Native;
use crate::envelope::Envelope;

/// All that an expression can read, besides the active states.
#[derive(Default)]
pub(crate) struct Variables {
    event: Option<Envelope>,
    /// Whether the interpreter has yet to be told of `event`.
    is_event_new: bool,
    /// Made for the first expression of a chart that lies in the subset, and given up for the interpreter.
    native: Option<Box<Native>>,
    /// Made when the first expression needs it.
    interpreter: Option<Box<Interpreter>>,
    /// How many `<foreach>` are under way.
    pub(crate) loops: u32,
}

impl Variables {
    /// `_event`; `None` before the first.
    #[inline]
    pub(crate) fn event(&self) -> Option<&Envelope> {
        self.event.as_ref()
    }

    #[inline]
    pub(crate) fn set_event(&mut self, envelope: Envelope) {
        self.event = Some(envelope);
        self.is_event_new = true;
        if let Some(native) = &mut self.native {
            native.forget_event();
        }
    }

    /// Whether any expression has needed the variables. Until then there are none.
    pub(crate) fn exist(&self) -> bool {
        self.native.is_some() || self.interpreter.is_some()
    }

    pub(crate) fn has_interpreter(&self) -> bool {
        self.interpreter.is_some()
    }

    /// The variables of a chart that runs natively.
    #[inline]
    pub(crate) fn native(&mut self) -> Option<&mut Native> {
        self.native.as_deref_mut()
    }

    /// Takes the variables out for one job of the native evaluator, if the chart runs natively.
    #[inline]
    pub(crate) fn take_native(&mut self, chart: &Statechart) -> Option<Box<Native>> {
        match self.native.take() {
            None if self.interpreter.is_none() && native::can_run(chart) => {
                Some(Box::new(Native::new(chart)))
            }
            native => native,
        }
    }

    #[inline]
    pub(crate) fn put_native(&mut self, native: Box<Native>) {
        self.native = Some(native);
    }

    /// Gives the interpreter a job. The first job starts it, with what `setting` gives and with the
    /// variables of the native evaluator.
    #[inline]
    pub(crate) fn evaluate<'a, T>(
        &mut self,
        chart: &Arc<Statechart>,
        now: Time,
        setting: impl FnOnce() -> Setting<'a>,
        job: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Result<T, Box<Exception>> {
        // A script that first reads `_event` deep in a recursion runs another there, to build a DOM.
        let data = self.event.as_ref().and_then(|envelope| envelope.event.data.as_ref());
        let scripts = if data.is_some_and(|data| data.is_xml) { 2 } else { 1 };
        with_stack(scripts, || {
            let interpreter = match &mut self.interpreter {
                Some(interpreter) => interpreter,
                none => none.insert(Interpreter::new(&setting())?),
            };
            if std::mem::take(&mut self.is_event_new) {
                interpreter.renew_event();
            }
            if let Some(native) = self.native.take() {
                let variables = native.hand_over(chart, self.event.as_ref());
                interpreter.restart_stopwatch();
                interpreter
                    .evaluate(chart, now, &self.event, |script| script.take_over(&variables))?;
            }
            // A whole loop counts as one evaluation, or nested ones could run for ever.
            if self.loops == 0 {
                interpreter.restart_stopwatch();
            }
            interpreter.evaluate(chart, now, &self.event, job)
        })
    }

    /// Whether the last job has left anything for [`take_asides`](Self::take_asides).
    #[inline]
    pub(crate) fn has_asides(&self) -> bool {
        self.interpreter.as_ref().is_some_and(|interpreter| interpreter.has_asides())
    }

    /// Takes what the last job had to say besides its result, in order.
    pub(crate) fn take_asides(&self) -> Vec<Aside> {
        self.interpreter.as_ref().map_or_else(Vec::new, |interpreter| interpreter.take_asides())
    }
}
