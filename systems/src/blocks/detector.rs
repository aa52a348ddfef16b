//! From a signal to discrete changes: `<cross-up>`, `<cross-down>` and `<quantizer>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use harelay_statecharts::Event;
use serde_json::json;

use super::pile_up::PileUp;
use crate::block::{Block, Outcome};
use crate::message::{Message, Signal};
use crate::roots::{after, first_rise};
use crate::settings::Settings;

/// When a signal first reaches a level, from below for a `sign` of 1, or from above for -1.
pub(super) fn reaches(signal: Signal, now: Time, sign: f64, level: f64) -> Time {
    let [a, b, c] = signal.terms_at(now);
    after(now, first_rise([sign * (a - level), sign * b, sign * c, 0.0]))
}

/// Sends an event when its input crosses a level.
pub(super) struct Threshold {
    /// 1 for upward crossings, and -1 for downward ones.
    sign: f64,
    level: f64,
    /// The signal must go back past this level before it can cross again.
    rearming: f64,
    event: Event,
    input: Signal,
    /// When the signal first came. Whatever the signal does at that instant is no crossing.
    start: Option<Time>,
    is_armed: bool,
    due: Time,
    pile_up: PileUp,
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
            pile_up: PileUp::default(),
        })
    }

    fn schedule(&mut self, now: Time) {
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
        if self.is_armed {
            self.pile_up.note(now, self.input.terms_at(now)[1]);
        }
        self.is_armed = !self.is_armed;
        self.schedule(now);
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
        self.schedule(now);
        Ok(())
    }

    fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.pile_up.poll_warning()
    }

    fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        if self.is_armed { None } else { self.pile_up.final_warning(now) }
    }

    fn takes_signals(&self) -> bool {
        true
    }
}

/// Sends a multiple of the quantum, and another when the input is a quantum away from that one.
pub(super) struct Quantizer {
    quantum: f64,
    input: Signal,
    /// The output, in quanta; `None` before the first input.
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

    fn schedule(&mut self, now: Time) {
        let Some(level) = self.level else {
            self.due = now;
            return;
        };
        let [up, down] =
            [1.0, -1.0].map(|sign| reaches(self.input, now, sign, (level + sign) * self.quantum));
        self.due = up.min(down);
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
        self.schedule(now);
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            self.input = message.to_signal()?;
        }
        self.schedule(now);
        Ok(())
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
