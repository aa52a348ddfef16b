//! Why no transition took an event.

use harelay_model::{Meaning, StateId, Statechart, TransitionId, TriggerKey};
use harelay_source::closest;

use crate::envelope::Envelope;
use crate::queue::Queue;

/// A near miss is not worth a search through more names than this.
const MOST_NAMES: usize = 200;

/// Why a transition that was triggered is not enabled.
#[derive(Clone, Copy, Debug)]
pub(super) enum Obstacle {
    Inactive(StateId),
    GuardIsFalse,
    GuardFailed,
}

/// The transitions that the present offer has triggered in vain. They are noted only if a listener may ask.
#[derive(Default)]
pub(super) struct Obstacles(Queue<(TransitionId, Obstacle)>);

impl Obstacles {
    pub(super) fn note(&mut self, transition: TransitionId, obstacle: Obstacle) {
        self.0.push_back((transition, obstacle));
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Says in words why no transition took the event.
    pub(super) fn reason(&self, chart: &Statechart, envelope: &Envelope) -> String {
        if !self.0.is_empty() {
            let reasons: Vec<String> =
                self.0.iter().map(|(id, obstacle)| why_disabled(chart, *id, *obstacle)).collect();
            return reasons.join("; ");
        }
        if let Some(audience) = envelope.audience() {
            return format!("it is only for `{audience}`, where no transition names it now");
        }
        let reason = "no transition of an active state names it";
        match near_miss(chart, envelope.event.name()) {
            Some(name) => format!("{reason}; did you mean `{name}`?"),
            None => reason.to_owned(),
        }
    }
}

fn why_disabled(chart: &Statechart, id: TransitionId, obstacle: Obstacle) -> String {
    let transition = &chart[id];
    let line = chart.sources.place(transition.span).line;
    let place = format!("in `{}` (line {line})", chart[transition.source].id);
    let guard = transition.guard.map(|guard| &chart[guard]);
    let text = guard.map_or("", |guard| &guard.text);
    let is_asked_by_the_guard = |state: StateId| {
        guard.is_some_and(|guard| {
            guard.meaning == Meaning::In { state: Some(state), is_negated: false }
        })
    };
    match obstacle {
        Obstacle::Inactive(state) if !is_asked_by_the_guard(state) => {
            format!("the join {place} needs `{}`, which is not active", chart[state].id)
        }
        Obstacle::GuardFailed => {
            format!("the guard `{text}` {place} failed, which counts as false")
        }
        _ => format!("the guard `{text}` {place} is false"),
    }
}

/// The name that an event which the chart does not know at all was probably meant to have.
fn near_miss<'c>(chart: &'c Statechart, name: &str) -> Option<&'c str> {
    let is_known = chart.triggers.key(name) != TriggerKey::UNNAMED || name.starts_with("done.");
    if is_known || name.len() < 4 {
        return None;
    }
    closest(name, chart.triggers.names().take(MOST_NAMES))
}
