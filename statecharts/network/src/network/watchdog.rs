//! Notices a chart that never comes to rest, and finds the states of its loop.

use std::collections::BTreeSet;

use harelay_model::{StateId, Statechart, TransitionId};
use harelay_source::summary;
use smol_str::SmolStr;

use crate::code;
use crate::data::DataModel;

/// How many microsteps before the limit are looked at to name the loop.
const SAMPLE: usize = 1000;
const MOST_NAMES: usize = 20;

/// Counts what has happened since time last passed or the host last sent an event. An instance
/// has one, which it lends to whichever of its sessions runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watchdog {
    microsteps: usize,
    /// A guard that fails again and again loops without any transition.
    untaken_events: usize,
    #[expect(clippy::box_collection, reason = "it keeps an instance small")]
    sources: Option<Box<BTreeSet<(StateId, SmolStr)>>>,
}

impl Watchdog {
    #[inline]
    pub(crate) fn reset(&mut self) {
        *self = Self::default();
    }

    /// Counts a microstep, or with no `winners` an event that no transition took.
    #[inline]
    pub(super) fn count(
        &mut self,
        winners: &[TransitionId],
        chart: &Statechart,
        data: &mut DataModel,
    ) {
        let count =
            if winners.is_empty() { &mut self.untaken_events } else { &mut self.microsteps };
        *count += 1;
        if *count + SAMPLE > chart.limits.microsteps {
            self.near_the_limit(winners, chart, data);
        }
    }

    #[cold]
    fn near_the_limit(
        &mut self,
        winners: &[TransitionId],
        chart: &Statechart,
        data: &mut DataModel,
    ) {
        let sources = self.sources.get_or_insert_default();
        let named = |state: StateId| (state, chart[state].id.clone());
        sources.extend(winners.iter().map(|winner| named(chart[*winner].source)));
        let limit = chart.limits.microsteps;
        if self.microsteps.max(self.untaken_events) <= limit {
            return;
        }
        if sources.is_empty() {
            sources.extend(data.status.scope.atomic_states(&chart.tree).map(named));
        }
        let mut names: Vec<String> =
            sources.iter().take(MOST_NAMES).map(|(_, id)| format!("`{id}`")).collect();
        if sources.len() > MOST_NAMES {
            names.push(format!("and {} more", sources.len() - MOST_NAMES));
        }
        let mut error = code::LIMIT.error(format!(
            "past the limit of {limit} microsteps at one instant; the loop runs through {}",
            names.join(", ")
        ));
        if let Some(cause) = data.variables.event().and_then(|envelope| envelope.error()) {
            error = error.with_hint(format!("it keeps raising this error: {}", summary(cause)));
        }
        let first_state =
            data.status.scope.atomic_states(&chart.tree).next().unwrap_or(StateId::ROOT);
        let span = winners.first().map_or(chart[first_state].span, |winner| chart[*winner].span);
        data.status.fail(chart, span, error);
    }
}
