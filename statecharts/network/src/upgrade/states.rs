//! The active states of a saved run in an edited chart, and what states remember and hold.

use harelay_model::{Kind, StateId, Statechart};

use super::Fitting;
use crate::envelope::Envelope;
use crate::network::configuration;
use crate::snapshot::{Change, ChangeKind, SnapshotError};

impl Fitting<'_> {
    /// States go by id. The error names one that does not fit.
    pub(super) fn find_active_states(&mut self) -> Result<(), SnapshotError> {
        let refuse = |reason| {
            SnapshotError::new(format!("the active states do not fit the chart: {reason}"))
        };
        let ids = &self.session.network.active;
        self.active = configuration(self.chart, StateId::ROOT, ids).map_err(refuse)?;
        for state in ids.iter().filter_map(|id| self.chart.state(id)) {
            self.check_finality(state).map_err(refuse)?;
            self.check_identity(state).map_err(refuse)?;
        }
        Ok(())
    }

    /// Entering a final state has effects, which can be neither made up for nor taken back.
    fn check_finality(&self, state: StateId) -> Result<(), String> {
        let state = &self.chart[state];
        let (id, is_final) = (&state.id, state.kind == Kind::Final);
        let was_final = self.old.and_then(|old| old.state(id)).map(|row| row.kind == "final");
        let ends_the_chart = is_final && state.parent == StateId::ROOT;
        match (was_final, self.session.network.has_ended) {
            (_, true) if !ends_the_chart => {
                Err(format!("the run has ended in `{id}`, which does not end the chart"))
            }
            (_, false) if ends_the_chart => Err(format!("`{id}` would have ended the run")),
            (Some(false), _) if is_final => Err(format!("`{id}` has become a final state")),
            _ => Ok(()),
        }
    }

    /// A state without an id of its own is known only by its place among the others.
    fn check_identity(&self, state: StateId) -> Result<(), String> {
        let is_unnamed = |state: &StateId| has_made_up_id(self.chart, *state);
        let (old, new) = (self.old.map_or(&[][..], |old| &old.states), &self.new.states);
        let is_unmoved =
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| old.is_placed_as(new));
        let atomic = self.chart.proper_states().filter(|state| self.chart[*state].kind.is_atomic());
        if is_unnamed(&state) && !is_unmoved && atomic.filter(is_unnamed).count() > 1 {
            let id = &self.chart[state].id;
            return Err(format!(
                "`{id}` has no id of its own, so it cannot be told from other such states"
            ));
        }
        Ok(())
    }

    /// A history that does not fit is forgotten, so that its default is taken.
    pub(super) fn fit_memories(&mut self) {
        let (chart, network) = (self.chart, &mut self.session.network);
        network.history.retain(|id, left_in| {
            let fits = chart.state(id).is_some_and(|state| {
                chart.tree.histories(state).next().is_some()
                    && configuration(chart, state, left_in).is_ok()
            });
            if !fits {
                self.changes.push(Change::new(ChangeKind::Dropped, "history of", id));
            }
            fits
        });
        let is_parallel = |state: StateId| chart[state].kind == Kind::Parallel;
        network.turns.retain(|id, _| chart.state(id).is_some_and(is_parallel));
    }

    /// An event that none of its holders defers any more is left with none, and so is offered again.
    pub(super) fn fit_deferred_events(&mut self) {
        let chart = self.chart;
        for deferred in &mut self.session.network.deferred {
            let envelope = Envelope::from(&deferred.event);
            let key = chart.triggers.key(envelope.event.name()).to_defer();
            let defers = |state: StateId| {
                self.active.contains(&state)
                    && chart[state].transition_ids().any(|id| chart[id].keys.contains(key))
            };
            deferred.held_by.retain(|id| chart.state(id).is_some_and(defers));
            if deferred.held_by.is_empty() {
                let change = Change::new(ChangeKind::Dropped, "deferral of", envelope.event.name());
                self.changes.push(change.and(", which is offered again"));
            }
        }
    }
}

fn has_made_up_id(chart: &Statechart, state: StateId) -> bool {
    let id = &chart[state].id;
    id.starts_with("_state") && chart.sources.text(chart[state].span) != id.as_str()
}
