//! Where a compound state or a history leads when nothing else says.

use super::Checker;
use crate::Diagnostic;
use crate::chart::{DefaultEntry, Kind, StateId};
use crate::read::DraftDefault;

impl Checker<'_> {
    /// Gives each compound state and each history its default entry.
    pub(super) fn resolve_defaults(&mut self, written: Vec<DraftDefault>) {
        written.into_iter().for_each(|default| self.written_default(default));
        for id in self.tree.ids() {
            if self.tree[id].default.is_none()
                && let Some(targets) = self.implied_default(id)
            {
                self.tree[id].default =
                    Some(Box::new(DefaultEntry { targets, actions: Box::default() }));
            }
        }
    }

    fn written_default(&mut self, DraftDefault { owner, targets: names, actions }: DraftDefault) {
        let is_history = self.tree[owner].kind.is_history();
        let targets = self.targets(&names, if is_history { "target" } else { "initial state" });
        let scope = if is_history { self.tree[owner].parent } else { owner };
        let (owner_id, scope_id) = (&self.tree[owner].id, &self.tree[scope].id);
        if self.tree[owner].kind == Kind::Parallel {
            self.report
                .error(names.span, "a `<parallel>` has no initial state: all its regions start");
        } else if self.tree[owner].default.is_some() {
            self.report.error(names.span, format!("`{owner_id}` already has a default state"));
        }
        for &target in &targets {
            let state = &self.tree[target];
            if target == scope || !self.tree.contains(scope, target) {
                self.report.error(names.span, format!("`{}` is not inside `{scope_id}`", state.id));
            } else if is_history && state.kind.is_history() && state.parent == scope {
                let message =
                    format!("a history of `{scope_id}` cannot lead to a history of `{scope_id}`");
                self.report.error(names.span, message);
            }
        }
        self.tree[owner].default =
            Some(Box::new(DefaultEntry { targets: targets.into_vec(), actions }));
    }

    fn implied_default(&mut self, id: StateId) -> Option<Vec<StateId>> {
        let state = &self.tree[id];
        if !state.kind.is_history() {
            return state
                .children
                .first()
                .filter(|_| state.kind == Kind::Compound)
                .map(|first| vec![*first]);
        }
        let parent = &self.tree[state.parent];
        if parent.children.is_empty() {
            self.report
                .error(state.span, format!("`{}` has no child states to remember", parent.id));
            return None;
        }
        let warning = Diagnostic::warning(format!(
            "the history `{}` has no default transition, so its parent's default is used",
            state.id
        ));
        self.report.add(state.span, warning.with_hint("give it a `<transition target=\"…\"/>`"));
        let is_sibling_history = |id: &StateId| {
            self.tree[*id].kind.is_history() && self.tree[*id].parent == state.parent
        };
        Some(match &parent.default {
            Some(initial) if !initial.targets.iter().any(is_sibling_history) => {
                initial.targets.clone()
            }
            Some(_) => vec![parent.children[0]],
            None => parent.children.clone(),
        })
    }
}
