//! `<generator>`, which sends events at intervals.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use harelay_statecharts::Event;
use serde_json::{Value, json};

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::Message;
use crate::settings::Settings;

pub(super) struct Generator {
    name: String,
    interval: Formula,
    /// The nanoseconds by which rounding has put `due` early.
    carry: f64,
    /// `size` and `value`, as far as they are given.
    fields: Vec<Formula>,
    limit: usize,
    count: usize,
    due: Time,
    /// The event to send at `due`.
    next: Option<Event>,
}

impl Generator {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let mut interval =
            settings.formula_of_time("interval")?.ok_or_else(|| settings.missing("interval"))?;
        let fields = [settings.formula_of_time("size")?, settings.formula_of_time("value")?];
        let mut carry = 0.0;
        let first = interval.next_time(Time::ZERO, None, &mut carry);
        let first = first.map_err(|reason| settings.error("interval", reason))?;
        let mut generator = Self {
            name: settings.text("event", Some("job"))?,
            interval,
            carry: if settings.has("start") { 0.0 } else { carry },
            fields: fields.into_iter().flatten().collect(),
            limit: settings.count("limit", Some(usize::MAX))?,
            count: 0,
            due: settings.time("start", Some(first))?,
            next: None,
        };
        generator.prepare().map_err(|reason| settings.error("size", reason))?;
        Ok(generator)
    }

    fn prepare(&mut self) -> Outcome {
        if self.count == self.limit {
            self.due = Time::INFINITY;
            return Ok(());
        }
        let mut data = json!({"id": self.count + 1, "born": self.due.as_secs_f64()});
        for field in &mut self.fields {
            let value = field.number(self.due, None)?;
            // A chart or a script that compares it with 3 should not find 3.0.
            data[field.attribute] =
                if value as i64 as f64 == value { (value as i64).into() } else { value.into() };
        }
        self.next = Some(Event::new(&self.name).with_data(data));
        Ok(())
    }
}

impl Block for Generator {
    fn ports(&self) -> Ports {
        Ports::new(["stop"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(event) = &self.next {
            outputs.send(Port(0), event.clone().into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        let interval = self.interval.next_time(now, None, &mut self.carry)?;
        (self.count, self.due) = (self.count + 1, now + interval);
        self.prepare()
    }

    fn external(&mut self, _: Time, _: &[(Port, Message)]) -> Outcome {
        self.due = Time::INFINITY;
        Ok(())
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("count", self.count.into())]
    }
}
