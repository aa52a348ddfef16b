//! Resolves transitions: their targets, their domains, and who listens to what.

use super::Checker;
use super::expressions::state_name;
use super::names::States;
use crate::chart::{Expression, Keys, Kind, Meaning, Query, StateId, Transition, TransitionId};
use crate::chart::{TriggerKey, Triggers};
use crate::code;
use crate::draft::DraftTransition;

impl Checker<'_> {
    pub(super) fn resolve_transitions(
        &mut self,
        mut drafts: Vec<DraftTransition>,
        expressions: &[Expression],
    ) -> (Vec<Transition>, Triggers) {
        drafts.sort_by_key(|draft| draft.source);
        let descriptors = drafts.iter().filter_map(|draft| draft.events.as_deref());
        let triggers = Triggers::new(descriptors.flat_map(str::split_whitespace));

        // Collected like this, the transitions take the memory of their drafts.
        let resolved = drafts.into_iter().enumerate().map(|(number, draft)| {
            let id = TransitionId(number as u32);
            let keys = match &draft.events {
                Some(events) if draft.is_deferral => {
                    triggers.keys(events.split_whitespace()).to_defer()
                }
                Some(events) => triggers.keys(events.split_whitespace()),
                None if draft.after.is_some() => Keys::only(triggers.timer(id)),
                None => Keys::only(TriggerKey::EVENTLESS),
            };
            let source = &mut self.tree[draft.source];
            let first = if source.transitions.is_empty() { id.0 } else { source.transitions.start };
            source.transitions = first..id.0 + 1;
            source.listens = source.listens.union(triggers.taken(&keys));
            if draft.after.is_some() {
                source.timers.push(id);
            }
            if !draft.is_deferral && (draft.events.is_some() || draft.after.is_none()) {
                source.takes = source.takes.union(triggers.taken(&keys));
            }
            let query = draft.guard.and_then(|guard| self.query(&expressions[guard.index()]));
            self.transition(id, draft, keys, query)
        });
        let transitions: Vec<Transition> = resolved.collect();
        for id in self.tree.ids().rev() {
            let (parent, listens) = (self.tree[id].parent, self.tree[id].listens);
            self.tree[parent].listens = self.tree[parent].listens.union(listens);
        }
        (transitions, triggers)
    }

    fn transition(
        &mut self,
        id: TransitionId,
        draft: DraftTransition,
        keys: Keys,
        query: Option<StateId>,
    ) -> Transition {
        let DraftTransition { span, source, after, guard, actions, .. } = draft;
        let targets = draft.targets.map(|names| self.targets(&names, "target")).unwrap_or_default();
        let mut joined = States::new();
        if let Some(names) = &draft.joins {
            joined = self.proper_states(names);
            joined.retain(|state| *state != source);
            self.require_orthogonal(joined.iter().copied().chain([source]).collect(), names.span);
        }
        let first_query = self.queries.len() as u32;
        for &subject in &joined {
            self.queries.push(Query { transition: id, subject, is_join: true });
        }
        if let Some(subject) = query
            && subject != source
        {
            self.queries.push(Query { transition: id, subject, is_join: false });
        }
        let mut domain: Option<StateId> = None;
        if !targets.is_empty() {
            domain =
                Some(self.domain(source, &[&targets[..], &joined].concat(), draft.is_internal));
        }
        Transition {
            span,
            source,
            domain,
            targets,
            keys,
            after,
            queries: first_query..self.queries.len() as u32,
            guard,
            evaluates_guard: guard.is_some() && query.is_none(),
            actions,
        }
    }

    /// The state that a guard asks about, if it is just `In('x')`.
    fn query(&mut self, guard: &Expression) -> Option<StateId> {
        let Meaning::In { state, is_negated: false } = guard.meaning else { return None };
        if state.is_none() {
            let name = state_name(&guard.text, self.language)?;
            let message = format!("there is no state `{name}`, so this is never true");
            self.unknown_state(guard.span, code::UNKNOWN_STATE.warning(message), name);
        }
        state.filter(|state| !self.tree[*state].kind.is_history())
    }

    /// The innermost compound state that has `others` inside it, and `source` too unless the
    /// transition is internal.
    fn domain(&self, source: StateId, others: &[StateId], is_internal: bool) -> StateId {
        let holds_the_others = |domain: &StateId| {
            self.tree[*domain].kind == Kind::Compound
                && others.iter().all(|other| other != domain && self.tree.contains(*domain, *other))
        };
        if is_internal && holds_the_others(&source) {
            return source;
        }
        self.tree.ancestors(source).find(holds_the_others).unwrap_or(StateId::ROOT)
    }
}
