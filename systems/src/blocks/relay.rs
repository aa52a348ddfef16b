//! `<relay>`, a switch with hysteresis that always says which side it is on.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use harelay_statecharts::Event;
use serde_json::{Value, json};

use super::detector::reaches;
use super::pile_up::PileUp;
use crate::block::{Block, Outcome};
use crate::message::{Message, Signal};
use crate::settings::Settings;

const OUT: Port = Port(0);
/// A function takes one step to work out its first value, and a second to send it.
const QUIET_STEPS: u8 = 2;
const SIDES: [&str; 2] = ["low", "high"];

/// Goes to the side `high` as its input reaches the upper level, and to `low` at the lower one.
pub(super) struct Relay {
    /// The level at which each side begins, and the output on that side.
    levels: [f64; 2],
    outputs: [f64; 2],
    /// The side to start on, if the input starts between the levels.
    initial: Side,
    input: Signal,
    phase: Phase,
    due: Time,
    pile_up: PileUp,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
enum Phase {
    /// The input's first value takes some steps to get through the blocks before the relay, and may
    /// be wrong on the way. So the relay waits until no input has come for [`QUIET_STEPS`].
    Settling {
        quiet_steps: u8,
    },
    /// About to report the first side.
    Starting(Side),
    On(Side),
}

impl Relay {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let levels = [settings.number("low", None)?, settings.number("high", None)?];
        if levels[0] >= levels[1] {
            let error = settings.error("high", "`high` must be above `low`");
            return Err(
                error.with_hint("without a gap between them, a relay would switch endlessly")
            );
        }
        Ok(Self {
            levels,
            outputs: [settings.number("below", Some(0.0))?, settings.number("above", Some(1.0))?],
            initial: [Side::Low, Side::High][settings.choice("initial", &SIDES, Some("low"))?],
            input: Signal::default(),
            phase: Phase::Settling { quiet_steps: 0 },
            due: Time::ZERO,
            pile_up: PileUp::default(),
        })
    }

    /// The side that is reported at the deadline, if any is.
    fn next_side(&self) -> Option<Side> {
        match self.phase {
            Phase::Settling { .. } => None,
            Phase::Starting(side) => Some(side),
            Phase::On(Side::Low) => Some(Side::High),
            Phase::On(Side::High) => Some(Side::Low),
        }
    }

    fn schedule(&mut self, now: Time) {
        self.due = match self.phase {
            Phase::Settling { .. } | Phase::Starting(_) => now,
            Phase::On(Side::Low) => reaches(self.input, now, 1.0, self.levels[1]),
            Phase::On(Side::High) => reaches(self.input, now, -1.0, self.levels[0]),
        };
    }
}

impl Block for Relay {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out", "low", "high"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        let Some(side) = self.next_side() else { return };
        outputs.send(OUT, Signal::constant(self.outputs[side as usize]).into());
        let event =
            Event::new(SIDES[side as usize]).with_data(json!({"value": self.input.at(now)}));
        outputs.send(Port(1 + side as u32), event.into());
    }

    fn internal(&mut self, now: Time) -> Outcome {
        if let Phase::Settling { quiet_steps } = &mut self.phase {
            *quiet_steps += 1;
            if *quiet_steps < QUIET_STEPS {
                return Ok(());
            }
        }
        let [value, slope, _] = self.input.terms_at(now);
        self.phase = match self.next_side() {
            Some(side) => Phase::On(side),
            None if value <= self.levels[0] => Phase::Starting(Side::Low),
            None if value >= self.levels[1] => Phase::Starting(Side::High),
            None => Phase::Starting(self.initial),
        };
        if let Phase::On(Side::High) = self.phase {
            self.pile_up.note(now, slope);
        }
        self.schedule(now);
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            self.input = message.to_signal()?;
        }
        if let Phase::Settling { quiet_steps } = &mut self.phase {
            *quiet_steps = 0;
        }
        self.schedule(now);
        Ok(())
    }

    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        if self.next_side().is_some() {
            self.internal(now)?;
        }
        self.external(now, bag)
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        let side = match self.phase {
            Phase::On(side) => SIDES[side as usize].into(),
            Phase::Settling { .. } | Phase::Starting(_) => Value::Null,
        };
        vec![("side", side)]
    }

    fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.pile_up.poll_warning()
    }

    fn event_ports(&self) -> &[&str] {
        &SIDES
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
