//! The coupled model that a chart becomes.

use harelay_statecharts::Chart;
use harelay_statecharts::outline::{Outline, StateKind};

use super::chart::{origin, title};
use super::{Figure, ROOT, Subject};
use crate::{Origin, ShapeKind};

/// A coupling runs from atomic model to atomic model, through the ports of the coupled one between.
pub(crate) fn of_network(chart: &Chart) -> Figure {
    let (states, mut figure) = (Outline::new(chart).states, Figure::new(Subject::Network));
    // For each state, its coupled model and its atomic one.
    let mut models: Vec<(usize, usize)> = vec![(ROOT, ROOT); states.len()];
    for (number, state) in states.iter().enumerate() {
        let (outer, relay) = models[state.parent];
        models[number] = match state.kind {
            StateKind::ShallowHistory | StateKind::DeepHistory => continue,
            StateKind::Basic | StateKind::Final => {
                (outer, figure.add(outer, ShapeKind::Terminal, &state.id, origin(state)))
            }
            StateKind::Compound | StateKind::Parallel => {
                let (kind, name, role) = if number == ROOT {
                    (ShapeKind::Frame, title(chart), "root relay")
                } else {
                    (ShapeKind::Coupled, &*state.id, "relay")
                };
                let coupled = figure.add(outer, kind, name, Origin { part: None, ..origin(state) });
                (coupled, figure.add(coupled, ShapeKind::Relay, role, origin(state)))
            }
        };
        let own = models[number].1;
        for ends in [[relay, own], [own, relay]].into_iter().filter(|_| number != ROOT) {
            let name = ends.map(|node| &*figure.nodes[node].origin.name).join(" → ");
            figure.join(ends, Vec::new(), &Origin { name, part: None, ..origin(state) });
        }
    }
    figure
}
