//! `<sink>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_statecharts::Diagnostic;
use serde_json::Value;

use super::Formula;
use crate::{Block, Message, Outcome, Settings};

/// It counts messages, and keeps the statistics of a measure of them.
pub(super) struct Sink {
    /// Without one, it measures the age of those that say when they were born.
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
        let measure =
            settings.has("measure").then(|| settings.formula("measure", None)).transpose()?;
        Ok(Self {
            measure,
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
            value.into_iter().for_each(|value| self.note(value));
        }
        Ok(())
    }

    /// The statistics are 0 until there is enough for them.
    fn variables(&self) -> Vec<(&'static str, Value)> {
        let (min, max) = if self.measured > 0 { self.range } else { (0.0, 0.0) };
        let deviation = (self.squares / self.measured.saturating_sub(1).max(1) as f64).sqrt();
        let statistics =
            [("mean", self.mean), ("deviation", deviation), ("min", min), ("max", max)];
        [("count", self.count.into())]
            .into_iter()
            .chain(statistics.map(|(name, value)| (name, value.into())))
            .collect()
    }

    fn has_results(&self) -> bool {
        true
    }
}
