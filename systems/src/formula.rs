//! An attribute that is worked out anew for each message.

use harelay_engine::Time;

use crate::expression::{Dice, Expression, Operand};
use crate::message::{Message, duration};

/// An expression over `t`, the time; `event`, the event's name; and the fields of the event's data.
/// A signal, and data that is no object, is `value`.
#[derive(Debug)]
pub(crate) struct Formula {
    pub(crate) attribute: &'static str,
    pub(crate) expression: Expression,
    pub(crate) dice: Dice,
}

impl Formula {
    pub(crate) fn number(&mut self, now: Time, message: Option<&Message>) -> Result<f64, String> {
        self.number_with(now, message, |_| None)
    }

    pub(crate) fn time(&mut self, now: Time, message: Option<&Message>) -> Result<Time, String> {
        let seconds = self.number(now, message)?;
        self.duration(seconds)
    }

    /// A time that follows straight on another. What rounding to nanoseconds takes from one is kept in
    /// `carry` and given to the next, so that they add up without drift. Random times need none of that.
    pub(crate) fn next_time(
        &mut self,
        now: Time,
        message: Option<&Message>,
        carry: &mut f64,
    ) -> Result<Time, String> {
        let seconds = self.number(now, message)?;
        let time = self.duration(seconds)?;
        let rest = seconds * 1e9 - time.as_nanos() as f64;
        // As a float, even 0.1 s is no whole number of nanoseconds.
        let is_whole = rest.abs() <= 4e9 * f64::EPSILON * seconds || time == Time::INFINITY;
        if is_whole || self.expression.is_random {
            return Ok(time);
        }
        let correction = (*carry + rest).round();
        *carry += rest - correction;
        Ok(Time::from_nanos(time.as_nanos().saturating_add_signed(correction as i64)))
    }

    /// Evaluates the formula with further names, whose values `own` gives.
    pub(crate) fn number_with(
        &mut self,
        now: Time,
        message: Option<&Message>,
        own: impl Fn(&str) -> Option<f64>,
    ) -> Result<f64, String> {
        let names = &self.expression.names;
        let variable = |number: usize| match names[number].as_str() {
            "t" => Ok(now.as_secs_f64().into()),
            name => match own(name) {
                Some(value) => Ok(value.into()),
                None => field(name, now, message),
            },
        };
        let result =
            self.expression.evaluate(variable, Some(&mut self.dice)).and_then(Operand::number);
        result.map_err(|reason| format!("`{}`: {reason}", self.attribute))
    }

    fn duration(&self, seconds: f64) -> Result<Time, String> {
        duration(seconds).map_err(|reason| format!("`{}`: {reason}", self.attribute))
    }
}

fn field(name: &str, now: Time, message: Option<&Message>) -> Result<Operand, String> {
    match message {
        Some(Message::Signal(signal)) if name == "value" => Ok(signal.at(now).into()),
        Some(Message::Event(event)) if name == "event" => {
            Ok(Operand::Text(event.name().to_owned()))
        }
        Some(Message::Event(event)) => {
            let found = match event.data() {
                Some(data) if name == "value" && !data.is_object() => Some(data),
                Some(data) => name.split('.').try_fold(data, |data, key| data.get(key)),
                None => None,
            };
            found
                .map(Operand::from_json)
                .ok_or_else(|| format!("the event `{event}` has no `{name}`"))
        }
        _ => Err(format!("there is no `{name}`")),
    }
}
