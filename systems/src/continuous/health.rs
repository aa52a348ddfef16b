//! Watching a state's steps for signs that they cannot be trusted, or lead nowhere.

use harelay_engine::Time;
use harelay_source::Diagnostic;

use super::{IF_STIFF, Method};
use crate::code;
use crate::roots::NANOSECOND;

/// How many wasted steps are worth a warning.
const CRAWL: f64 = 100_000.0;
/// Within so many quanta of zero, much of a state is error.
const FEW: f64 = 10.0;
/// How many steps of chatter make sure that a state chatters.
const CHATTER: f64 = 16.0;
/// The seconds below which a step of chatter is worth lengthening.
const BRIEF: f64 = 1e-4;

/// A change of a state's output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) time: Time,
    /// For how long the old output had held.
    pub(super) seconds: f64,
    /// The state's value.
    pub(super) to: f64,
    /// By how much the output jumps.
    pub(super) jump: f64,
    /// The state's derivative just before.
    pub(super) derivative: f64,
    pub(super) quantum: f64,
}

impl Step {
    /// Whether the output jumps far enough for the derivative's answer to be more than noise.
    pub(super) fn is_probe(self) -> bool {
        self.jump.abs() > 0.01 * self.quantum
    }
}

#[derive(Debug, Default)]
pub(super) struct Health {
    /// The steps that only undid an overshoot, less a share of the others.
    wasted: f64,
    /// The steps in which the derivative jumped across zero, less a share of the others.
    reversals: f64,
    /// The latest reversal since the last step.
    reversal: Option<Reversal>,
    /// The height of the reversals when the chatter began.
    height: f64,
    slack: f64,
    warning: Option<Diagnostic>,
    has_crawled: bool,
    /// The logarithm of how far the state's own feedback has magnified it, since it lay within a few
    /// quanta of zero; and that quantum.
    growth: Option<(f64, f64)>,
    has_hidden_growth: bool,
    /// How many steps in a row have been of one nanosecond, and yet too long for the quantum.
    overlong: u32,
    /// The largest jump among several such steps in a row.
    overshoot: f64,
}

/// A jump of the derivative across zero.
#[derive(Clone, Copy, Debug)]
struct Reversal {
    height: f64,
    /// The seconds in which the derivative would then change by as much as it is.
    lasts: f64,
}

impl Health {
    /// Notes that the derivative goes from the value `before` to a new course.
    pub(super) fn feed(&mut self, before: f64, [value, slope, _]: [f64; 3]) {
        if before * value < 0.0 {
            self.reversal =
                Some(Reversal { height: (value - before).abs(), lasts: (value / slope).abs() });
        }
    }

    /// Notes a step. `feedback` is how the derivative answered to the step `before`.
    pub(super) fn step(&mut self, before: Option<Step>, step: Step, feedback: f64, method: Method) {
        let chatters = self.note_chatter(step);
        let Some(before) = before else { return };

        // Steps that follow a curve jump to the same side for long, and are shorter than its time constant.
        // Longer steps are what an implicit method is for, and are at the edge of stability for others.
        let is_long = -feedback * step.seconds > 0.5;
        let is_wasted =
            if is_long { method != Method::Liqss2 } else { before.jump * step.jump < 0.0 };
        self.wasted = tally(self.wasted, is_wasted || chatters);
        if self.wasted > CRAWL && !self.has_crawled {
            self.has_crawled = true;
            self.warning = Some(crawling(step, chatters, method));
        }

        self.note_growth(before, step, feedback);
        let is_overlong = step.seconds <= NANOSECOND && step.jump.abs() > 2.0 * step.quantum;
        self.overlong = if is_overlong && !chatters { self.overlong.saturating_add(1) } else { 0 };
        if self.overlong >= 3 {
            self.overshoot = self.overshoot.max(step.jump.abs());
        }
    }

    /// Warns of a state that its own feedback drives away from near zero. What grows then is mostly
    /// the error of the quantum.
    fn note_growth(&mut self, before: Step, step: Step, feedback: f64) {
        let is_self_driven =
            before.derivative.abs() <= 3.0 * feedback * (before.to.abs() + before.quantum);
        self.growth = match self.growth {
            _ if feedback <= 0.0 || !is_self_driven => None,
            Some((growth, quantum)) => Some((growth + feedback * step.seconds, quantum)),
            None if before.to.abs() < FEW * before.quantum => {
                Some((feedback * step.seconds, before.quantum))
            }
            None => None,
        };
        if let Some((2.0.., quantum)) = self.growth
            && !self.has_hidden_growth
        {
            self.has_hidden_growth = true;
            let message = format!(
                "the state grows from below or near its quantum of {quantum:.0e}, where its output never moved, so even its sign may be wrong"
            );
            self.warning = Some(code::BELOW_QUANTUM.warning(message).with_hint(FINER));
        }
    }

    /// A warning if steps of a nanosecond have missed by more than the state's widest `quantum` allows.
    pub(super) fn too_quick(&self, quantum: f64, method: Method) -> Option<Diagnostic> {
        if self.overshoot <= 4.0 * quantum {
            return None;
        }
        let message = format!(
            "the state changes too fast for time's steps of a nanosecond, which have missed by {:.0e}",
            self.overshoot
        );
        let hint = match method {
            Method::Liqss2 => "let a second of the model stand for a shorter time".to_owned(),
            _ => format!("let a second of the model stand for a shorter time; or, {IF_STIFF}"),
        };
        Some(code::TOO_QUICK.warning(message).with_hint(hint))
    }

    /// Whether the state chatters: its derivative jumps across zero at most steps, by a height that a
    /// wider quantum does not change, as it would that of a stiff but smooth equation.
    fn note_chatter(&mut self, step: Step) -> bool {
        let reversal =
            self.reversal.take().filter(|reversal| reversal.lasts > 100.0 * step.seconds);
        let is_chatter = reversal.is_some_and(|own| (own.height / self.height - 1.0).abs() < 0.2);
        self.reversals = tally(self.reversals, is_chatter).min(2.0 * CHATTER);
        if self.reversals <= CHATTER {
            self.slack /= 2.0;
            self.height = reversal.map_or(self.height, |reversal| reversal.height);
        } else if is_chatter && step.seconds < BRIEF {
            self.slack = 1.5 * step.quantum;
        }
        self.reversals > CHATTER
    }

    /// The quantum that would keep the steps of a state that chatters from being too brief.
    pub(super) fn slack(&self) -> f64 {
        self.slack
    }

    pub(super) fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.warning.take()
    }

    pub(super) fn never_moved(shown: f64, quantum: f64) -> Diagnostic {
        let message = format!(
            "the state lay below its quantum of {quantum:e}, so its output never moved from {shown:e}"
        );
        code::BELOW_QUANTUM.warning(message).with_hint(FINER)
    }
}

const FINER: &str = "give it a smaller `quantum`, or none, and the system a `tolerance`";

/// A count that rises while more than a fifth of the steps are of some kind.
fn tally(count: f64, is_of_kind: bool) -> f64 {
    if is_of_kind { count + 1.0 } else { (count - 0.25).max(0.0) }
}

#[cold]
fn crawling(step: Step, chatters: bool, method: Method) -> Diagnostic {
    let (cause, hint) = match method {
        Method::Liqss2 => (
            "its derivative keeps switching sides, or the states are stiff in how they act on one another",
            "liqss2 helps only where a state is quick by its own feedback",
        ),
        Method::Qss2 | Method::Qss3 if chatters => (
            "its derivative keeps switching sides",
            "switch with the hysteresis of a `<relay>`, or smoothly with `tanh` and method=\"liqss2\"",
        ),
        _ => ("the system is stiff, or has settled", "give its integrators method=\"liqss2\""),
    };
    let message = format!("it crawls in steps of about {:.0e} s, since {cause}", step.seconds);
    code::CRAWLING.warning(message).with_hint(hint)
}
