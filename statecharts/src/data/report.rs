//! The records that take some work to put together. None is made without a listener.

use smallvec::SmallVec;

use super::DataModel;
use crate::RecordKind;
use crate::chart::{Definition, TransitionId};
use crate::event::Envelope;

type Ids<'a> = SmallVec<[&'a str; 8]>;

impl DataModel {
    #[inline]
    pub(crate) fn note_disabled(&mut self, transition: TransitionId) {
        if self.journal.is_on() {
            self.disabled.push(transition);
        }
    }

    #[inline]
    pub(crate) fn report_transition(
        &self,
        chart: &Definition,
        id: TransitionId,
        takes_event: bool,
    ) {
        if self.journal.is_on() {
            let targets: Ids<'_> =
                chart[id].targets.iter().map(|target| &*chart[*target].id).collect();
            let event = self.event().filter(|_| takes_event).map(|envelope| envelope.event.name());
            let source = &chart[chart[id].source].id;
            self.journal.write(RecordKind::Transition { source, targets: &targets, event });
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
        let reasons: Vec<String> =
            self.disabled.iter().map(|id| why_disabled(chart, *id)).collect();
        if reasons.is_empty() {
            self.report_dropped(envelope, "no transition of an active state names it");
        } else {
            self.report_dropped(envelope, &reasons.join("; "));
        }
    }

    pub(crate) fn report_too_late(&self, envelope: &Envelope) {
        self.report_dropped(envelope, "the chart has ended");
    }

    fn report_dropped(&self, envelope: &Envelope, reason: &str) {
        let (name, error) = (envelope.event.name(), envelope.error());
        self.journal.write(RecordKind::Ignored { name, reason, error });
    }
}

fn why_disabled(chart: &Definition, id: TransitionId) -> String {
    let transition = &chart[id];
    let guard = transition.cond.map_or("", |cond| &chart[cond].text);
    let line = chart.sources.describe(transition.span).line;
    format!("the guard `{guard}` in `{}` (line {line}) is false", chart[transition.source].id)
}
