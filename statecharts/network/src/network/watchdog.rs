//! Notices a chart that never comes to rest, and finds the states of its loop.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay_model::{StateId, Statechart, TransitionId};
use harelay_source::summary;
use smol_str::SmolStr;

use super::stall::{Stall, is_failure};
use crate::code;
use crate::data::DataModel;
use crate::envelope::Envelope;
use crate::queue::Queue;

/// How many microsteps before the limit are looked at to name the loop.
const SAMPLE: usize = 1000;
const MOST_NAMES: usize = 20;

/// Counts what has happened since time last passed or the host last sent an event. An instance
/// has one, which it lends to whichever of its sessions runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watchdog {
    microsteps: usize,
    /// Events can loop without any transition.
    untaken_events: usize,
    suspicions: Option<Box<Suspicions>>,
}

/// What is kept only once a loop is likely.
#[derive(Clone, Debug, Default)]
struct Suspicions {
    /// The sources of the transitions that were taken near the limit.
    sources: BTreeSet<(StateId, SmolStr)>,
    stall: Option<Stall>,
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
    pub(super) fn note_failed_guard(&mut self, transition: TransitionId) {
        let stall = &mut self.suspicions.get_or_insert_default().stall;
        stall.get_or_insert_with(|| Stall::new(transition)).note_failure(transition);
    }

    #[inline]
    pub(super) fn suspects_a_stall(&self) -> bool {
        self.suspicions.as_ref().is_some_and(|suspicions| suspicions.stall.is_some())
    }

    /// Notes the `winners` of an offer that has followed a guard's failure. The offer `is_event`,
    /// or else has no event; the `waiting` events are those of the internal queue.
    #[cold]
    pub(super) fn follow_stall(
        &mut self,
        winners: &[TransitionId],
        is_event: bool,
        waiting: &Queue<Envelope>,
        chart: &Arc<Statechart>,
        data: &mut DataModel,
    ) {
        let is_news = is_event && !data.variables.event().is_some_and(is_failure);
        if is_news || winners.iter().any(|winner| !chart[*winner].targets.is_empty()) {
            return self.end_stall();
        }
        let stall = self.suspicions.as_mut().and_then(|suspicions| suspicions.stall.as_mut());
        let Some(stall) = stall else { return };
        if !winners.is_empty() {
            stall.note_transition();
        }
        if is_event {
            stall.count_error(waiting, chart, data);
        }
    }

    /// Notes that the chart has moved on, or has come to rest.
    #[inline]
    pub(super) fn end_stall(&mut self) {
        if let Some(suspicions) = &mut self.suspicions {
            suspicions.stall = None;
        }
    }

    #[cold]
    fn near_the_limit(
        &mut self,
        winners: &[TransitionId],
        chart: &Statechart,
        data: &mut DataModel,
    ) {
        let sources = &mut self.suspicions.get_or_insert_default().sources;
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
