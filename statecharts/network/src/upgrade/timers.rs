//! The `h:after` timers of a saved run in an edited chart. One that runs keeps its deadline, and a new one starts now.

use harelay_engine::Time;
use harelay_model::{Evaluate, Given, StateId, Transition, TransitionId};

use super::Fitting;
use crate::data::DataModel;
use crate::data::evaluator::Evaluator;
use crate::snapshot::format::Timer;
use crate::snapshot::outline::{Outline, TransitionRow};
use crate::snapshot::{Change, ChangeKind, SnapshotError};

/// What has become of the timed transitions of one state.
#[derive(Default)]
struct Pairing {
    /// The transitions whose timers run, each with its deadline.
    running: Vec<(TransitionId, u64)>,
    /// Those that the old chart did not have.
    new: Vec<TransitionId>,
}

impl Fitting<'_> {
    /// `data` has the run's variables, for delays that are computed.
    pub(super) fn fit_timers(&mut self, data: &mut DataModel) -> Result<(), SnapshotError> {
        let (chart, mut saved) = (self.chart, std::mem::take(&mut self.session.network.timers));
        for state in self.active.clone() {
            let id = chart[state].id.as_str();
            let own: Vec<Timer> = saved.extract_if(.., |timer| timer.state == id).collect();
            let mut pairing = match self.old {
                _ if chart[state].timers().is_empty() => Pairing::default(),
                Some(old) => self.pair_by_outline(old, state, &own),
                None => self.pair_by_deadlines(state, &own)?,
            };
            for _ in pairing.running.len()..own.len() {
                self.changes.push(Change::new(ChangeKind::Dropped, "running timer of", id));
            }
            for transition in pairing.new {
                let due = self.now + self.delay(transition, data)?;
                pairing.running.push((transition, due.as_nanos()));
                let change = Change::new(ChangeKind::Added, "timer of", id);
                self.changes.push(change.and(format_args!(", which is due at {due}")));
            }
            for (transition, due_ns) in pairing.running {
                let transition = transition.0 - chart[state].transitions.start;
                self.session.network.timers.push(Timer {
                    state: id.to_owned(),
                    transition,
                    due_ns,
                });
            }
        }
        for timer in saved {
            self.changes.push(Change::new(ChangeKind::Dropped, "running timer of", &timer.state));
        }
        Ok(())
    }

    fn delay(&self, transition: TransitionId, data: &mut DataModel) -> Result<Time, SnapshotError> {
        let Transition { source, after, .. } = &self.chart[transition];
        let delay = after.unwrap_or(Given::Literal(Time::ZERO));
        Evaluator::new(self.chart, data).delay(delay).map_err(|failure| {
            let id = &self.chart[*source].id;
            SnapshotError::new(format!("the new timer of `{id}` cannot start: {}", failure.reason))
        })
    }

    /// Pairs the old and the new transitions that are most alike first.
    fn pair_by_outline(&self, old: &Outline, state: StateId, timers: &[Timer]) -> Pairing {
        let rows = old.transitions_of(&self.chart[state].id);
        let mut old: Vec<(u32, &TransitionRow)> =
            (0..).zip(rows).filter(|(_, row)| row.after.is_some()).collect();
        let with_row = |id: &TransitionId| (*id, TransitionRow::of(self.chart, &self.chart[*id]));
        let mut new: Vec<_> = self.chart[state].timers().iter().map(with_row).collect();

        let likenesses: [fn(&TransitionRow, &TransitionRow) -> bool; 5] = [
            |old, new| old == new,
            |old, new| old.targets == new.targets && old.after == new.after,
            |old, new| old.targets == new.targets && old.guard == new.guard,
            |old, new| old.after == new.after,
            |old, new| old.targets == new.targets,
        ];
        let mut pairs: Vec<(u32, TransitionId)> = Vec::new();
        for is_like in likenesses {
            old.retain(|(place, row)| {
                let found = new.iter().position(|(_, other)| is_like(row, other));
                pairs.extend(found.map(|found| (*place, new.remove(found).0)));
                found.is_none()
            });
        }
        // A state's only timer stays the same one, however it is edited.
        if let ([], [(place, _)], [(id, _)]) = (&pairs[..], &old[..], &new[..]) {
            pairs.push((*place, *id));
            new.clear();
        }
        let mut pairing =
            Pairing { new: new.into_iter().map(|(id, _)| id).collect(), ..Pairing::default() };
        for (place, id) in pairs {
            let timer = timers.iter().find(|timer| timer.transition == place);
            pairing.running.extend(timer.map(|timer| (id, timer.due_ns)));
        }
        pairing
    }

    /// Version 1 has no outline, so only the deadlines tell which timers these are.
    fn pair_by_deadlines(
        &mut self,
        state: StateId,
        timers: &[Timer],
    ) -> Result<Pairing, SnapshotError> {
        let (chart, id) = (self.chart, &self.chart[state].id);
        let length = |id: &TransitionId| match chart[*id].after {
            Some(Given::Literal(time)) => Some(time),
            _ => None,
        };
        let mut timers: Vec<&Timer> = timers.iter().collect();
        let (mut candidates, mut others) = (chart[state].timers().to_vec(), Vec::new());
        if candidates.len() != timers.len() {
            // A timer has no more time left than its whole length.
            let soonest = timers.iter().map(|timer| Time::from_nanos(timer.due_ns)).min();
            let is_too_short = |id: &mut TransitionId| {
                soonest.is_none_or(|due| length(id).is_some_and(|length| self.now + length < due))
            };
            others = candidates.extract_if(.., is_too_short).collect();
        }
        if candidates.len() != timers.len() {
            let reason = "format 1 does not say which of them run";
            return Err(SnapshotError::new(format!(
                "the timers of `{id}` have been edited, and {reason}"
            )));
        }
        timers.sort_by_key(|timer| timer.transition);
        if candidates.iter().all(|id| length(id).is_some()) {
            timers.sort_by_key(|timer| timer.due_ns);
            candidates.sort_by_key(length);
        }
        let deadlines = timers.iter().map(|timer| timer.due_ns);
        let mut pairing =
            Pairing { running: candidates.into_iter().zip(deadlines).collect(), new: Vec::new() };
        for other in others {
            // A transition that would surely have left the state cannot have had its time.
            let Transition { guard, queries, domain, .. } = &chart[other];
            if guard.is_none() && queries.is_empty() && domain.is_some_and(|domain| domain != state)
            {
                pairing.new.push(other);
            } else {
                let change = Change::new(ChangeKind::Kept, "timer of", id);
                let details = TransitionRow::of(chart, &chart[other]).details();
                self.changes.push(change.and(format_args!("{details} as one that has run out")));
            }
        }
        Ok(pairing)
    }
}
