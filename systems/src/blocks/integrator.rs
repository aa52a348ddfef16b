//! `<integrator>`: the methods QSS1, QSS2 and QSS3, which step through the state in place of time.
//!
//! The state `x` follows the integral of the input exactly. The output `q` is `x` cut down to a
//! constant, a line or a parabola, and is sent anew whenever the two are a quantum apart.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::block::{Block, Outcome};
use crate::message::{Message, Signal};
use crate::roots::{after, first_rise};
use crate::settings::Settings;

const METHODS: [&str; 3] = ["qss1", "qss2", "qss3"];
const IN: Port = Port(0);

pub(super) struct Integrator {
    /// How many terms the output has.
    order: usize,
    quantum: f64,
    /// The state at `since`, and its derivative.
    value: f64,
    since: Time,
    input: Signal,
    /// What was last sent; `None` at the start and after a reset.
    output: Option<Signal>,
    due: Time,
    steps: u64,
}

impl Integrator {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            order: 1 + settings.choice("method", &METHODS, Some("qss3"))?,
            quantum: settings.positive("quantum", Some(1e-4))?,
            value: settings.number("initial", Some(0.0))?,
            since: Time::ZERO,
            input: Signal::default(),
            output: None,
            due: Time::ZERO,
            steps: 0,
        })
    }

    /// The state's coefficients for the seconds after `now`.
    fn state(&self, now: Time) -> [f64; 4] {
        let ([a, b, c], s) = (self.input.terms_at(self.since), (now - self.since).as_secs_f64());
        let [slope, bend, twist] = self.input.terms_at(now);
        [self.value + s * (a + s * (b / 2.0 + s * c / 3.0)), slope, bend / 2.0, twist / 3.0]
    }

    fn quantized(&self, now: Time) -> Signal {
        let state = self.state(now);
        Signal::new(
            now,
            std::array::from_fn(|term| if term < self.order { state[term] } else { 0.0 }),
        )
    }

    fn move_to(&mut self, now: Time) {
        (self.value, self.since) = (self.state(now)[0], now);
    }

    fn schedule(&mut self, now: Time) -> Outcome {
        let (Some(output), [x, b, c, d]) = (self.output, self.state(now)) else {
            self.due = now;
            return Ok(());
        };
        if !x.is_finite() || x + self.quantum == x {
            return Err(format!(
                "its value has grown to {x:e}, where the quantum of {:e} is lost in rounding",
                self.quantum
            ));
        }
        let [q, q_b, q_c] = output.terms_at(now);
        let gap = |sign: f64| {
            first_rise([
                sign * (x - q) - self.quantum,
                sign * (b - q_b),
                sign * (c - q_c),
                sign * d,
            ])
        };
        self.due = after(now, gap(1.0).min(gap(-1.0)));
        Ok(())
    }
}

impl Block for Integrator {
    fn ports(&self) -> Ports {
        Ports::new(["in", "reset"], ["out"])
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        outputs.send(Port(0), self.quantized(now).into());
    }

    fn internal(&mut self, now: Time) -> Outcome {
        (self.output, self.steps) = (Some(self.quantized(now)), self.steps + 1);
        self.move_to(now);
        self.schedule(now)
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.move_to(now);
        for (port, message) in bag {
            if *port == IN {
                self.input = message.to_signal()?;
            } else {
                (self.value, self.output) = (message.to_signal()?.at(now), None);
            }
        }
        self.schedule(now)
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("steps", self.steps.into())]
    }

    fn has_results(&self) -> bool {
        true
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
