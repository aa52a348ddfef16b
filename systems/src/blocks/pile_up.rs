//! Noticing that a detector's events pile up toward one instant, as a ball's last bounces do.
//!
//! In the model, endlessly many events come before that instant. A run misses those whose swing is
//! below a quantum, and then goes on as the model never would: the ball falls through the floor.

use harelay_engine::Time;
use harelay_source::Diagnostic;

use crate::code;

/// How many gaps in a row must shrink alike, for that to be no chance.
const CONVINCING: u32 = 6;
/// How small a part of the pile must be left, for the events to be more than a rising frequency.
const LAST_PART: f64 = 0.05;

/// The latest events of a detector.
#[derive(Default)]
pub(super) struct PileUp {
    /// The time of the last event, and how fast the signal then moved.
    last: Option<(Time, f64)>,
    /// The seconds between the last two events.
    gap: f64,
    /// The gaps that have shrunk by a steady ratio, up to the last.
    run: Option<Shrinking>,
    warning: Option<Diagnostic>,
    has_warned: bool,
}

#[derive(Clone, Copy)]
struct Shrinking {
    gaps: u32,
    ratio: f64,
    /// The seconds from the first of these gaps to the last event.
    seconds: f64,
    /// Whether the signal's speed shrinks as the gaps do, as that of a ball does.
    is_fading: bool,
}

impl PileUp {
    /// Notes an event, at which the signal has this `speed`.
    pub(super) fn note(&mut self, now: Time, speed: f64) {
        let Some((before, earlier_speed)) = self.last.replace((now, speed)) else { return };
        let gap = (now - before).as_secs_f64();
        let ratio = gap / self.gap;
        let is_near = |other: f64| (other / ratio - 1.0).abs() < 0.2;
        self.run = if ratio < 1.0 {
            let (gaps, seconds) = match self.run {
                Some(run) if is_near(run.ratio) => (run.gaps, run.seconds),
                _ => (1, self.gap),
            };
            let is_fading = is_near(speed / earlier_speed) && speed.abs() < earlier_speed.abs();
            Some(Shrinking { gaps: gaps + 1, ratio, seconds: seconds + gap, is_fading })
        } else {
            None
        };
        self.gap = gap;
        if let Some(run) = self.run
            && run.gaps >= CONVINCING
            && self.seconds_left(run) < LAST_PART * run.seconds
            && !self.has_warned
        {
            self.has_warned = true;
            self.warning = Some(warning(now.as_secs_f64() + self.seconds_left(run)));
        }
    }

    pub(super) fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.warning.take()
    }

    /// A warning for a pile that was too short to notice at once, if the signal has stayed past the
    /// level since its last event.
    pub(super) fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        let (run, (last, _)) = (self.run?, self.last?);
        let limit = last.as_secs_f64() + self.seconds_left(run);
        (run.is_fading && !self.has_warned && limit < now.as_secs_f64()).then(|| warning(limit))
    }

    /// The sum of all the gaps that would follow the last.
    fn seconds_left(&self, run: Shrinking) -> f64 {
        self.gap * run.ratio / (1.0 - run.ratio)
    }
}

fn warning(limit: f64) -> Diagnostic {
    let decimals = (4.0 - limit.log10().floor()).clamp(0.0, 9.0) as usize;
    code::EVENTS_PILE_UP
        .warning(format!(
            "its events pile up at about {limit:.decimals$} s; the last are missed, so what follows may be wrong"
        ))
        .with_hint("let the model come to rest before that, as a ball stops bouncing below some speed")
}
