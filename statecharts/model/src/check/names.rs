//! State ids, and the lists of them that transitions give.

use std::collections::hash_map::Entry;

use harelay_source::{Diagnostic, Span};
use smallvec::{SmallVec, smallvec};
use smol_str::format_smolstr;

use super::Checker;
use crate::chart::{RELAY_NAME, ROOT_ID, StateId};
use crate::code;
use crate::draft::Names;

pub(super) type States = SmallVec<[StateId; 2]>;

impl Checker<'_> {
    /// Refuses duplicate ids, and makes one up for each state that has none.
    pub(super) fn register_ids(&mut self) {
        self.ids.reserve(self.tree.0.len());
        for id in self.tree.ids().skip(1).filter(|id| !self.tree[*id].id.is_empty()) {
            let state = &self.tree[id];
            if [ROOT_ID, RELAY_NAME].contains(&state.id.as_str()) {
                let message = format!("the id `{}` is reserved", state.id);
                self.report.error(state.span, code::DUPLICATE_ID, message);
            }
            match self.ids.entry(state.id.clone()) {
                Entry::Vacant(entry) => _ = entry.insert(id),
                Entry::Occupied(entry) => {
                    let first = self.report.sources.place(self.tree[*entry.get()].span);
                    let error = code::DUPLICATE_ID.error(format!("duplicate id `{}`", state.id));
                    self.report
                        .add(state.span, error.with_hint(format!("it is first used at {first}")));
                }
            }
        }
        for id in self.tree.ids() {
            if self.tree[id].id.is_empty() {
                let mut name = format_smolstr!("_state{}", id.0);
                while self.ids.contains_key(&name) {
                    name = format_smolstr!("_{name}");
                }
                self.ids.insert(name.clone(), id);
                self.tree[id].id = name;
            }
        }
    }

    /// The states that an attribute lists, without those that are unknown. An id may have spaces
    /// in it if it stands alone.
    pub(super) fn states(&mut self, names: &Names, what: &str) -> States {
        if let Some(id) = self.ids.get(&names.text) {
            return smallvec![*id];
        }
        let mut states = States::new();
        for name in names.text.split_whitespace() {
            match self.ids.get(name) {
                Some(id) => states.push(*id),
                None => {
                    let error = code::UNKNOWN_STATE.error(format!("unknown {what} `{name}`"));
                    self.unknown_state(self.span_of(name, names), error, name);
                }
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        states.retain(|state| seen.insert(*state));
        states
    }

    pub(super) fn unknown_state(&mut self, span: Span, diagnostic: Diagnostic, name: &str) {
        let known = self.tree.0.iter().skip(1).map(|state| state.id.as_str());
        self.report.unknown(span, diagnostic, name, known);
    }

    /// The states that an attribute lists, in a place where a history makes no sense.
    pub(super) fn proper_states(&mut self, names: &Names) -> States {
        let states = self.states(names, "state");
        for &id in &states {
            if self.tree[id].kind.is_history() {
                let message = format!("`{}` is a history, which is never active", self.tree[id].id);
                self.report.error(names.span, code::ILLEGAL_STATES, message);
            }
        }
        states
    }

    /// Where one name of a list stands, if the list is written without entities.
    fn span_of(&self, name: &str, names: &Names) -> Span {
        let sources = &self.report.sources;
        match sources.text(names.span).split_whitespace().take(100).find(|word| *word == name) {
            Some(word) => sources.span_of(names.span.source, word),
            None => names.span,
        }
    }

    /// The states that an attribute lists, which must be able to be active together.
    pub(super) fn targets(&mut self, names: &Names, what: &str) -> States {
        let targets = self.states(names, what);
        self.require_orthogonal(targets.clone(), names.span);
        targets
    }

    pub(super) fn require_orthogonal(&mut self, mut states: States, span: Span) {
        // A history stands for all that is inside its parent.
        let extent =
            |id: StateId| if self.tree[id].kind.is_history() { self.tree[id].parent } else { id };
        states.sort_unstable();
        for pair in states.windows(2) {
            if !self.tree.are_orthogonal(extent(pair[0]), extent(pair[1])) {
                let [a, b] = [pair[0], pair[1]].map(|id| &self.tree[id].id);
                let message =
                    format!("`{a}` and `{b}` are not in different regions of a `<parallel>`");
                self.report.error(span, code::ILLEGAL_STATES, message);
            }
        }
    }
}
