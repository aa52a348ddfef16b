//! Notices a chart that never comes to rest, and finds the states of its loop.

use std::collections::BTreeSet;

use super::Shared;
use crate::Diagnostic;
use crate::chart::{StateId, TransitionId};

/// How many microsteps before the limit are looked at to name the loop.
const SAMPLE: usize = 1000;
const MOST_NAMES: usize = 20;

/// Counts what has happened since time last passed or the host last sent an event.
#[derive(Clone, Debug, Default)]
pub(super) struct Watchdog {
    microsteps: usize,
    /// A guard that fails again and again loops without any transition.
    ignored_events: usize,
    sources: BTreeSet<StateId>,
}

impl Watchdog {
    #[inline]
    pub(super) fn reset(&mut self) {
        (self.microsteps, self.ignored_events) = (0, 0);
        if !self.sources.is_empty() {
            self.sources.clear();
        }
    }

    /// Counts a microstep, or with no `winners` an event that was ignored.
    #[inline]
    pub(super) fn count(&mut self, winners: &[TransitionId], shared: &mut Shared) {
        let count =
            if winners.is_empty() { &mut self.ignored_events } else { &mut self.microsteps };
        *count += 1;
        if *count + SAMPLE > shared.chart.limits.microsteps {
            self.near_the_limit(winners, shared);
        }
    }

    #[cold]
    fn near_the_limit(&mut self, winners: &[TransitionId], shared: &mut Shared) {
        let Shared { chart, data, .. } = shared;
        self.sources.extend(winners.iter().map(|winner| chart[*winner].source));
        let limit = chart.limits.microsteps;
        if self.microsteps.max(self.ignored_events) <= limit {
            return;
        }
        if self.sources.is_empty() {
            self.sources.extend(data.scope.atomic_states(&chart.tree));
        }
        let mut names: Vec<String> = self
            .sources
            .iter()
            .take(MOST_NAMES)
            .map(|state| format!("`{}`", chart[*state].id))
            .collect();
        if self.sources.len() > MOST_NAMES {
            names.push(format!("and {} more", self.sources.len() - MOST_NAMES));
        }
        let mut error = Diagnostic::error(format!(
            "past the limit of {limit} microsteps at one instant; the loop runs through {}",
            names.join(", ")
        ));
        if let Some(cause) = data.event().and_then(|envelope| envelope.error()) {
            error = error.with_hint(format!("it keeps raising this error: {}", cause.message()));
        }
        let first_state = self.sources.first().copied().unwrap_or(StateId::ROOT);
        let span = winners.first().map_or(chart[first_state].span, |winner| chart[*winner].span);
        data.fail(chart, span, error);
    }
}
