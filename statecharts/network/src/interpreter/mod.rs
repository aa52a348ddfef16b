//! A chart's variables and `_event`, and the ECMAScript interpreter that holds them, which a build may be without.

#[cfg(not(feature = "ecmascript"))]
mod absent;
#[cfg(feature = "ecmascript")]
mod ecmascript;
mod jobs;

use harelay_engine::Time;
use harelay_model::Statechart;

#[cfg(not(feature = "ecmascript"))]
use self::absent as backend;
use self::backend::Interpreter;
pub(crate) use self::backend::Thrown;
#[cfg(feature = "ecmascript")]
use self::ecmascript as backend;
pub(crate) use self::jobs::{Exception, STACK_SIZE, Script, Setting};
use crate::envelope::Envelope;

/// All that an expression can read, besides the active states.
#[derive(Default)]
pub(crate) struct Variables {
    event: Option<Envelope>,
    /// Whether the interpreter has yet to be told of `event`.
    is_event_new: bool,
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
    }

    /// Whether any expression has needed the interpreter. Until then there are no variables.
    pub(crate) fn has_interpreter(&self) -> bool {
        self.interpreter.is_some()
    }

    /// Gives the interpreter a job. The first job starts it, with what `setting` gives.
    #[inline]
    pub(crate) fn evaluate<'a, T>(
        &mut self,
        chart: &Statechart,
        now: Time,
        setting: impl FnOnce() -> Setting<'a>,
        job: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Result<T, Box<Exception>> {
        let interpreter = match &mut self.interpreter {
            Some(interpreter) => interpreter,
            none => none.insert(Interpreter::new(&setting())?),
        };
        if std::mem::take(&mut self.is_event_new) {
            interpreter.renew_event();
        }
        // A whole loop counts as one evaluation, or nested ones could run for ever.
        if self.loops == 0 {
            interpreter.restart_stopwatch();
        }
        interpreter.evaluate(chart, now, &self.event, job)
    }
}
