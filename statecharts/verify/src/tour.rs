//! A few short runs that together take every transition that can be taken.

use harelay_model::{Statechart, TransitionId};
use harelay_source::Diagnostic;
use indexmap::IndexSet;

use crate::explore::{BEFORE_THE_START, Ending, Explorer, Leg, Phase, trace_of};
use crate::inputs::offers;
use crate::question::{Progress, Question};
use crate::search::{MOST_BYTES, Search};
use crate::setting::{Mode, Setting};
use crate::trace::Trace;
use crate::zone::Zone;

/// A run is not made longer once it has so many moves.
const LONG_ENOUGH: usize = 30;
/// How many nodes are looked at for a way on from the end of a run, and for a way from the start.
const MOST_NODES_ONWARD: u32 = 5_000;
const MOST_NODES: u32 = 2_000_000;

/// Offers runs to `accept` until every transition has been taken that a script can bring about. That replays a run, and
/// gives the transitions that it has really taken, or `None` if it does not keep the run. `goes_on` is as for a search.
///
/// # Errors
///
/// If the chart passes a limit of the machine's.
pub fn tour(
    chart: &Statechart,
    question: &Question,
    accept: &mut dyn FnMut(&Trace) -> Option<Vec<TransitionId>>,
    goes_on: &mut dyn FnMut(Progress) -> bool,
) -> Result<(), Diagnostic> {
    let question = &Question {
        checks: Vec::new(),
        inputs: question.inputs.clone(),
        wants_warnings: false,
        ..*question
    };
    let setting = Setting::new(chart, question);
    let offers = offers(&setting);
    let explorer = &mut Explorer::new(
        &setting,
        &offers,
        Mode { is_wide: false, bound: 8, growing: IndexSet::new() },
    )?;
    let mut wanted: IndexSet<TransitionId> =
        chart.tree.ids().flat_map(|state| chart.transitions_of(state)).collect();
    let mut from_the_start = Search::new(explorer, BEFORE_THE_START, Zone::default());
    let mut may_go_on = |search: &Search, explorer: &Explorer<'_>| {
        let is_small = search.stable_states <= question.max_states && search.next < MOST_NODES;
        is_small
            && (!search.next.is_multiple_of(256) || {
                let progress = Progress { states: search.stable_states, waiting: search.waiting() };
                search.growing_variable().is_none()
                    && search.bytes(explorer) < MOST_BYTES
                    && goes_on(progress)
            })
    };
    let mut has_any = false;
    while let Some((aim, mut path)) =
        way_to_any(explorer, &mut from_the_start, &wanted, &mut may_go_on)
    {
        let first_part = path.len();
        extend(explorer, &mut path, &wanted);
        // If the whole does not replay, its first part still may.
        let taken = [path.len(), first_part]
            .into_iter()
            .find_map(|length| accept(&trace_of(&path[..length])?));
        has_any |= taken.is_some();
        let taken = taken.unwrap_or_default();
        wanted.retain(|id| *id != aim && !taken.contains(id));
    }
    if !has_any
        && let Some(start) =
            from_the_start.leg_from(explorer, 0, |_, _| true).and_then(|leg| trace_of(&[leg]))
    {
        accept(&start);
    }
    Ok(())
}

/// Adds ways to further transitions to a path, for as long as it is short.
fn extend(explorer: &mut Explorer<'_>, path: &mut Vec<Leg>, wanted: &IndexSet<TransitionId>) {
    while let Some(last) = path.last().filter(|_| path.len() < LONG_ENOUGH) {
        let mut left = wanted.clone();
        left.retain(|id| !path.iter().any(|leg| leg.taken.contains(id)));
        let mut onward = Search::new(explorer, &last.state, last.zone.clone());
        match way_to_any(explorer, &mut onward, &left, &mut |search, _| {
            search.next < MOST_NODES_ONWARD
        }) {
            Some((_, more)) => path.extend(more),
            None => return,
        }
    }
}

/// The nearest of the `wanted` transitions, and the way by which it is taken. The search goes only as far as that needs.
fn way_to_any(
    explorer: &mut Explorer<'_>,
    search: &mut Search,
    wanted: &IndexSet<TransitionId>,
    may_go_on: &mut dyn FnMut(&Search, &Explorer<'_>) -> bool,
) -> Option<(TransitionId, Vec<Leg>)> {
    let mut known = 0;
    let (node, aim) = loop {
        if search.taken_count > known || known == 0 {
            known = search.taken_count;
            let found = wanted.iter().filter_map(|id| {
                search.takers[id.index()]
                    .filter(|(_, goes_on)| *goes_on)
                    .map(|(node, _)| (node, *id))
            });
            if let Some(nearest) = found.min() {
                break nearest;
            }
        }
        if wanted.is_empty() || search.waiting() == 0 || !may_go_on(search, explorer) {
            return None;
        }
        search.step(explorer);
    };
    let mut path = search.path_to(explorer, node);
    path.extend(search.leg_from(explorer, node, |explorer, _| {
        explorer.ending == Ending::State
            && Phase::of(&explorer.bytes) != Phase::Broken
            && explorer.notes().taken.contains(&aim)
    }));
    Some((aim, path))
}
