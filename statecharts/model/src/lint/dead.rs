//! Transitions that can never fire, even while their source is active.

use std::collections::BTreeMap;
use std::ops::Range;

use harelay_source::Report;
use rustc_hash::FxHashSet;

use crate::chart::{Given, Kind, Mask, StateId, Statechart, Transition, TransitionId};
use crate::code;
use crate::semantics::{Deferral, Priority};

/// The transitions that can never fire, each with the reason.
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
            while let Some((&covered, _)) = self.0.range(keys.clone()).next() {
                self.0.remove(&covered);
            }
            self.0.insert(keys.start, (keys.end, taker));
        }
    }
}

struct Search<'c> {
    chart: &'c Statechart,
    /// The cover of each state.
    covers: Vec<Cover>,
    /// What comes before a dot in any id: `done.state.a` also matches the done event of `a.b`.
    id_prefixes: FxHashSet<&'c str>,
    dead: Dead,
}

pub(super) fn find(chart: &Statechart) -> Dead {
    let ids = chart.tree.0.iter().map(|state| state.id.as_str());
    let id_prefixes = ids.flat_map(|id| id.match_indices('.').map(|(at, _)| &id[..at])).collect();
    let mut search = Search { chart, covers: Vec::new(), id_prefixes, dead: Dead::new() };
    for state in chart.tree.ids() {
        search.within_state(state);
    }
    for id in chart.tree.ids().flat_map(|state| chart.transitions_of(state)) {
        if let Some(reason) =
            search.by_itself(&chart[id]).or_else(|| search.by_priority(&chart[id]))
        {
            search.dead.entry(id).or_insert(reason);
        }
    }
    search.dead
}

/// The transitions of an unreachable state are left out, since that state has its own warning.
pub(super) fn report(chart: &Statechart, dead: Dead, reachable: &[bool], report: &mut Report) {
    for (id, reason) in dead.into_iter().filter(|(id, _)| reachable[chart[*id].source.index()]) {
        let message = format!("this transition can never fire: {reason}");
        report.warning(chart[id].span, code::DEAD_TRANSITION, message);
    }
}

/// Whether a transition is enabled whenever it is triggered.
pub(super) fn is_unconditional(chart: &Statechart, transition: &Transition) -> bool {
    transition.queries.is_empty()
        && (transition.guard.is_none() || literal_guard(chart, transition) == Some(true))
}

/// The value of a transition's guard, if it is `true` or `false` as written.
fn literal_guard(chart: &Statechart, transition: &Transition) -> Option<bool> {
    chart[transition.guard?].constant_truth()
}

impl Search<'_> {
    fn line(&self, id: TransitionId) -> usize {
        self.chart.sources.place(self.chart[id].span).line
    }

    /// Finds the transitions that lose to another transition of their own state.
    fn within_state(&mut self, state: StateId) {
        let chart = self.chart;
        let certain =
            || chart.transitions_of(state).filter(|id| is_unconditional(chart, &chart[*id]));
        let eventless = certain().find(|id| chart[*id].is_eventless());
        let leaves = |id: &TransitionId| chart[*id].domain.is_some_and(|domain| domain != state);
        let delay = |id: TransitionId| match chart[id].after {
            Some(Given::Literal(delay)) => Some((delay, id)),
            _ => None,
        };
        let soonest = certain().filter(leaves).filter_map(delay).min();

        let mut cover = Cover::default();
        for id in chart.transitions_of(state) {
            let transition = &chart[id];
            let takers: Option<Vec<TransitionId>> =
                transition.keys.ranges().iter().map(|keys| cover.taker(keys)).collect();
            let reason = if let Some(takers) = takers {
                Some(format!("the one at line {} is always taken first", self.line(takers[0])))
            } else if let Some(eventless) = eventless
                && !transition.is_eventless()
            {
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
            if let Some(reason) = reason {
                self.dead.insert(id, reason);
            }
            if is_unconditional(chart, transition) {
                for keys in transition.keys.ranges() {
                    cover.add(keys, id);
                }
            }
        }
        self.covers.push(cover);
    }

    /// Why a transition could not fire even if it were the only one.
    fn by_itself(&self, transition: &Transition) -> Option<String> {
        let Statechart { tree, triggers, .. } = self.chart;
        if literal_guard(self.chart, transition) == Some(false) {
            return Some("its guard is false".to_owned());
        }
        let source = transition.source;
        for query in self.chart.queries_of(transition) {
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

    /// Why a transition never gets its events, if the states inside or around its source always take them.
    fn by_priority(&self, transition: &Transition) -> Option<String> {
        let (chart, mut keys) = (self.chart, transition.keys.ranges().iter());
        if chart.header.semantics.priority == Priority::InnerFirst {
            let is_dead = keys.all(|keys| self.is_taken_inside(transition.source, keys));
            return is_dead.then(|| {
                "the states inside its source always have one that is taken first".to_owned()
            });
        }
        let may_be_overridden = |outer: StateId| {
            chart.header.semantics.deferral == Deferral::Uml
                && chart[outer].listens.meets(Mask::DEFERRAL)
        };
        let is_taken_outside = |keys: &Range<u32>| {
            let mut outer_states = chart.tree.ancestors(transition.source);
            outer_states.any(|outer| {
                !may_be_overridden(outer) && self.covers[outer.index()].taker(keys).is_some()
            })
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
