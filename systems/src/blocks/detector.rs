//! From a signal to discrete changes: `<cross-up>`, `<cross-down>` and `<quantizer>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_statecharts::{Diagnostic, Event};
use serde_json::json;

use crate::roots::{after, first_rise};
use crate::{Block, Message, Outcome, Settings, Signal};

/// When a signal first reaches a level, from below for a `sign` of 1, or from above for -1.
fn reaches(signal: Signal, now: Time, sign: f64, level: f64) -> Time {
    let [a, b, c] = signal.terms_at(now);
    after(now, first_rise([sign * (a - level), sign * b, sign * c, 0.0]))
}

pub(super) struct Threshold {
    /// 1 for upward crossings, and -1 for downward ones.
    sign: f64,
    level: f64,
    /// The signal must go back past this level before it can cross again.
    rearming: f64,
    event: Event,
    input: Signal,
    /// When the signal first came. It has crossed nothing at that instant, whatever it does.
    start: Option<Time>,
    is_armed: bool,
    due: Time,
}

impl Threshold {
    pub(super) fn new(settings: &mut Settings<'_>, sign: f64) -> Result<Self, Diagnostic> {
        let (level, hysteresis) =
            (settings.number("level", Some(0.0))?, settings.number("hysteresis", Some(0.0))?);
        if hysteresis < 0.0 {
            return Err(settings.error("hysteresis", "it cannot be negative"));
        }
        let name = settings.text("event", Some(if sign > 0.0 { "up" } else { "down" }))?;
        Ok(Self {
            sign,
            level,
            // Rounding errors at the crossing must not count as going back.
            rearming: level - sign * hysteresis.max(1e-12 * level.abs().max(1e-3)),
            event: Event::new(name)
                .with_data(json!({"value": settings.number("value", Some(level))?})),
            input: Signal::default(),
            start: None,
            is_armed: false,
            due: Time::INFINITY,
        })
    }

    fn plan(&mut self, now: Time) {
        self.due = if self.is_armed {
            reaches(self.input, now, self.sign, self.level)
        } else {
            reaches(self.input, now, -self.sign, self.rearming)
        };
    }
}

impl Block for Threshold {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if self.is_armed {
            outputs.send(Port(0), self.event.clone().into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        self.is_armed = !self.is_armed;
        self.plan(now);
        self.due = self.due.max(now + Time::from_nanos(1));
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            self.input = message.to_signal()?;
        }
        let short_of = |level: f64| self.sign * (self.input.at(now) - level) < 0.0;
        self.is_armed = if *self.start.get_or_insert(now) == now {
            short_of(self.level)
        } else {
            self.is_armed || short_of(self.rearming)
        };
        self.plan(now);
        Ok(())
    }

    fn takes_signals(&self) -> bool {
        true
    }
}

/// Its output is a multiple of the quantum, and changes when the input is a quantum away from it.
pub(super) struct Quantizer {
    quantum: f64,
    input: Signal,
    /// In quanta; `None` before the first input.
    level: Option<f64>,
    due: Time,
}

impl Quantizer {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            quantum: settings.positive("quantum", None)?,
            input: Signal::default(),
            level: None,
            due: Time::INFINITY,
        })
    }

    fn nearest_level(&self, now: Time) -> f64 {
        (self.input.at(now) / self.quantum).round() + 0.0
    }

    fn plan(&mut self, now: Time) {
        let reached = |level: f64| {
            [1.0, -1.0].map(|sign| reaches(self.input, now, sign, (level + sign) * self.quantum))
        };
        self.due = self.level.map(reached).map_or(now, |[up, down]| up.min(down));
    }
}

impl Block for Quantizer {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        outputs.send(Port(0), Signal::constant(self.nearest_level(now) * self.quantum).into());
    }

    fn internal(&mut self, now: Time) -> Outcome {
        self.level = Some(self.nearest_level(now));
        self.plan(now);
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            self.input = message.to_signal()?;
        }
        self.plan(now);
        Ok(())
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
