//! An equation in a `when` of Modelica. System files have a `<sampler>` in its place.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use indexmap::IndexMap;

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::{Message, Signal};
use crate::settings::Settings;

/// Works out an expression over signals at each trigger, and only then, and sends the value.
pub(super) struct Assignment {
    expression: Formula,
    /// The signal at each input but the last, which is `trigger`.
    inputs: IndexMap<String, Signal>,
    value: Option<f64>,
}

impl Assignment {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let expression = settings.formula("expr", None)?;
        let names = expression.expression.names.iter().filter(|name| *name != "t");
        let inputs = names.map(|name| (name.clone(), Signal::default())).collect();
        Ok(Self { expression, inputs, value: None })
    }
}

impl Block for Assignment {
    fn ports(&self) -> Ports {
        Ports::new(self.inputs.keys().map(String::as_str).chain(["trigger"]), ["out"])
    }

    fn deadline(&self) -> Time {
        if self.value.is_some() { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(value) = self.value {
            outputs.send(Port(0), Signal::constant(value).into());
        }
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.value = None;
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        let mut is_triggered = false;
        for (port, message) in bag {
            match self.inputs.get_index_mut(port.0 as usize) {
                Some((_, signal)) => *signal = message.to_signal()?,
                None => is_triggered = true,
            }
        }
        if is_triggered {
            let input = |name: &str| Some(self.inputs.get(name)?.at(now));
            self.value = Some(self.expression.number_with(now, None, input)?);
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
