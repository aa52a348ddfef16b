//! `<switch>`, which routes each message by a condition.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::{Message, Signal};
use crate::settings::Settings;

const IN: Port = Port(0);
const YES: Port = Port(0);
const NO: Port = Port(1);

/// A switch claims no feedthrough, since its condition may let a message out of a loop.
pub(super) struct Switch {
    condition: Formula,
    control: Signal,
    leaving: Vec<(Port, Message)>,
}

impl Switch {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            condition: settings.formula("cond", Some("control"))?,
            control: Signal::default(),
            leaving: Vec::new(),
        })
    }
}

impl Block for Switch {
    fn ports(&self) -> Ports {
        Ports::new(["in", "control"], ["yes", "no"])
    }

    fn deadline(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        for (port, message) in &self.leaving {
            outputs.send(*port, message.clone());
        }
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.leaving.clear();
        Ok(())
    }

    /// The control counts for the messages of its own bag too.
    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, control) in bag.iter().filter(|(port, _)| *port != IN) {
            self.control = control.to_signal()?;
        }
        let own = |name: &str| if name == "control" { Some(self.control.at(now)) } else { None };
        for (_, message) in bag.iter().filter(|(port, _)| *port == IN) {
            let holds = self.condition.number_with(now, Some(message), own)? != 0.0;
            self.leaving.push((if holds { YES } else { NO }, message.clone()));
        }
        Ok(())
    }
}
