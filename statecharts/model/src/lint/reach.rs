//! States that nothing ever enters, if any event may come and any guard may be true.

use harelay_source::Report;
use rustc_hash::FxHashMap;

use super::dead::Dead;
use crate::chart::{Kind, StateId, Statechart};
use crate::code;

struct Search<'c> {
    chart: &'c Statechart,
    dead: &'c Dead,
    reached: Vec<bool>,
    /// Whether a state has been entered with no target inside it.
    defaulted: Vec<bool>,
    /// Whether a shallow history of a state is a target, which enters its children by default.
    is_recalled: Vec<bool>,
    /// For each parallel state that has been entered, the regions not yet entered by default.
    regions_left: FxHashMap<StateId, Vec<StateId>>,
    pending: Vec<Entry<'c>>,
}

/// A way into states that has yet to be followed.
enum Entry<'c> {
    /// The targets of a transition, and its domain.
    Targets(&'c [StateId], StateId),
    Default(StateId),
}

/// By state: whether it can be entered.
pub(super) fn find(chart: &Statechart, dead: &Dead) -> Vec<bool> {
    let none = || vec![false; chart.tree.0.len()];
    let mut search = Search {
        chart,
        dead,
        reached: none(),
        defaulted: none(),
        is_recalled: none(),
        regions_left: FxHashMap::default(),
        pending: vec![Entry::Default(StateId::ROOT)],
    };
    while let Some(entry) = search.pending.pop() {
        match entry {
            Entry::Targets(targets, domain) => search.enter(targets, domain),
            Entry::Default(state) => search.enter_by_default(state),
        }
    }
    search.reached
}

/// Of nested states that are unreachable, only the outermost is reported.
pub(super) fn report(chart: &Statechart, reachable: &[bool], report: &mut Report) {
    for state in
        chart.tree.ids().filter(|state| !reachable[state.index()]).map(|state| &chart[state])
    {
        if reachable[state.parent.index()] && !state.kind.is_history() {
            let message = format!("the state `{}` is unreachable", state.id);
            report.warning(state.span, code::UNREACHABLE_STATE, message);
        }
    }
}

impl<'c> Search<'c> {
    fn enter(&mut self, targets: &'c [StateId], domain: StateId) {
        let tree = &self.chart.tree;
        for &target in targets {
            self.pending.push(Entry::Default(target));
            for outer in tree.ancestors(target).take_while(|outer| *outer != domain) {
                self.reach(outer);
                // The regions of a history's own parent are for the history to say.
                let is_recalled = tree[target].kind.is_history() && outer == tree[target].parent;
                if tree[outer].kind == Kind::Parallel && !is_recalled {
                    self.enter_other_regions(outer, targets);
                }
            }
        }
    }

    fn enter_other_regions(&mut self, parallel: StateId, targets: &[StateId]) {
        let tree = &self.chart.tree;
        let left =
            self.regions_left.entry(parallel).or_insert_with(|| tree[parallel].children.clone());
        let others = left
            .extract_if(.., |region| !targets.iter().any(|target| tree.contains(*region, *target)));
        self.pending.extend(others.map(Entry::Default));
    }

    fn enter_by_default(&mut self, id: StateId) {
        if std::mem::replace(&mut self.defaulted[id.index()], true) {
            return;
        }
        self.reach(id);
        let state = &self.chart[id];
        let scope = if state.kind.is_history() { state.parent } else { id };
        let targets: &'c [StateId] = state.default_targets();
        self.pending.push(Entry::Targets(targets, scope));
        if self.chart[scope].kind == Kind::Parallel {
            self.enter_other_regions(scope, targets);
        }
        if state.kind == Kind::ShallowHistory {
            self.is_recalled[scope.index()] = true;
            let children =
                self.chart[scope].children.iter().filter(|child| self.reached[child.index()]);
            self.pending.extend(children.map(|child| Entry::Default(*child)));
        }
    }

    fn reach(&mut self, state: StateId) {
        if std::mem::replace(&mut self.reached[state.index()], true) {
            return;
        }
        let chart = self.chart;
        if self.is_recalled[chart[state].parent.index()] && !chart[state].kind.is_history() {
            self.pending.push(Entry::Default(state));
        }
        for id in chart.transitions_of(state).filter(|id| !self.dead.contains_key(id)) {
            if let Some(domain) = chart[id].domain {
                self.pending.push(Entry::Targets(&chart[id].targets, domain));
            }
        }
    }
}
