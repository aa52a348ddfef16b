//! The coupled model that a chart becomes.

use harelay_model::{StateId, Statechart};

use super::chart::{origin, title};
use super::{Figure, Notation, ROOT};
use crate::origin::Origin;
use crate::scene::ShapeKind;

/// The nodes that stand for one state.
#[derive(Clone, Copy)]
struct Nodes {
    /// The coupled model that the state's atomic model lies in.
    coupled: usize,
    /// The state's relay or terminal.
    atomic: usize,
}

/// A coupling runs from atomic model to atomic model, through the ports of the coupled one between.
pub(crate) fn of_network(chart: &Statechart) -> Figure {
    let mut figure = Figure::new(Notation::Network);
    let mut nodes = vec![Nodes { coupled: ROOT, atomic: ROOT }; chart.tree.states().len()];
    let root = origin(chart, StateId::ROOT);
    figure.add(ROOT, ShapeKind::Frame, title(chart), Origin { part: None, ..root.clone() });
    nodes[ROOT].atomic = figure.add(ROOT, ShapeKind::Relay, "root relay", root);
    for id in chart.proper_states() {
        let (state, origin) = (&chart[id], origin(chart, id));
        let without_part = Origin { part: None, ..origin.clone() };
        let outer = nodes[state.parent.index()];
        let own = if state.kind.is_atomic() {
            Nodes {
                atomic: figure.add(outer.coupled, ShapeKind::Terminal, &state.id, origin),
                ..outer
            }
        } else {
            let coupled =
                figure.add(outer.coupled, ShapeKind::Coupled, &state.id, without_part.clone());
            Nodes { coupled, atomic: figure.add(coupled, ShapeKind::Relay, "relay", origin) }
        };
        nodes[id.index()] = own;
        for ends in [[outer.atomic, own.atomic], [own.atomic, outer.atomic]] {
            let name = ends.map(|node| &*figure.nodes[node].origin.name).join(" → ");
            figure.join(ends, Vec::new(), &Origin { name, ..without_part.clone() });
        }
    }
    figure
}
