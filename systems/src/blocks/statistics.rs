//! `<statistics>`, which sums up a signal over time.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::block::{Block, Outcome};
use crate::code;
use crate::message::{Message, Signal};
use crate::settings::Settings;

pub(super) struct Statistics {
    warm_up: Time,
    input: Signal,
    /// When `input` came, or the end of the warm-up if that is later.
    since: Time,
    /// The signal from the end of the warm-up to `since`.
    earlier: Summary,
}

/// A signal over a stretch of time. All is zero for a stretch of no length.
#[derive(Clone, Copy, Default)]
struct Summary {
    seconds: f64,
    mean: f64,
    variance: f64,
    min: f64,
    max: f64,
}

impl Summary {
    /// The parabola `a + b·s + c·s²`, for `s` from zero to `seconds`, which is above zero.
    fn of_parabola([a, b, c]: [f64; 3], seconds: f64) -> Self {
        let at = |s: f64| a + s * (b + s * c);
        let vertex = if c == 0.0 { 0.0 } else { (-b / (2.0 * c)).clamp(0.0, seconds) };
        let (rise, bend) = (seconds * (b + seconds * c), c * seconds * seconds);
        Self {
            seconds,
            mean: a + b * seconds / 2.0 + bend / 3.0,
            variance: rise * rise / 12.0 + bend * bend / 180.0,
            min: a.min(at(vertex)).min(at(seconds)),
            max: a.max(at(vertex)).max(at(seconds)),
        }
    }

    /// Joins two stretches by Chan's method, which keeps a small deviation of a large mean.
    fn followed_by(self, next: Self) -> Self {
        if self.seconds == 0.0 {
            return next;
        }
        let seconds = self.seconds + next.seconds;
        let (own_share, next_share) = (self.seconds / seconds, next.seconds / seconds);
        let distance = next.mean - self.mean;
        Self {
            seconds,
            mean: self.mean + next_share * distance,
            variance: own_share * self.variance
                + next_share * (next.variance + own_share * distance * distance),
            min: self.min.min(next.min),
            max: self.max.max(next.max),
        }
    }
}

impl Statistics {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let warm_up = settings.time("warm-up", Some(Time::ZERO))?;
        Ok(Self { warm_up, input: Signal::default(), since: warm_up, earlier: Summary::default() })
    }

    fn summary(&self, now: Time) -> Summary {
        if now <= self.since {
            return self.earlier;
        }
        let seconds = (now - self.since).as_secs_f64();
        self.earlier.followed_by(Summary::of_parabola(self.input.terms_at(self.since), seconds))
    }
}

impl Block for Statistics {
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
        (self.earlier, self.since) = (self.summary(now), self.since.max(now));
        for (_, message) in bag {
            self.input = message.to_signal()?;
        }
        Ok(())
    }

    fn variables_at(&self, now: Time) -> Vec<(&'static str, Value)> {
        let Summary { mean, variance, min, max, .. } = self.summary(now);
        vec![
            ("mean", mean.into()),
            ("deviation", variance.sqrt().into()),
            ("min", min.into()),
            ("max", max.into()),
        ]
    }

    fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        if now > self.warm_up || self.warm_up == Time::ZERO {
            return None;
        }
        let message =
            format!("the warm-up lasts until {}, so nothing has been measured", self.warm_up);
        Some(
            code::NOTHING_MEASURED
                .warning(message)
                .with_hint("run for longer, or shorten `warm-up`"),
        )
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn has_results(&self) -> bool {
        true
    }
}
