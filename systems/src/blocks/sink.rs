//! `<sink>`, where messages end.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::Message;
use crate::settings::Settings;

/// Counts messages, and keeps the statistics of a measure of them.
pub(super) struct Sink {
    /// What to measure. `None` is the age of the events that say when they were born.
    measure: Option<Formula>,
    count: usize,
    measured: usize,
    mean: f64,
    /// The sum of the squared distances from the mean, kept by Welford's method.
    squares: f64,
    range: (f64, f64),
}

impl Sink {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            measure: settings.optional_formula("measure")?,
            count: 0,
            measured: 0,
            mean: 0.0,
            squares: 0.0,
            range: (f64::INFINITY, f64::NEG_INFINITY),
        })
    }

    fn note(&mut self, value: f64) {
        let distance = value - self.mean;
        self.measured += 1;
        self.mean += distance / self.measured as f64;
        self.squares += distance * (value - self.mean);
        self.range = (self.range.0.min(value), self.range.1.max(value));
    }
}

impl Block for Sink {
    fn ports(&self) -> Ports {
        Ports::new(["in"], [])
    }

    fn deadline(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: Time, _: &mut Outputs<'_, Message>) {}

    fn internal(&mut self, _: Time) -> Outcome {
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.count += bag.len();
        for (_, message) in bag {
            let value = match (&mut self.measure, message) {
                (Some(measure), _) => Some(measure.number(now, Some(message))?),
                (None, Message::Event(event)) => {
                    event.data().and_then(|data| Some(now.as_secs_f64() - data["born"].as_f64()?))
                }
                (None, _) => None,
            };
            if let Some(value) = value {
                self.note(value);
            }
        }
        Ok(())
    }

    /// The statistics are 0 until there is enough for them.
    fn variables(&self) -> Vec<(&'static str, Value)> {
        let (min, max) = if self.measured > 0 { self.range } else { (0.0, 0.0) };
        let deviation = (self.squares / self.measured.saturating_sub(1).max(1) as f64).sqrt();
        vec![
            ("count", self.count.into()),
            ("mean", self.mean.into()),
            ("deviation", deviation.into()),
            ("min", min.into()),
            ("max", max.into()),
        ]
    }

    fn has_results(&self) -> bool {
        true
    }
}
