//! Which events `_event` can be when a piece of a chart is evaluated.

use std::collections::BTreeSet;

use crate::chart::{Action, Kind, StateId, Statechart, Transition, TransitionId, TriggerKey};
use crate::subset::{Form, Statement, Term, TermKind, VariableId};

/// The name that stands for every event that the chart does not name.
pub const OTHER_EVENT: &str = "*";

/// When a piece of a chart is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moment {
    /// As the chart starts.
    Start,
    /// As a transition's condition is tested.
    Offering(TransitionId),
    /// As a transition is taken.
    Taking(TransitionId),
    /// As a state or a history is entered.
    Entering(StateId),
    /// As a state is left.
    Leaving(StateId),
    /// At the end of any macrostep.
    Resting,
}

/// What can have led to a moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cause {
    /// The transitions whose events lead there, directly or by way of transitions without an event.
    transitions: BTreeSet<TransitionId>,
    /// Whether the start leads there, when there is no event yet.
    is_start: bool,
    /// Whether any other event can have come in between, as it can before a timer runs out.
    pub(super) is_open: bool,
}

impl Cause {
    /// Whether `_event` can still be `undefined`.
    pub fn can_be_start(&self) -> bool {
        self.is_start || self.is_open
    }

    /// Whether `_event` can be the event of this name.
    pub fn can_be(&self, chart: &Statechart, name: &str) -> bool {
        let key = chart.triggers.key(name);
        let takes = |id: &TransitionId| {
            // An earlier transition of the same state, without a condition, leaves nothing to a later one.
            let earlier =
                chart.transitions_of(chart[*id].source).take_while(|earlier| earlier != id);
            let mut sure = earlier
                .map(|id| &chart[id])
                .filter(|own| own.guard.is_none() && own.queries.is_empty());
            chart[*id].keys.contains(key) && !sure.any(|own| own.keys.contains(key))
        };
        self.is_open || self.transitions.iter().any(takes)
    }

    /// Whether the chart names the event on its way to the moment, and so may expect data of it.
    pub(super) fn expects(&self, chart: &Statechart, name: &str) -> bool {
        let key = chart.triggers.key(name);
        let mut descriptors = self.transitions.iter().flat_map(|id| chart[*id].keys.ranges());
        descriptors.any(|keys| match keys.start == TriggerKey::UNNAMED.number() {
            true => name == OTHER_EVENT,
            false => keys.contains(&key.number()),
        })
    }

    /// Adds the causes of `other`, and says whether any was new.
    pub(super) fn add(&mut self, other: &Self) -> bool {
        let before = (self.transitions.len(), self.is_start, self.is_open);
        self.transitions.extend(&other.transitions);
        self.is_start |= other.is_start;
        self.is_open |= other.is_open;
        before != (self.transitions.len(), self.is_start, self.is_open)
    }
}

/// The causes of all the moments of a chart.
pub(super) struct Causes {
    /// By state.
    of_entries: Vec<Cause>,
    /// The transitions with an event that assign to each variable.
    writers: BTreeSet<(VariableId, TransitionId)>,
}

impl Causes {
    pub(super) fn new(chart: &Statechart) -> Self {
        let of_entries = vec![Cause::default(); chart.tree.states().len()];
        let mut causes = Self { of_entries, writers: BTreeSet::new() };
        for id in chart.transition_ids().filter(|id| has_event(&chart[*id])) {
            causes.writers.extend(
                assigned(chart, &chart[id].actions).into_iter().map(|variable| (variable, id)),
            );
        }
        let initial = entered(chart, StateId::ROOT, chart[StateId::ROOT].default_targets());
        for state in initial.into_iter().chain([StateId::ROOT]) {
            causes.of_entries[state.index()].is_start = true;
        }
        // A transition without an event passes on the causes of its source, so it is looked at again when they grow.
        let mut open: BTreeSet<TransitionId> = chart.transition_ids().collect();
        while let Some(id) = open.pop_first() {
            let Some(domain) = chart[id].domain else { continue };
            let cause = causes.of(chart, Moment::Taking(id));
            for state in entered(chart, domain, &chart[id].targets) {
                if causes.of_entries[state.index()].add(&cause) {
                    open.extend(chart[state].transition_ids().filter(|id| !has_event(&chart[*id])));
                }
            }
        }
        causes
    }

    /// The transitions whose events can make the condition of an eventless transition true.
    fn enablers(&self, chart: &Statechart, eventless: &Transition) -> Vec<TransitionId> {
        let mut found: Vec<TransitionId> = Vec::new();
        let guard = eventless.guard.and_then(|guard| Term::of_expression(chart, guard));
        for term in guard.iter().flat_map(Term::walk) {
            if let TermKind::Variable(variable) = term.kind {
                let all = (variable, TransitionId(0))..=(variable, TransitionId(u32::MAX));
                found.extend(self.writers.range(all).map(|(_, id)| *id));
            }
        }
        let tree = &chart.tree;
        found.retain(|id| {
            tree.are_nested(chart[*id].source, eventless.source)
                || tree.are_orthogonal(chart[*id].source, eventless.source)
        });
        found
    }

    pub(super) fn of(&self, chart: &Statechart, moment: Moment) -> Cause {
        match moment {
            Moment::Start => Cause { is_start: true, ..Cause::default() },
            Moment::Resting => Cause { is_open: true, ..Cause::default() },
            Moment::Offering(id) | Moment::Taking(id) if has_event(&chart[id]) => {
                Cause { transitions: BTreeSet::from([id]), ..Cause::default() }
            }
            Moment::Offering(id) | Moment::Taking(id) => {
                let transition = &chart[id];
                let mut cause = self.of_entries[transition.source.index()].clone();
                cause.is_open |= transition.after.is_some()
                    || transition.guard.is_some()
                    || !transition.queries.is_empty();
                if transition.after.is_none() {
                    cause.transitions.extend(self.enablers(chart, transition));
                }
                cause
            }
            Moment::Entering(state) => self.of_entries[state.index()].clone(),
            Moment::Leaving(state) if is_last(chart, state) => {
                self.of(chart, Moment::Entering(state))
            }
            Moment::Leaving(state) => {
                let mut cause = Cause::default();
                for id in chart.transition_ids().filter(|id| can_leave(chart, &chart[*id], state)) {
                    cause.add(&self.of(chart, Moment::Taking(id)));
                }
                cause
            }
        }
    }
}

pub(super) fn has_event(transition: &Transition) -> bool {
    !transition.is_eventless() && transition.after.is_none()
}

/// The variables that a block assigns to, or to parts of.
fn assigned(chart: &Statechart, block: &[Action]) -> Vec<VariableId> {
    let (mut actions, mut statements): (Vec<&Action>, Vec<&Statement>) =
        (block.iter().collect(), Vec::new());
    let mut places: Vec<&Term> = Vec::new();
    while let Some(action) = actions.pop() {
        match action {
            Action::If(branches) => actions.extend(branches.iter().flat_map(|branch| &branch.body)),
            Action::Foreach(foreach) => actions.extend(&foreach.body),
            Action::Assign { location: id, .. } | Action::Script(id) => {
                match chart.subset.form(*id) {
                    Some(Form::Place(place)) => places.push(place),
                    Some(Form::Script(script)) => statements.extend(script),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    while let Some(statement) = statements.pop() {
        match statement {
            Statement::Assign { place, .. } => places.push(place),
            Statement::If(_, yes, no) => statements.extend(yes.iter().chain(no)),
            _ => {}
        }
    }
    let variable =
        |place: &Term| if let TermKind::Variable(id) = place.root().kind { Some(id) } else { None };
    places.into_iter().filter_map(variable).collect()
}

fn is_last(chart: &Statechart, state: StateId) -> bool {
    chart[state].kind == Kind::Final && chart[state].parent == StateId::ROOT
}

fn can_leave(chart: &Statechart, transition: &Transition, state: StateId) -> bool {
    let (tree, source) = (&chart.tree, transition.source);
    transition.domain.is_some_and(|domain| domain != state && tree.contains(domain, state))
        && (tree.are_nested(source, state) || tree.are_orthogonal(source, state))
}

/// The states and histories that a transition can enter.
fn entered(chart: &Statechart, domain: StateId, targets: &[StateId]) -> BTreeSet<StateId> {
    let add = |all: &mut BTreeSet<StateId>, above: StateId, target: StateId| {
        all.insert(target);
        all.extend(chart.tree.ancestors(target).take_while(|ancestor| *ancestor > above));
        if chart[target].kind.is_history() {
            let owner = chart[target].parent;
            all.extend((owner.0 + 1..chart[owner].end.0).map(StateId));
        }
    };
    let mut all = BTreeSet::new();
    for target in targets {
        add(&mut all, domain, *target);
    }
    // A state comes before those inside it, so one pass in document order completes them all.
    let mut next = all.first().copied();
    while let Some(state) = next {
        let inside = StateId(state.0 + 1)..chart[state].end;
        if chart[state].kind == Kind::Parallel {
            all.extend(&chart[state].children);
        } else if chart[state].kind == Kind::Compound && all.range(inside.clone()).next().is_none()
        {
            for target in chart[state].default_targets() {
                add(&mut all, state, *target);
            }
        }
        next = all.range(inside.start..).next().copied();
    }
    all
}
