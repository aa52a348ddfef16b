//! The data model's part of a snapshot.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay_engine::Time;

use super::DataModel;
use crate::SnapshotError;
use crate::chart::{Definition, StateId};
use crate::snapshot::format::{self, Damage, damage};

impl DataModel {
    pub(crate) fn save(
        &mut self,
        chart: &Arc<Definition>,
    ) -> Result<format::DataModel, SnapshotError> {
        let span = chart[StateId::ROOT].span;
        let variables = self
            .interpreter
            .is_some()
            .then(|| self.interpret_at(chart, span, "", |script| script.save()));
        let variables = variables.transpose().map_err(|failure| {
            SnapshotError::new(failure.reason.trim_start_matches("TypeError: "))
        })?;
        let bound = self.bound.iter().flat_map(|bound| bound.iter().copied());
        Ok(format::DataModel {
            event: self.event.as_ref().map(Into::into),
            variables,
            bound: bound.map(|state| chart[state].id.to_string()).collect(),
            generated_ids: self.generated_ids,
            invocations: self.save_invocations(chart),
        })
    }

    /// Publishes the states that were in scope.
    pub(crate) fn resume(&mut self, now: Time, active: &BTreeSet<StateId>, has_ended: bool) {
        (self.journal.now, self.is_finished) = (now, has_ended);
        active.iter().for_each(|state| self.scope.publish(*state, true));
    }

    pub(crate) fn restore(
        &mut self,
        chart: &Arc<Definition>,
        saved: &format::DataModel,
    ) -> Result<(), Damage> {
        self.bound =
            Some(Box::new(saved.bound.iter().map(|id| chart.state(id)).collect::<Result<_, _>>()?));
        self.generated_ids = saved.generated_ids;
        (self.event, self.event_is_news) = (saved.event.as_ref().map(Into::into), true);
        let Some(variables) = &saved.variables else { return Ok(()) };
        let span = chart[StateId::ROOT].span;
        self.interpret_at(chart, span, "", |script| script.restore(variables))
            .map_err(|failure| damage(failure.reason))
    }
}
