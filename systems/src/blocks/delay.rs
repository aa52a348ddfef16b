//! `<delay>`, which holds each message for a time.

use std::collections::BTreeMap;

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use super::check_limit;
use crate::block::{Block, Outcome};
use crate::expression::Operand;
use crate::formula::Formula;
use crate::message::{Message, Signal};
use crate::settings::Settings;

pub(super) struct Delay {
    time: Formula,
    /// The messages inside, by when they leave.
    messages: BTreeMap<Time, Vec<Message>>,
    inside: usize,
    limit: usize,
}

impl Delay {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            time: settings.formula("time", None)?,
            messages: BTreeMap::new(),
            inside: 0,
            limit: settings.limits().pending_timers,
        })
    }
}

impl Block for Delay {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.messages.keys().next().copied().unwrap_or(Time::INFINITY)
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some((_, due)) = self.messages.first_key_value() {
            for message in due {
                outputs.send(Port(0), message.clone());
            }
        }
    }

    fn internal(&mut self, _: Time) -> Outcome {
        if let Some((_, sent)) = self.messages.pop_first() {
            self.inside -= sent.len();
        }
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            let due = now + self.time.time(now, Some(message))?;
            self.messages.entry(due).or_default().push(match message {
                Message::Signal(signal) => Signal::new(due, signal.terms_at(now)).into(),
                event => event.clone(),
            });
        }
        self.inside += bag.len();
        check_limit(self.inside, self.limit, "pending timers")
    }

    fn has_feedthrough(&self) -> bool {
        let time = &self.time.expression;
        let value = time.evaluate(|_| Err("the time is not a constant".to_owned()), None);
        time.names.is_empty() && !time.is_random && value.and_then(Operand::number) == Ok(0.0)
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("inside", self.inside.into())]
    }
}
