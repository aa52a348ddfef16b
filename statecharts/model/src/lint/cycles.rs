//! Cycles of eventless transitions in which no guard is ever asked.

use harelay_source::Report;

use super::dead::is_unconditional;
use crate::chart::{Kind, StateId, Statechart, TransitionId};
use crate::code;
use crate::semantics::Priority;

const MOST_NAMES: usize = 20;

/// An atomic state has at most one certain successor, so each walk ends or closes one cycle.
pub(super) fn report(chart: &Statechart, reachable: &[bool], report: &mut Report) {
    let first = first_eventless(chart);
    let step = |state: StateId| {
        let id = first[state.index()].filter(|id| is_unconditional(chart, &chart[*id]))?;
        match chart[id].targets.first() {
            Some(target) => Some((id, landing(chart, *target, state)?)),
            None => Some((id, state)),
        }
    };
    let mut walked_from: Vec<Option<StateId>> = vec![None; first.len()];
    for start in
        chart.tree.ids().filter(|state| reachable[state.index()] && chart[*state].kind.is_atomic())
    {
        let mut path: Vec<(StateId, TransitionId)> = Vec::new();
        let mut state = start;
        while walked_from[state.index()].is_none()
            && let Some((id, next)) = step(state)
        {
            walked_from[state.index()] = Some(start);
            path.push((state, id));
            state = next;
        }
        if let Some(closed) = path.iter().position(|(passed, _)| *passed == state) {
            let states =
                path[closed..].iter().take(MOST_NAMES).map(|(state, _)| chart[*state].id.as_str());
            let last = if path.len() - closed > MOST_NAMES { "…" } else { &chart[state].id };
            let cycle = states.chain([last]).collect::<Vec<&str>>().join(" → ");
            let warning = code::ENDLESS_CYCLE
                .warning(format!("this eventless cycle has no guard, so it never ends: {cycle}"));
            report.add(
                chart[path[closed].1].span,
                warning.with_hint("give one of its transitions an `event` or a `cond`"),
            );
        }
    }
}

/// By state: the eventless transition that is tried first while it is active.
fn first_eventless(chart: &Statechart) -> Vec<Option<TransitionId>> {
    let mut first: Vec<Option<TransitionId>> = Vec::with_capacity(chart.tree.0.len());
    for state in chart.tree.ids() {
        let own = chart.transitions_of(state).find(|id| chart[*id].is_eventless());
        let outer = first.get(chart[state].parent.index()).copied().flatten();
        let ends_the_chart =
            chart[state].kind == Kind::Final && chart[state].parent == StateId::ROOT;
        first.push(match chart.header.semantics.priority {
            _ if ends_the_chart => None,
            Priority::InnerFirst => own.or(outer),
            Priority::OuterFirst => outer.or(own),
        });
    }
    first
}

/// An atomic state that entering `target` is sure to enter; among regions, that of `near`.
fn landing(chart: &Statechart, mut target: StateId, near: StateId) -> Option<StateId> {
    loop {
        let state = &chart[target];
        target = match state.kind {
            Kind::Basic | Kind::Final => return Some(target),
            Kind::ShallowHistory | Kind::DeepHistory => return None,
            Kind::Compound => *state.default_targets().first()?,
            Kind::Parallel if chart.tree.contains(target, near) => {
                state.children[chart.tree.position_toward(target, near) as usize]
            }
            Kind::Parallel => state.children[0],
        };
    }
}
