//! Where a compound state or a history leads when nothing else says.

use super::Checker;
use crate::chart::{DefaultEntry, Kind, StateId};
use crate::code;
use crate::draft::DraftDefault;

impl Checker<'_> {
    /// Gives each compound state and each history its default entry.
    pub(super) fn resolve_defaults(&mut self, written: Vec<DraftDefault>) {
        for default in written {
            self.written_default(default);
        }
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
            let message = "a `<parallel>` has no initial state: all its regions start";
            self.report.error(names.span, code::MISPLACED, message);
        } else if self.tree[owner].default.is_some() {
            let message = format!("`{owner_id}` already has a default state");
            self.report.error(names.span, code::CONFLICT, message);
        }
        for &target in &targets {
            let state = &self.tree[target];
            let message = if target == scope || !self.tree.contains(scope, target) {
                format!("`{}` is not inside `{scope_id}`", state.id)
            } else if is_history && state.kind.is_history() && state.parent == scope {
                format!("a history of `{scope_id}` cannot lead to a history of `{scope_id}`")
            } else {
                continue;
            };
            self.report.error(names.span, code::ILLEGAL_STATES, message);
        }
        self.tree[owner].default =
            Some(Box::new(DefaultEntry { targets: targets.into_vec(), actions }));
    }

    fn implied_default(&mut self, id: StateId) -> Option<Vec<StateId>> {
        match self.tree[id].kind {
            Kind::Compound => Some(vec![*self.tree[id].children.first()?]),
            Kind::ShallowHistory | Kind::DeepHistory => self.implied_history_default(id),
            Kind::Basic | Kind::Final | Kind::Parallel => None,
        }
    }

    /// A history without a default transition leads where its parent does.
    fn implied_history_default(&mut self, id: StateId) -> Option<Vec<StateId>> {
        let history = &self.tree[id];
        let parent = &self.tree[history.parent];
        if parent.children.is_empty() {
            let message = format!("`{}` has no child states to remember", parent.id);
            self.report.error(history.span, code::MISPLACED, message);
            return None;
        }
        let warning = code::MISSING_ELEMENT.warning(format!(
            "the history `{}` has no default transition, so its parent's default is used",
            history.id
        ));
        self.report.add(history.span, warning.with_hint("give it a `<transition target=\"…\"/>`"));
        let is_sibling_history = |id: &StateId| {
            self.tree[*id].kind.is_history() && self.tree[*id].parent == history.parent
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
