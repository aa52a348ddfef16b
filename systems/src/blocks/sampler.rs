//! `<sampler>`, from a signal to events.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use harelay_statecharts::Event;
use serde_json::json;

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::{Message, Signal};
use crate::settings::Settings;

const IN: Port = Port(0);

/// Reads a signal at each trigger, and sends the reading as an event.
pub(super) struct Sampler {
    expression: Formula,
    event: Event,
    input: Signal,
    reading: Option<f64>,
}

impl Sampler {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        settings.require_trigger("trigger");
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
        if self.reading.is_some() { Time::ZERO } else { Time::INFINITY }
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

    fn event_ports(&self) -> &[&str] {
        &["trigger"]
    }

    fn takes_signals(&self) -> bool {
        true
    }
}
