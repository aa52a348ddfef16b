//! The functions of appendix D that work out what a microstep leaves and enters.

use std::collections::{BTreeMap, BTreeSet};

use super::model::Kind;
use super::reference::Reference;

#[derive(Default)]
pub(super) struct EntrySet {
    pub(super) states: BTreeSet<usize>,
    pub(super) by_default: BTreeSet<usize>,
    /// For a state, the history whose default actions run after its own.
    pub(super) history_content: BTreeMap<usize, usize>,
}

impl Reference<'_> {
    pub(super) fn remove_conflicting_transitions(&self, enabled: &[usize]) -> Vec<usize> {
        let source = |transition: usize| self.model.transitions[transition].source;
        let mut filtered: Vec<usize> = Vec::new();
        for &new in enabled {
            let conflicts =
                |old: &usize| !self.exit_set(&[new]).is_disjoint(&self.exit_set(&[*old]));
            if filtered
                .iter()
                .filter(|old| conflicts(old))
                .all(|old| self.model.is_descendant(source(new), source(*old)))
            {
                filtered.retain(|old| !conflicts(old));
                filtered.push(new);
            }
        }
        filtered
    }

    pub(super) fn exit_set(&self, transitions: &[usize]) -> BTreeSet<usize> {
        let domains: Vec<usize> =
            transitions.iter().filter_map(|transition| self.domain(*transition)).collect();
        let is_inside =
            |state: &usize| domains.iter().any(|domain| self.model.is_descendant(*state, *domain));
        self.configuration.iter().copied().filter(is_inside).collect()
    }

    pub(super) fn entry_set(&self, transitions: &[usize]) -> EntrySet {
        let mut entry = EntrySet::default();
        for &transition in transitions {
            let targets = &self.model.transitions[transition].targets;
            targets.iter().for_each(|target| self.add_descendants(*target, &mut entry));
            for target in self.effective_targets(targets) {
                self.add_ancestors(target, self.domain(transition).unwrap(), &mut entry);
            }
        }
        entry
    }

    pub(super) fn add_targets(&self, targets: &[usize], ancestor: usize, entry: &mut EntrySet) {
        targets.iter().for_each(|target| self.add_descendants(*target, entry));
        targets.iter().for_each(|target| self.add_ancestors(*target, ancestor, entry));
    }

    fn add_descendants(&self, id: usize, entry: &mut EntrySet) {
        let state = &self.model.states[id];
        if self.model.is_history(id) {
            if !self.history.contains_key(&id) {
                entry.history_content.insert(state.parent, id);
            }
            return self.add_targets(
                self.history.get(&id).unwrap_or(&state.default_targets),
                state.parent,
                entry,
            );
        }
        entry.states.insert(id);
        if self.model.is_compound(id) {
            entry.by_default.insert(id);
            self.add_targets(&self.default_targets(id), id, entry);
        }
        self.add_missing_regions(id, entry);
    }

    fn add_ancestors(&self, state: usize, up_to: usize, entry: &mut EntrySet) {
        for ancestor in
            self.model.ancestors(state).into_iter().take_while(|ancestor| *ancestor != up_to)
        {
            entry.states.insert(ancestor);
            self.add_missing_regions(ancestor, entry);
        }
    }

    fn add_missing_regions(&self, id: usize, entry: &mut EntrySet) {
        let state = &self.model.states[id];
        for &region in state.children.iter().filter(|_| state.kind == Kind::Parallel) {
            if !entry.states.iter().any(|entered| self.model.is_descendant(*entered, region)) {
                self.add_descendants(region, entry);
            }
        }
    }

    pub(super) fn default_targets(&self, id: usize) -> Vec<usize> {
        let state = &self.model.states[id];
        if state.default_targets.is_empty() {
            vec![state.children[0]]
        } else {
            state.default_targets.clone()
        }
    }

    fn effective_targets(&self, targets: &[usize]) -> Vec<usize> {
        let resolve = |target: &usize| match self.history.get(target) {
            Some(remembered) => remembered.clone(),
            None if self.model.is_history(*target) => {
                self.effective_targets(&self.model.states[*target].default_targets)
            }
            None => vec![*target],
        };
        targets.iter().flat_map(resolve).collect()
    }

    fn domain(&self, transition: usize) -> Option<usize> {
        let transition = &self.model.transitions[transition];
        let targets = self.effective_targets(&transition.targets);
        let encloses = |state: &usize| {
            self.model.is_compound(*state)
                && targets
                    .iter()
                    .chain(&transition.joins)
                    .all(|target| self.model.is_descendant(*target, *state))
        };
        if targets.is_empty() {
            None
        } else if transition.is_internal && encloses(&transition.source) {
            Some(transition.source)
        } else {
            self.model.ancestors(transition.source).into_iter().find(encloses)
        }
    }
}
