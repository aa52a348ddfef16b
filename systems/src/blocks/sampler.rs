//! `<sampler>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_statecharts::{Diagnostic, Event};
use serde_json::json;

use super::Formula;
use crate::{Block, Message, Outcome, Settings, Signal};

const IN: Port = Port(0);

/// It reads a signal whenever it is triggered, and sends that as an event.
pub(super) struct Sampler {
    expression: Formula,
    event: Event,
    input: Signal,
    reading: Option<f64>,
}

impl Sampler {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            expression: settings.formula("expr", Some("value"))?,
            event: Event::new(settings.text("event", Some("sample"))?),
            input: Signal::default(),
            reading: None,
        })
    }
}

impl Block for Sampler {
    fn ports(&self) -> Ports {
        Ports::new(["in", "trigger"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.reading.map_or(Time::INFINITY, |_| Time::ZERO)
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(value) = self.reading {
            outputs.send(Port(0), self.event.clone().with_data(json!({"value": value})).into());
        }
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.reading = None;
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag.iter().filter(|(port, _)| *port == IN) {
            self.input = message.to_signal()?;
        }
        if bag.iter().any(|(port, _)| *port != IN) {
            self.reading = Some(self.expression.number(now, Some(&self.input.into()))?);
        }
        Ok(())
    }

    fn takes_signals(&self) -> bool {
        true
    }
}
