//! Transitions that can never fire, even while their source is active.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{is_eventless, is_unconditional, literal_guard, transitions};
use crate::Priority;
use crate::chart::{Definition, Delay, Kind, StateId, Transition, TransitionId};
use crate::text::Report;

/// Each with the reason.
pub(super) type Dead = BTreeMap<TransitionId, String>;

/// The triggers that a state's unconditional transitions take, as ranges that are apart.
#[derive(Default)]
struct Cover(BTreeMap<u32, (u32, TransitionId)>);

impl Cover {
    fn taker(&self, keys: &Range<u32>) -> Option<TransitionId> {
        let (_, (end, taker)) = self.0.range(..=keys.start).next_back()?;
        (keys.end <= *end).then_some(*taker)
    }

    fn add(&mut self, keys: &Range<u32>, taker: TransitionId) {
        if self.taker(keys).is_none() {
            self.0.extract_if(keys.clone(), |_, _| true).for_each(drop);
            self.0.insert(keys.start, (keys.end, taker));
        }
    }
}

struct Search<'c> {
    chart: &'c Definition,
    /// By state.
    covers: Vec<Cover>,
    /// What comes before a dot in any id: `done.state.a` also matches the done event of `a.b`.
    id_prefixes: FxHashSet<&'c str>,
    dead: Dead,
}

pub(super) fn find(chart: &Definition) -> Dead {
    let ids = chart.tree.0.iter().map(|state| state.id.as_str());
    let id_prefixes = ids.flat_map(|id| id.match_indices('.').map(|(at, _)| &id[..at])).collect();
    let mut search = Search { chart, covers: Vec::new(), id_prefixes, dead: Dead::new() };
    chart.tree.ids().for_each(|state| search.within_state(state));
    for id in chart.tree.ids().flat_map(|state| transitions(chart, state)) {
        if let Some(reason) =
            search.by_itself(&chart[id]).or_else(|| search.by_priority(&chart[id]))
        {
            search.dead.entry(id).or_insert(reason);
        }
    }
    search.dead
}

/// In a state that is never active, that warning is enough.
pub(super) fn report(chart: &Definition, dead: Dead, reachable: &[bool], report: &mut Report) {
    for (id, reason) in dead.into_iter().filter(|(id, _)| reachable[chart[*id].source.index()]) {
        report.warning(chart[id].span, format!("this transition can never fire: {reason}"));
    }
}

impl Search<'_> {
    fn line(&self, id: TransitionId) -> usize {
        self.chart.sources.describe(self.chart[id].span).line
    }

    /// Finds those that lose to another transition of their own state.
    fn within_state(&mut self, state: StateId) {
        let chart = self.chart;
        let certain =
            || transitions(chart, state).filter(|id| is_unconditional(chart, &chart[*id]));
        let eventless = certain().find(|id| is_eventless(&chart[*id]));
        let leaves = |id: &TransitionId| chart[*id].domain.is_some_and(|domain| domain != state);
        let delay = |id: TransitionId| match chart[id].after {
            Some(Delay::Literal(delay)) => Some((delay, id)),
            _ => None,
        };
        let soonest = certain().filter(leaves).filter_map(delay).min();

        let mut cover = Cover::default();
        for id in transitions(chart, state) {
            let transition = &chart[id];
            let takers: Option<Vec<TransitionId>> =
                transition.keys.ranges().iter().map(|keys| cover.taker(keys)).collect();
            let reason = if let Some(takers) = takers {
                Some(format!("the one at line {} is always taken first", self.line(takers[0])))
            } else if let Some(eventless) = eventless.filter(|_| !is_eventless(transition)) {
                Some(format!(
                    "the eventless one at line {} is always taken first",
                    self.line(eventless)
                ))
            } else if let (Some(soonest), Some(own)) = (soonest, delay(id))
                && soonest < own
            {
                Some(format!(
                    "the one at line {} leaves the state after {}",
                    self.line(soonest.1),
                    soonest.0
                ))
            } else {
                None
            };
            self.dead.extend(reason.map(|reason| (id, reason)));
            if is_unconditional(chart, transition) {
                transition.keys.ranges().iter().for_each(|keys| cover.add(keys, id));
            }
        }
        self.covers.push(cover);
    }

    fn by_itself(&self, transition: &Transition) -> Option<String> {
        let Definition { tree, queries, triggers, .. } = self.chart;
        if literal_guard(self.chart, transition) == Some(false) {
            return Some("its guard is false".to_owned());
        }
        let source = transition.source;
        for query in &queries[transition.queries.start as usize..transition.queries.end as usize] {
            if !tree.are_nested(source, query.subject)
                && !tree.are_orthogonal(source, query.subject)
            {
                return Some(format!(
                    "`{}` is never active together with `{}`",
                    tree[query.subject].id, tree[source].id
                ));
            }
        }
        let [keys] = transition.keys.ranges() else { return None };
        let name = triggers.name(keys)?.strip_prefix("done.state.")?;
        let is_raised = |state: &StateId| {
            let done = tree[*state]
                .behaviour
                .as_ref()
                .is_some_and(|behaviour| !behaviour.done_event.is_empty());
            let has_final =
                tree[*state].children.iter().any(|child| tree[*child].kind == Kind::Final);
            done && (has_final || tree[*state].kind == Kind::Parallel)
        };
        let is_sent = self.chart.own_events.contains(triggers.name(keys)?);
        match self.chart.ids.get(name) {
            Some(state) if is_raised(state) => None,
            _ if is_sent || self.id_prefixes.contains(name) => None,
            Some(_) => Some(format!("`{name}` has no final state that would make it done")),
            None => Some(format!("there is no state `{name}` to be done")),
        }
    }

    /// Whether the states inside its source, or those around it, always take its events.
    fn by_priority(&self, transition: &Transition) -> Option<String> {
        let (chart, mut keys) = (self.chart, transition.keys.ranges().iter());
        if chart.header.semantics.priority == Priority::InnerFirst {
            let is_dead = keys.all(|keys| self.is_taken_inside(transition.source, keys));
            return is_dead.then(|| {
                "the states inside its source always have one that is taken first".to_owned()
            });
        }
        let is_taken_outside = |keys: &Range<u32>| {
            chart
                .tree
                .ancestors(transition.source)
                .any(|outer| self.covers[outer.index()].taker(keys).is_some())
        };
        // A narrowcast passes the outer states by.
        let is_dead = !chart.has_narrowcasts && keys.all(is_taken_outside);
        is_dead.then(|| "a state around its source has one that is taken first".to_owned())
    }

    fn is_taken_inside(&self, state: StateId, keys: &Range<u32>) -> bool {
        let mut inner = StateId(state.0 + 1);
        while inner < self.chart[state].end {
            let kind = self.chart[inner].kind;
            inner = if kind.is_history() || self.covers[inner.index()].taker(keys).is_some() {
                self.chart[inner].end
            } else if kind.is_atomic() {
                return false;
            } else {
                StateId(inner.0 + 1)
            };
        }
        !self.chart[state].kind.is_atomic()
    }
}
