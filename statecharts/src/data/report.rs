//! The records that take some work to put together. None is made without a listener.

use smallvec::SmallVec;

use super::{DataModel, Obstacle};
use crate::chart::{Definition, TransitionId, TriggerKey};
use crate::event::Envelope;
use crate::{Diagnostic, PartId, RecordKind};

type Ids<'a> = SmallVec<[&'a str; 8]>;

impl DataModel {
    #[inline]
    pub(crate) fn note_disabled(&mut self, transition: TransitionId, obstacle: Obstacle) {
        if self.journal.is_on() {
            self.disabled.push_back((transition, obstacle));
        }
    }

    #[inline]
    pub(crate) fn report_transition(
        &self,
        chart: &Definition,
        id: TransitionId,
        takes_event: bool,
    ) {
        super::trace::transition(chart, id);
        if self.journal.is_on() {
            let targets: Ids<'_> =
                chart[id].targets.iter().map(|target| &*chart[*target].id).collect();
            let event = self.event().filter(|_| takes_event).map(|envelope| envelope.event.name());
            let source = &chart[chart[id].source].id;
            self.journal.write_about(
                PartId::new(chart, chart[id].span, id.0),
                RecordKind::Transition { source, targets: &targets, event },
            );
        }
    }

    #[inline]
    pub(crate) fn report_stable(&self, chart: &Definition) {
        if self.journal.is_on() {
            let states: Ids<'_> =
                self.scope.atomic_states(&chart.tree).map(|id| &*chart[id].id).collect();
            self.journal.write(RecordKind::Stable { states: &states });
        }
    }

    /// Says why no transition took `_event`.
    pub(crate) fn report_ignored(&self, chart: &Definition) {
        let Some(envelope) = self.event().filter(|_| self.journal.is_on()) else { return };
        let reasons: Vec<String> = self
            .disabled
            .iter()
            .map(|(id, obstacle)| why_disabled(chart, *id, *obstacle))
            .collect();
        let reason = match envelope.audience() {
            _ if !reasons.is_empty() => reasons.join("; "),
            Some(audience) => {
                format!("it is only for `{audience}`, where no transition names it now")
            }
            None => format!(
                "no transition of an active state names it{}",
                near_miss(chart, envelope.event.name())
            ),
        };
        self.report_dropped(envelope, &reason);
    }

    pub(crate) fn report_too_late(&self, envelope: &Envelope) {
        self.report_dropped(envelope, "the chart has ended");
    }

    fn report_dropped(&self, envelope: &Envelope, reason: &str) {
        let from_host = (envelope.is_error() && envelope.error().is_none()).then(|| {
            Diagnostic::error(
                envelope
                    .event
                    .data()
                    .and_then(|data| data["reason"].as_str())
                    .unwrap_or("it was sent from outside the chart"),
            )
        });
        let (name, error) = (envelope.event.name(), envelope.error().or(from_host.as_ref()));
        self.journal.write(RecordKind::Ignored { name, reason, error });
    }
}

fn why_disabled(chart: &Definition, id: TransitionId, obstacle: Obstacle) -> String {
    let transition = &chart[id];
    let line = chart.sources.describe(transition.span).line;
    let place = format!("in `{}` (line {line})", chart[transition.source].id);
    let guard = transition.cond.map(|cond| &chart[cond]);
    let text = guard.map_or("", |guard| &guard.text);
    match obstacle {
        Obstacle::Inactive(state)
            if guard.and_then(|guard| guard.state_reference(false)) != Some(&chart[state].id) =>
        {
            format!("the join {place} needs `{}`, which is not active", chart[state].id)
        }
        Obstacle::GuardFailed => {
            format!("the guard `{text}` {place} failed, which counts as false")
        }
        _ => format!("the guard `{text}` {place} is false"),
    }
}

/// A hint for an event that the chart does not know at all. It is not worth a long search.
fn near_miss(chart: &Definition, name: &str) -> String {
    let is_known = chart.triggers.key(name) != TriggerKey::UNNAMED || name.starts_with("done.");
    let names = chart.triggers.names().take(if is_known || name.len() < 4 { 0 } else { 200 });
    let suggested = Diagnostic::warning("").with_suggestion(name, names);
    suggested.hint().map(|hint| format!("; {hint}")).unwrap_or_default()
}
