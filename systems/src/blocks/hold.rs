//! Signals that are constant between jumps: `<step>` and `<hold>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::{Message, Signal};
use crate::settings::Settings;

/// A signal that jumps once.
pub(super) struct StepSignal {
    /// The jumps that are still to come, the next one last.
    jumps: Vec<(Time, f64)>,
}

impl StepSignal {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let (at, from) = (settings.time("at", None)?, settings.number("from", Some(0.0))?);
        let mut jumps = vec![(at, settings.number("to", Some(1.0))?), (Time::ZERO, from)];
        jumps.dedup_by_key(|(time, _)| *time);
        Ok(Self { jumps })
    }
}

impl Block for StepSignal {
    fn ports(&self) -> Ports {
        Ports::new([], ["out"])
    }

    fn deadline(&self) -> Time {
        self.jumps.last().map_or(Time::INFINITY, |(time, _)| *time)
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some((_, value)) = self.jumps.last() {
            outputs.send(Port(0), Signal::constant(*value).into());
        }
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.jumps.pop();
        Ok(())
    }

    fn external(&mut self, _: Time, _: &[(Port, Message)]) -> Outcome {
        Ok(())
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}

/// Turns messages into a signal that keeps the value of the last.
pub(super) struct Hold {
    expression: Formula,
    value: f64,
    due: Time,
}

impl Hold {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            expression: settings.formula("expr", Some("value"))?,
            value: settings.number("initial", Some(0.0))?,
            due: Time::ZERO,
        })
    }
}

impl Block for Hold {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        outputs.send(Port(0), Signal::constant(self.value).into());
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.due = Time::INFINITY;
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            self.value = self.expression.number(now, Some(message))?;
        }
        self.due = now;
        if self.value.is_finite() { Ok(()) } else { Err(format!("its value is {}", self.value)) }
    }

    fn has_feedthrough(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
