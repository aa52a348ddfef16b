//! Random charts that are valid, and small enough to read when one fails.

use fastrand::Rng;

use super::model::{Action, Guard, Kind, Model, State, Transition};

pub(super) const EVENTS: [&str; 5] = ["a", "a.x", "b", "c", "ab"];
const DESCRIPTORS: [&str; 9] = ["a", "a", "a.x", "a.*", "b", "b", "c", "ab", "done.state"];

struct Generator<'r> {
    rng: &'r mut Rng,
    model: Model,
    labels: u32,
    is_extended: bool,
}

/// One that `is_extended` has joins, narrowcasts, deferred events and any semantics.
pub(super) fn model(rng: &mut Rng, is_extended: bool) -> Model {
    let mut model = Model::default();
    if is_extended {
        (model.is_outer_first, model.acts_before_exit) = (rng.bool(), rng.bool());
        model.defers_as_in_uml = rng.bool();
        model.regions = rng.choice(["document", "reverse", "round-robin", "random"]).unwrap();
    }
    let mut generator = Generator { rng, model, labels: 0, is_extended };
    generator.state(Kind::State, 0, 0);
    (0..generator.model.states.len()).for_each(|state| generator.furnish(state));
    generator.model
}

impl Generator<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn state(&mut self, kind: Kind, parent: usize, depth: usize) -> usize {
        let id = self.model.states.len();
        self.model.states.push(State { kind, parent, ..State::default() });
        let has_room = depth < 5 && id < 24;
        let is_nested = id == 0
            || kind == Kind::Parallel
            || (kind == Kind::State && has_room && self.chance(50));
        for _ in 0..if is_nested {
            self.rng.usize(1..4) + usize::from(kind == Kind::Parallel)
        } else {
            0
        } {
            let is_first = self.model.states[id].children.is_empty();
            let child_kind = match self.rng.u8(..100) {
                0..25 if has_room => Kind::Parallel,
                25..45 if kind == Kind::State && !is_first && (id != 0 || self.chance(20)) => {
                    Kind::Final
                }
                _ => Kind::State,
            };
            let child = self.state(child_kind, id, depth + 1);
            self.model.states[id].children.push(child);
            if id != 0 && self.chance(20) {
                let kind = self.rng.choice([Kind::Shallow, Kind::Deep]).unwrap();
                let history = self.state(kind, id, depth + 1);
                self.model.states[id].histories.push(history);
            }
        }
        id
    }

    fn furnish(&mut self, id: usize) {
        let State { kind, parent, .. } = self.model.states[id];
        if self.model.is_history(id) {
            let siblings = self.model.states[parent].histories.clone();
            self.model.states[id].default_targets = self.targets(parent, &siblings);
        } else if self.model.is_compound(id) && self.chance(40) {
            self.model.states[id].default_targets = self.targets(id, &[]);
        }
        if id == 0 {
            return;
        }
        if !self.model.states[id].default_targets.is_empty() {
            self.model.states[id].default_actions = self.actions();
        }
        if !self.model.is_history(id) {
            self.model.states[id].on_entry = self.actions();
            self.model.states[id].on_exit = self.actions();
        }
        if self.is_extended && matches!(kind, Kind::State | Kind::Parallel) && self.chance(25) {
            self.model.states[id].defers = vec![self.rng.choice(DESCRIPTORS).unwrap().to_owned()];
        }
        for _ in
            0..if matches!(kind, Kind::State | Kind::Parallel) { self.rng.usize(..4) } else { 0 }
        {
            let transition = self.transition(id);
            self.model.states[id].transitions.push(self.model.transitions.len());
            self.model.transitions.push(transition);
        }
    }

    fn transition(&mut self, source: usize) -> Transition {
        let mut transition =
            Transition { source, is_internal: self.chance(25), ..Transition::default() };
        transition.actions = self.actions();
        transition.guard = self.chance(30).then(|| self.guard());
        let other = self.proper_state();
        if self.is_extended && self.are_orthogonal(source, other) && self.chance(50) {
            transition.joins = vec![other];
        }
        // Near targets let regions move together; far ones make them conflict.
        let mut scopes = [vec![source], self.model.ancestors(source)].concat();
        scopes.retain(|scope| !self.model.is_atomic(*scope));
        let scope = if self.chance(60) { scopes[0] } else { self.rng.choice(scopes).unwrap() };
        if self.chance(85) {
            // Most transitions from inside a state to its own history would end the comparison early.
            let mut own_histories = self
                .model
                .ancestors(source)
                .into_iter()
                .flat_map(|state| self.model.states[state].histories.clone())
                .collect::<Vec<_>>();
            own_histories.retain(|_| self.chance(90));
            transition.targets = self.targets(scope, &own_histories);
        }
        match self.rng.u8(..100) {
            0..3 => {
                transition.guard = Some(Guard::Remainder(self.rng.u32(..3)));
                transition.actions.push(Action::Count);
            }
            5 if self.chance(30) => transition.guard = Some(self.guard()),
            6..16 => transition.after = Some(self.rng.u64(1..4)),
            16 => transition.events = vec!["*".to_owned()],
            _ => {
                let count = 1 + usize::from(self.chance(20));
                transition.events =
                    (0..count).map(|_| self.rng.choice(DESCRIPTORS).unwrap().to_owned()).collect();
            }
        }
        transition
    }

    /// One or more states inside `scope` that can be active together.
    fn targets(&mut self, scope: usize, excluded: &[usize]) -> Vec<usize> {
        let model = &self.model;
        let mut candidates: Vec<usize> = (1..model.states.len())
            .filter(|state| model.is_descendant(*state, scope) && !excluded.contains(state))
            .collect();
        self.rng.shuffle(&mut candidates);
        let mut targets = vec![candidates[0]];
        for candidate in candidates.into_iter().take(self.rng.usize(..5)) {
            if targets.iter().all(|target| self.are_orthogonal(*target, candidate)) {
                targets.push(candidate);
            }
        }
        targets
    }

    fn are_orthogonal(&self, a: usize, b: usize) -> bool {
        let model = &self.model;
        let [a, b] = [a, b]
            .map(|state| if model.is_history(state) { model.states[state].parent } else { state });
        let common =
            model.ancestors(a).into_iter().find(|ancestor| model.is_descendant(b, *ancestor));
        a != b
            && !model.is_descendant(a, b)
            && !model.is_descendant(b, a)
            && common.is_some_and(|common| model.states[common].kind == Kind::Parallel)
    }

    fn proper_state(&mut self) -> usize {
        let state = self.rng.usize(1..self.model.states.len());
        if self.model.is_history(state) { self.model.states[state].parent } else { state }
    }

    fn guard(&mut self) -> Guard {
        let state = self.rng.usize(1..self.model.states.len());
        match self.rng.u8(..4) {
            0 | 1 => Guard::In(state),
            2 => Guard::NotIn(state),
            _ => Guard::Remainder(self.rng.u32(..3)),
        }
    }

    fn actions(&mut self) -> Vec<Action> {
        (0..self.rng.usize(..3)).map(|_| self.action()).collect()
    }

    fn action(&mut self) -> Action {
        self.labels += 1;
        let event = self.rng.choice(EVENTS).unwrap();
        match self.rng.u8(..100) {
            0..2 => Action::Raise(event),
            96.. if self.is_extended => Action::Narrowcast(event, self.proper_state()),
            2..9 => Action::Send(event, self.rng.u64(..8)),
            9..12 => Action::Cancel(event),
            12..25 => Action::Count,
            25..50 => Action::LogIf(self.guard(), self.labels),
            _ => Action::Log(self.labels),
        }
    }
}
