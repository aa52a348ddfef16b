//! Integration by quantized states (QSS), which steps through the state in place of time.
//!
//! The state `x` follows the integral of its derivative exactly. The output `q` is a constant, a line
//! or a parabola near `x`, and is chosen anew whenever the two are a quantum apart. The explicit methods
//! cut `x` short. The linearly implicit one, `liqss2`, puts `q` where `x` is heading.

use harelay_engine::Time;
use harelay_source::Diagnostic;

use super::accuracy::Extent;
use super::health::{Health, Step};
use super::{Accuracy, IF_STIFF};
use crate::block::Outcome;
use crate::message::Signal;
use crate::roots::{NANOSECOND, after, first_rise};

/// The size below which a state gets no finer quantum.
const NEGLIGIBLE: f64 = 1e-30;
/// The most that a derivative may be off by, as a share of itself, however coarse the quantum is.
const COARSEST_DERIVATIVE: f64 = 1e-3;
/// How many quanta from its line of rest a state must be, for an explicit step to be shorter than its
/// time constant, and so stable.
const NEAR_REST: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Qss1,
    Qss2,
    Qss3,
    Liqss2,
}

#[derive(Debug)]
pub(crate) struct State {
    method: Method,
    accuracy: Accuracy,
    quantum: f64,
    /// The state at `since`.
    value: f64,
    since: Time,
    extent: Extent,
    derivative: Signal,
    /// What was last sent; `None` at the start and after a reset.
    output: Option<Signal>,
    /// How the derivative answers to the state's own output: the diagonal entry of the Jacobian.
    feedback: f64,
    last_step: Option<Step>,
    /// When the state is to touch the output that `liqss2` has put ahead of it.
    touches: Time,
    due: Time,
    steps: u64,
    health: Health,
}

impl State {
    pub(crate) fn new(initial: f64, method: Method, accuracy: Accuracy) -> Self {
        let mut extent = Extent::new(NEGLIGIBLE);
        extent.note(initial);
        Self {
            method,
            accuracy,
            quantum: accuracy.quantum(extent),
            value: initial,
            since: Time::ZERO,
            extent,
            derivative: Signal::default(),
            output: None,
            feedback: 0.0,
            last_step: None,
            touches: Time::INFINITY,
            due: Time::ZERO,
            steps: 0,
            health: Health::default(),
        }
    }

    /// When the output must be chosen anew.
    pub(crate) fn due(&self) -> Time {
        self.due
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// What others see of the state.
    pub(crate) fn output(&self) -> Signal {
        self.output.unwrap_or(Signal::constant(self.value))
    }

    /// How closely the derivative is worth following: as closely, for its size, as the state is.
    pub(crate) fn accuracy_of_derivative(&self) -> Accuracy {
        let coarsest = match self.accuracy {
            Accuracy::Relative(_) => return self.accuracy,
            Accuracy::Absolute(_) => COARSEST_DERIVATIVE,
            Accuracy::Default(share) => share,
        };
        Accuracy::Relative((self.quantum / self.value.abs()).min(coarsest))
    }

    /// The output that a step now would choose.
    pub(crate) fn next_output(&self, now: Time) -> Signal {
        Signal::new(now, self.choose(now).0)
    }

    /// Chooses the output anew. Call [`schedule`](Self::schedule) afterwards.
    pub(crate) fn step(&mut self, now: Time) {
        let (terms, seconds) = self.choose(now);
        let next = Signal::new(now, terms);
        self.touches = after(now, seconds.max(NANOSECOND));
        self.move_to(now);
        if let Some(output) = self.output {
            let step = Step {
                time: now,
                seconds: (now - output.since).as_secs_f64(),
                to: self.value,
                jump: next.at(now) - output.at(now),
                derivative: self.derivative.at(now),
                quantum: self.quantum,
            };
            self.health.step(self.last_step.replace(step), step, self.feedback, self.method);
            if step.is_probe() {
                self.feedback = 0.0;
            }
        }
        (self.output, self.steps) = (Some(next), self.steps + 1);
    }

    /// Takes a new course of the derivative. Call [`schedule`](Self::schedule) afterwards.
    pub(crate) fn feed(&mut self, now: Time, derivative: Signal) {
        self.move_to(now);
        self.health.feed(self.derivative.at(now), derivative.terms_at(now));
        // What comes at the instant of a step is the answer to that step. Where another state has
        // stepped too, that is wrong, but only until the next step.
        if let Some(step) = self.last_step
            && step.time == now
            && step.is_probe()
        {
            self.feedback = (derivative.at(now) - step.derivative) / step.jump;
        }
        self.derivative = derivative;
    }

    /// Gives the state a value. Call [`schedule`](Self::schedule) afterwards.
    pub(crate) fn reset(&mut self, now: Time, value: f64) {
        (self.value, self.since, self.output, self.last_step) = (value, now, None, None);
    }

    /// Works out when the state will be a quantum from its output.
    pub(crate) fn schedule(&mut self, now: Time) -> Outcome {
        let [x, b, c, d] = self.terms_at(now);
        self.extent.note(x);
        self.quantum = self.quantum_at(self.extent);
        let Some(output) = self.output else {
            self.due = now;
            return Ok(());
        };
        if !(x + b + c + d).is_finite() || x + self.quantum == x {
            return Err(self.blown_up(x));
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
        self.due = after(now, gap(1.0).min(gap(-1.0))).min(self.touches);
        // A state that starts at zero has no size for its quantum yet. Its output takes on the slope and
        // the curvature at once, rather than over the first nanoseconds.
        if now == Time::ZERO
            && self.due <= Time::from_nanos(1)
            && self.steps < 3
            && [q_b, q_c] != self.choose(now).0[1..]
        {
            self.due = now;
        }
        Ok(())
    }

    pub(crate) fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.health.poll_warning()
    }

    /// A warning if the steps were too coarse for the state's quantum, or if the state has lain below that
    /// quantum until `now`, so that its change was never sent.
    pub(crate) fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        let (x, shown) = (self.terms_at(now)[0], self.output?.at(now));
        let Extent { peak, .. } = self.extent;
        let largest = if peak > NEGLIGIBLE { peak.max(x.abs()) } else { x.abs() };
        if self.last_step.is_none() && largest < self.quantum && (x - shown).abs() > 1e-3 * largest
        {
            return Some(Health::never_moved(shown, self.quantum));
        }
        let mut at_peak = self.extent;
        at_peak.size = peak;
        self.health.too_quick(self.quantum_at(at_peak), self.method)
    }

    /// The state's coefficients for the seconds after `now`.
    fn terms_at(&self, now: Time) -> [f64; 4] {
        let [a, b, c] = self.derivative.terms_at(self.since);
        let s = (now - self.since).as_secs_f64();
        let value = self.value + s * (a + s * (b / 2.0 + s * c / 3.0));
        [value, a + s * (b + s * c), b / 2.0 + s * c, c / 3.0]
    }

    /// The terms of the next output, and the seconds until the state is to touch it.
    fn choose(&self, now: Time) -> ([f64; 3], f64) {
        let [x, slope, bend, _] = self.terms_at(now);
        let terms = match (self.method, self.output) {
            (Method::Qss1, _) => [x, 0.0, 0.0],
            (Method::Qss3, _) => [x, slope, bend],
            (Method::Qss2, _) | (Method::Liqss2, None) => [x, slope, 0.0],
            (Method::Liqss2, Some(output)) => {
                return self.implicit([x, slope, bend], output.terms_at(now));
            }
        };
        (terms, f64::INFINITY)
    }

    fn move_to(&mut self, now: Time) {
        (self.value, self.since) = (self.terms_at(now)[0], now);
    }

    fn quantum_at(&self, extent: Extent) -> f64 {
        // A state that chatters steps as often as its quantum is fine, and gains nothing by it.
        let slack = self.health.slack();
        let least = match self.accuracy {
            Accuracy::Absolute(_) => 0.0,
            Accuracy::Relative(share) => slack.min(share * extent.peak.max(1.0)),
            Accuracy::Default(quantum) => slack.max(quantum * extent.peak).min(quantum),
        };
        self.accuracy.quantum(extent).max(least)
    }

    /// The output of the linearly implicit method, from the state's terms and those of the last output,
    /// and the seconds until the state touches it.
    ///
    /// As in Migoni and Kofman's LIQSS2, the derivative is taken to be `a·q + u`, with `u` a line. If `a`
    /// is negative, that equation has a line of rest, toward which every solution decays. An output on
    /// that line leaves the state running beside it, however quick the decay is.
    fn implicit(&self, [x, slope, bend]: [f64; 3], [q, q_slope, _]: [f64; 3]) -> ([f64; 3], f64) {
        let (a, reach) = (self.feedback, self.quantum / 2.0);
        let slope = slope + a.min(0.0) * (x - q);
        let rest_slope = q_slope - 2.0 * bend / a;
        let to_rest = (rest_slope - slope) / a;
        if a < 0.0 && to_rest.abs() <= reach {
            ([x + to_rest, rest_slope, 0.0], f64::INFINITY)
        } else if a < 0.0 && to_rest.abs() <= NEAR_REST * self.quantum {
            let speed = -a * (to_rest.abs() - reach);
            ([x + reach.copysign(to_rest), rest_slope, 0.0], reach / speed)
        } else {
            ([x, slope, 0.0], f64::INFINITY)
        }
    }

    #[cold]
    fn blown_up(&self, x: f64) -> String {
        let mut message = format!("its value has grown to {x:e}");
        if x + self.quantum == x && x.is_finite() {
            message += &format!(", where the quantum of {:e} is lost in rounding", self.quantum);
        }
        if self.method == Method::Liqss2 { message } else { format!("{message}; {IF_STIFF}") }
    }
}
