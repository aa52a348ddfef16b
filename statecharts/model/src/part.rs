//! States and transitions as things that a run may or may not reach.

use std::hash::BuildHasher;

use harelay_source::{Place, Span};
use rustc_hash::FxBuildHasher;

use crate::chart::{Child, StateId, Statechart, TransitionId};

/// Tells the states and transitions of all loaded files apart. An id is the same each time that one
/// file is loaded by one path, but not in another version of Harelay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId(u64);

/// A state or a transition, as `Chart::parts` lists them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// What `Record::part` is when the state is entered or the transition is taken.
    pub id: PartId,
    /// Whether the part is a state.
    pub is_state: bool,
    /// A state's id, or a transition as `source → targets`.
    pub name: String,
    /// Where the part is written.
    pub place: Place,
}

impl Statechart {
    /// The id by which records and diagrams know a state.
    pub fn state_part(&self, id: StateId) -> PartId {
        self.part_at(self[id].span, id.0)
    }

    /// The id by which records and diagrams know a transition.
    pub fn transition_part(&self, id: TransitionId) -> PartId {
        self.part_at(self[id].span, id.0)
    }

    /// `number` tells the copies of a file that is included twice apart.
    fn part_at(&self, span: Span, number: u32) -> PartId {
        PartId(FxBuildHasher.hash_one((self.sources[span.source].name(), span.start, number)))
    }

    /// The states and the transitions, with those of the charts that are written inside this one.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        for id in std::iter::once(StateId::ROOT).chain(self.proper_states()) {
            let state = &self[id];
            if id != StateId::ROOT {
                parts.push(Part {
                    id: self.state_part(id),
                    is_state: true,
                    name: state.id.to_string(),
                    place: self.sources.place(state.span),
                });
            }
            for transition in self.transitions_of(id) {
                parts.push(Part {
                    id: self.transition_part(transition),
                    is_state: false,
                    name: self.transition_name(transition),
                    place: self.sources.place(self[transition].span),
                });
            }
            for invoke in state.invokes() {
                if let Child::Inline(child) = invoke.child {
                    parts.extend(self.inline_charts[child].parts());
                }
            }
        }
        parts
    }

    fn transition_name(&self, id: TransitionId) -> String {
        let source = &self[self[id].source].id;
        let targets: Vec<&str> = self[id].targets.iter().map(|target| &*self[*target].id).collect();
        if targets.is_empty() {
            format!("{source} (stays)")
        } else {
            format!("{source} → {}", targets.join(" "))
        }
    }
}
