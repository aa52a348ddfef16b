//! What looks like a mistake, though it breaks no check.

use harelay_model::{Kind, StateId, Statechart, TransitionId};
use harelay_source::{Diagnostic, Span, closest};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::code;
use crate::explore::{Explorer, Phase};
use crate::search::{MOST_RACED, Search};
use crate::setting::Setting;

/// How many traps, and how many races of each kind, are reported.
const MOST_OF_A_KIND: usize = 10;

/// The states that a complete search has never entered.
pub(crate) fn unreachable(chart: &Statechart, search: &Search) -> Vec<StateId> {
    chart.proper_states().filter(|state| !search.is_entered[state.index()]).collect()
}

/// Of a state that is never entered, nothing within is reported.
pub(crate) fn unused(chart: &Statechart, search: &Search) -> Vec<Diagnostic> {
    let is_entered = |state: StateId| state == StateId::ROOT || search.is_entered[state.index()];
    let mut found: Vec<(Span, Diagnostic)> = Vec::new();
    for state in
        unreachable(chart, search).into_iter().filter(|state| is_entered(chart[*state].parent))
    {
        found.push((
            chart[state].span,
            code::NEVER_ENTERED.warning(format!("no run enters the state `{}`", chart[state].id)),
        ));
    }
    for id in chart
        .tree
        .ids()
        .filter(|state| is_entered(*state))
        .flat_map(|state| chart.transitions_of(state))
    {
        if search.takers[id.index()].is_none() {
            found.push((chart[id].span, code::NEVER_TAKEN.warning("no run takes this transition")));
        }
    }
    found.sort_by_key(|(span, _)| *span);
    found.into_iter().map(|(span, warning)| chart.sources.point(warning, span)).collect()
}

/// The inputs that no state takes or defers, and that are not declared. A misspelt one would leave out the runs that were meant.
pub(crate) fn unheard(setting: &Setting<'_>) -> Vec<Diagnostic> {
    let (chart, mut found) = (setting.chart, Vec::new());
    for name in &setting.question.inputs {
        let key = chart.triggers.key(name);
        let is_heard = chart.transitions.iter().any(|own| own.keys.hears(key));
        if is_heard
            || setting.minds_any_event
            || chart.inputs.iter().any(|input| input.event == *name)
        {
            continue;
        }
        let warning =
            code::UNHEARD_INPUT.warning(format!("no transition takes the input `{name}`"));
        found.push(match closest(name, chart.triggers.names()) {
            Some(meant) => warning.with_hint(format!("did you mean `{meant}`?")),
            None => warning,
        });
    }
    found
}

pub(crate) fn names(chart: &Statechart, states: &[StateId]) -> String {
    states.iter().map(|state| format!("`{}`", chart[*state].id)).collect::<Vec<String>>().join(", ")
}

/// Where runs come to states from which none leads back to the first stable states, or to an end. An edge to a wider
/// zone can only add ways, so a trap that is found is one.
pub(crate) fn traps(explorer: &Explorer<'_>, search: &Search) -> Vec<Diagnostic> {
    let (chart, store) = (explorer.machine.host.chart, &search.store);
    let stable = || {
        (0..store.nodes.len() as u32).filter(|node| Phase::of(store.state_of(*node)).is_stable())
    };
    let Some(start) = stable().next().map(|first| explorer.states_of(store.state_of(first))) else {
        return Vec::new();
    };
    let successors = |node: u32| {
        let first = node.checked_sub(1).map_or(0, |before| search.successor_ends[before as usize]);
        &search.successors[first as usize..search.successor_ends[node as usize] as usize]
    };
    // A state from which nothing leads on is an end, or is reported as a deadlock or a fault.
    let is_home = |node: &u32| {
        let is_over = Phase::of(store.state_of(*node)) == Phase::Broken
            || (successors(*node).is_empty() && store.zone_of(*node).clocks() == 0);
        is_over || explorer.states_of(store.state_of(*node)) == start
    };
    let leads_home = reaching(store.nodes.len(), successors, stable().filter(is_home).collect());
    let entries = stable().filter(|node| {
        !leads_home[*node as usize] && leads_home[store.nodes[*node as usize].parent as usize]
    });
    let mut found: IndexMap<StateId, Vec<StateId>> = IndexMap::new();
    for node in entries {
        let (states, before) = (
            explorer.states_of(store.state_of(node)),
            explorer.states_of(store.state_of(store.nodes[node as usize].parent)),
        );
        let new = states.iter().find(|state| !before.contains(state)).or(states.first());
        found.extend(
            new.filter(|state| !found.contains_key(*state) && chart[**state].kind != Kind::Final)
                .map(|state| (*state, states.clone())),
        );
    }
    let warning = |(state, states): (StateId, Vec<StateId>)| {
        let message = format!(
            "a run can come to {}, and from there neither back to the start nor to an end",
            names(chart, &states)
        );
        chart.sources.point(code::TRAP.warning(message), chart[state].span)
    };
    found.into_iter().take(MOST_OF_A_KIND).map(warning).collect()
}

/// By node: whether any of the `goals` can be reached from it.
fn reaching<'s>(
    count: usize,
    successors: impl Fn(u32) -> &'s [u32],
    mut goals: Vec<u32>,
) -> Vec<bool> {
    let edges = || {
        (0..count as u32)
            .flat_map(|from| successors(from).iter().map(move |to| (from, *to as usize)))
    };
    let mut starts: Vec<u32> = vec![0; count + 1];
    for (_, to) in edges() {
        starts[to] += 1;
    }
    for node in 1..=count {
        starts[node] += starts[node - 1];
    }
    let mut predecessors: Vec<u32> = vec![0; starts[count] as usize];
    for (from, to) in edges() {
        starts[to] -= 1;
        predecessors[starts[to] as usize] = from;
    }
    let mut reaches = vec![false; count];
    for goal in &goals {
        reaches[*goal as usize] = true;
    }
    while let Some(node) = goals.pop() {
        for &from in
            &predecessors[starts[node as usize] as usize..starts[node as usize + 1] as usize]
        {
            if !std::mem::replace(&mut reaches[from as usize], true) {
                goals.push(from);
            }
        }
    }
    reaches
}

pub(crate) fn races(explorer: &mut Explorer<'_>, search: &Search) -> Vec<Diagnostic> {
    let (chart, store) = (explorer.machine.host.chart, &search.store);
    let mut of_timers: IndexSet<[Span; 2]> = IndexSet::new();
    let mut tried: FxHashSet<(u32, [usize; 2])> = FxHashSet::default();
    for node in (0..search.next.min(MOST_RACED)).filter(|node| store.zone_of(*node).clocks() > 1) {
        for tie in Explorer::ties(store.zone_of(node)) {
            if of_timers.len() < MOST_OF_A_KIND
                && tried.insert((store.nodes[node as usize].state, tie))
            {
                of_timers.extend(explorer.rests_on_tie(store.state_of(node), tie));
            }
        }
    }
    let mut of_regions: IndexSet<Option<TransitionId>> = IndexSet::new();
    for &(node, kind, first) in &search.contests {
        if of_regions.len() < MOST_OF_A_KIND
            && !of_regions.contains(&first)
            && explorer.rests_on_regions(store.state_of(node), kind)
        {
            of_regions.insert(first);
        }
    }
    let timers = of_timers.into_iter().map(|[first, second]| {
        let line = chart.sources.place(second).line;
        let message = format!("this can be due at the same instant as the transition on line {line}, and the outcome rests on which goes first");
        chart.sources.point(code::RACE.warning(message), first)
    });
    let regions = of_regions.into_iter().map(|first| match first {
        Some(id) => chart.sources.point(
            code::RACE
                .warning("the outcome of this transition's step rests on the order of regions"),
            chart[id].span,
        ),
        None => chart.sources.point(
            code::RACE.warning("the outcome of the start rests on the order of regions"),
            chart[StateId::ROOT].span,
        ),
    });
    timers.chain(regions).collect()
}
