//! An attribute that is worked out anew for each message.

use harelay_engine::Time;

use crate::Message;
use crate::expression::{Dice, Expression, Operand};
use crate::message::span;

/// Its names are `t`, the time; `event`, the event's name; and the fields of the event's data. A
/// signal, and data that is no object, is `value`.
#[derive(Debug)]
pub(crate) struct Formula {
    pub(crate) attribute: &'static str,
    pub(crate) expression: Expression,
    pub(crate) dice: Dice,
}

impl Formula {
    pub(super) fn number(&mut self, now: Time, message: Option<&Message>) -> Result<f64, String> {
        self.number_with(now, message, |_| None)
    }

    pub(super) fn time(&mut self, now: Time, message: Option<&Message>) -> Result<Time, String> {
        span(self.number(now, message)?).map_err(|reason| format!("`{}`: {reason}", self.attribute))
    }

    /// `own` gives further names.
    pub(super) fn number_with(
        &mut self,
        now: Time,
        message: Option<&Message>,
        own: impl Fn(&str) -> Option<f64>,
    ) -> Result<f64, String> {
        let names = &self.expression.names;
        let variable = |number: usize| match names[number].as_str() {
            "t" => Ok(now.as_secs_f64().into()),
            name => own(name).map_or_else(|| field(name, now, message), |value| Ok(value.into())),
        };
        let result =
            self.expression.evaluate(variable, Some(&mut self.dice)).and_then(Operand::number);
        result.map_err(|reason| format!("`{}`: {reason}", self.attribute))
    }
}

fn field(name: &str, now: Time, message: Option<&Message>) -> Result<Operand, String> {
    match message {
        Some(Message::Signal(signal)) if name == "value" => Ok(signal.at(now).into()),
        Some(Message::Event(event)) if name == "event" => {
            Ok(Operand::Text(event.name().to_owned()))
        }
        Some(Message::Event(event)) => {
            let found = event.data().and_then(|data| {
                let whole = Some(data).filter(|data| name == "value" && !data.is_object());
                whole.or_else(|| name.split('.').try_fold(data, |data, key| data.get(key)))
            });
            found
                .map(Operand::from_json)
                .ok_or_else(|| format!("the event `{event}` has no `{name}`"))
        }
        _ => Err(format!("there is no `{name}`")),
    }
}
