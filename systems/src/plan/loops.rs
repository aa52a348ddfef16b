//! Finds algebraic loops: rings of blocks that each answer an input at once, so that time never passes.

use super::graph::PortGraph;
use super::{ComponentId, Direction, Plan};

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    /// The port is at this position in the path that is being followed.
    OnPath(usize),
    Done,
}

/// Some loops of the blocks that have feedthrough, each with its blocks in the order of the
/// messages. There is one at least if the plan has any, and no two share a port.
///
/// This is a depth-first search with a stack of its own, since a path may pass every component.
pub(crate) fn algebraic_loops(
    plan: &Plan,
    graph: &PortGraph,
    has_feedthrough: &[bool],
) -> Vec<Vec<ComponentId>> {
    let is_passed = |port: usize| {
        let end = graph.ports[port];
        end.direction == Direction::Input && has_feedthrough[end.component.index()]
    };
    let successor = |port: usize, number: usize| {
        if is_passed(port) {
            graph.own_outputs(plan, graph.ports[port].component).nth(number)
        } else {
            graph.receivers[port].get(number).copied()
        }
    };
    let mut loops: Vec<Vec<ComponentId>> = Vec::new();
    let mut visits = vec![Visit::NotYet; graph.ports.len()];
    for start in 0..graph.ports.len() {
        if !matches!(visits[start], Visit::NotYet) {
            continue;
        }
        visits[start] = Visit::OnPath(0);
        // Each port on the path, with how many of its successors have been tried.
        let mut path: Vec<(usize, usize)> = vec![(start, 0)];
        // A loop that closes before this position may overlap one that has been found.
        let mut fresh = 0;
        while let Some((port, tried)) = path.last_mut() {
            let Some(next) = successor(*port, *tried) else {
                visits[*port] = Visit::Done;
                path.pop();
                fresh = fresh.min(path.len());
                continue;
            };
            *tried += 1;
            match visits[next] {
                Visit::NotYet => {
                    visits[next] = Visit::OnPath(path.len());
                    path.push((next, 0));
                }
                Visit::OnPath(position) if position >= fresh => {
                    let inputs = path[position..].iter().filter(|(port, _)| is_passed(*port));
                    loops.push(inputs.map(|(port, _)| graph.ports[*port].component).collect());
                    fresh = path.len();
                }
                Visit::OnPath(_) | Visit::Done => {}
            }
        }
    }
    loops
}
