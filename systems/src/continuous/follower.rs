//! Cutting a function of signals into parabolas.

use harelay_engine::Time;

use super::accuracy::Extent;
use super::{Accuracy, IF_STIFF};
use crate::expression::Jet;
use crate::message::Signal;
use crate::roots::{END_OF_TIME, NANOSECOND, after};

/// The size below which a function is not followed any more closely.
const NEGLIGIBLE: f64 = 1e-100;
/// The share of a function that a step of one nanosecond may miss, before that step is too long.
const COARSE: f64 = 1e-3;
/// How many steps in a row may be too long. Some are, at a jump or as `t^5` leaves zero.
const MOST_COARSE_STEPS: u32 = 20_000;

/// Finds for how long a function's parabola surely stays within a quantum of the function.
#[derive(Debug)]
pub(crate) struct Follower {
    pub(super) accuracy: Accuracy,
    /// The seconds over which to bound the function next. Bounds loosen as this grows, so it is kept
    /// near the length of the steps.
    stride: f64,
    extent: Extent,
    coarse_steps: u32,
}

/// A parabola, and when it must be looked at again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) signal: Signal,
    pub(crate) until: Time,
}

impl Follower {
    pub(crate) fn new(accuracy: Accuracy) -> Self {
        Self { accuracy, stride: 1e-3, extent: Extent::new(NEGLIGIBLE), coarse_steps: 0 }
    }

    /// The piece that begins now; `None` if the function's value is not finite. `function` bounds the
    /// function over so many seconds.
    pub(crate) fn follow(
        &mut self,
        now: Time,
        function: impl Fn(f64) -> Result<Jet, String>,
    ) -> Result<Option<Piece>, String> {
        let mut jet = function(self.stride)?;
        if !jet.value().is_finite() {
            return Ok(None);
        }
        self.extent.note(jet.value());
        let quantum = self.accuracy.quantum(self.extent).max(16.0 * jet.noise);
        let (mut terms, mut longest) = (jet.terms, 0.0);
        let mut may_grow = true;
        loop {
            let (found, seconds) = longest_piece(jet, quantum);
            if seconds > longest {
                (terms, longest) = (found, seconds);
            }
            if longest >= END_OF_TIME {
                break;
            } else if seconds >= self.stride && may_grow {
                self.stride = END_OF_TIME.min(8.0 * self.stride);
            } else if 4.0 * longest >= self.stride || self.stride <= NANOSECOND {
                self.stride = (2.0 * longest).clamp(NANOSECOND, END_OF_TIME);
                break;
            } else {
                self.stride = (self.stride / 8.0).max(2.0 * longest).max(NANOSECOND);
                may_grow = false;
            }
            jet = function(self.stride)?;
        }
        if longest < NANOSECOND {
            self.check_shortest_step(jet, quantum)?;
        } else {
            self.coarse_steps = 0;
        }
        let until = after(now, longest.max(NANOSECOND));
        Ok(Some(Piece { signal: Signal::new(now, terms), until }))
    }

    /// Refuses a function that steps of one nanosecond cannot follow.
    #[cold]
    fn check_shortest_step(&mut self, jet: Jet, quantum: f64) -> Result<(), String> {
        let [value, slope, bend] = jet.terms;
        // Only toward a pole does a function grow faster than any exponential.
        let rate = slope / value;
        if rate * NANOSECOND > 0.25 && 2.0 * bend / value > 1.01 * rate * rate {
            return Err(format!(
                "at {value:e} it grows without bound; has it a pole? Or, {IF_STIFF}"
            ));
        }
        let error = quantum.max(Accuracy::Relative(COARSE).quantum(self.extent));
        let is_coarse = longest_piece(jet, error).1 < NANOSECOND;
        self.coarse_steps = if is_coarse { self.coarse_steps + 1 } else { 0 };
        if self.coarse_steps > MOST_COARSE_STEPS {
            return Err(
                "it changes faster than time, whose steps are nanoseconds, can follow".to_owned()
            );
        }
        Ok(())
    }
}

/// A jet's parabola, or just its value if that lasts longer, and for how many seconds that stays
/// within `error`.
fn longest_piece(jet: Jet, error: f64) -> ([f64; 3], f64) {
    let seconds = jet.lasts(error);
    if 4.0 * seconds < jet.horizon && jet.swing() <= error {
        ([jet.value(), 0.0, 0.0], jet.horizon)
    } else {
        (jet.terms, seconds)
    }
}
