//! `<table>`, a signal from measured data.

use std::sync::Arc;

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::message::{Message, Signal};
use crate::settings::Settings;
use crate::sheet::Point;

/// Sends, at time zero and at each later row, the course up to the next row.
pub(super) struct Table {
    points: Arc<[Point]>,
    is_linear: bool,
    due: Time,
    /// How many of the points lie at or before `due`.
    passed: usize,
}

impl Table {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let is_linear = settings.choice("interpolation", &["linear", "hold"], Some("linear"))? == 0;
        let mut table = Self { points: settings.points()?, is_linear, due: Time::ZERO, passed: 0 };
        table.pass(0);
        Ok(table)
    }

    /// Makes a time, which is not negative, the deadline.
    fn pass(&mut self, nanos: i64) {
        self.due = Time::from_nanos(nanos as u64);
        while self.points.get(self.passed).is_some_and(|point| point.nanos <= nanos) {
            self.passed += 1;
        }
    }
}

impl Block for Table {
    fn ports(&self) -> Ports {
        Ports::new([], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        let last = self.points[self.passed.saturating_sub(1)];
        let signal = match self.points.get(self.passed) {
            Some(next) if self.is_linear && self.passed > 0 => {
                let since_last = |nanos: i64| nanos.abs_diff(last.nanos) as f64 / 1e9;
                let slope = (next.value - last.value) / since_last(next.nanos);
                let value = last.value + slope * since_last(now.as_nanos() as i64);
                Signal::new(now, [value, slope, 0.0])
            }
            _ => Signal::constant(last.value),
        };
        outputs.send(Port(0), signal.into());
    }

    fn internal(&mut self, _: Time) -> Outcome {
        match self.points.get(self.passed) {
            Some(next) => self.pass(next.nanos),
            None => self.due = Time::INFINITY,
        }
        Ok(())
    }

    fn external(&mut self, _: Time, _: &[(Port, Message)]) -> Outcome {
        Ok(())
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
