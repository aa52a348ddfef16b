//! States and transitions as things that a run may or may not reach.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::Place;
use crate::chart::{Child, Definition, StateId, TransitionId};
use crate::text::Span;

/// Tells the states and transitions of all loaded files apart. It is the same each time that one
/// file is loaded by one path, but not in another version of Harelay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId(u64);

/// A state or a transition; see [`Chart::parts`](crate::Chart::parts).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// What [`Record::part`](crate::Record::part) is when it is entered or taken.
    pub id: PartId,
    /// Whether it is a state.
    pub is_state: bool,
    /// A state's id, or a transition as `source → targets`.
    pub name: String,
    /// Where it is written.
    pub place: Place,
}

impl PartId {
    /// `number` tells the copies of a file that is included twice apart.
    pub(crate) fn new(chart: &Definition, span: Span, number: u32) -> Self {
        Self(FxBuildHasher.hash_one((chart.sources.get(span.source).name(), span.start, number)))
    }
}

pub(crate) fn all(chart: &Definition) -> Vec<Part> {
    let part = |span: Span, number: u32, is_state: bool, name: String| Part {
        id: PartId::new(chart, span, number),
        is_state,
        name,
        place: chart.sources.describe(span),
    };
    let mut parts: Vec<Part> = Vec::new();
    for id in chart.tree.ids().filter(|id| !chart[*id].kind.is_history()) {
        let state = &chart[id];
        if id != StateId::ROOT {
            parts.push(part(state.span, id.0, true, state.id.to_string()));
        }
        for number in state
            .transitions
            .clone()
            .filter(|number| !chart[TransitionId(*number)].keys.is_deferral())
        {
            let transition = &chart[TransitionId(number)];
            let targets: Vec<&str> =
                transition.targets.iter().map(|target| chart[*target].id.as_str()).collect();
            let targets = if targets.is_empty() {
                "(stays)".to_owned()
            } else {
                format!("→ {}", targets.join(" "))
            };
            parts.push(part(transition.span, number, false, format!("{} {targets}", state.id)));
        }
        for invoke in state.behaviour.iter().flat_map(|behaviour| &behaviour.invokes) {
            if let Child::Inline(child) = &invoke.child {
                parts.extend(all(&child.chart));
            }
        }
    }
    parts
}
