//! The algorithm of appendix D of the SCXML Recommendation, procedure by procedure, with sets and
//! no thought for speed. The only additions are a clock, `h:after`, and a bound on loops.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::model::{Action, Guard, Kind, Model};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    Loop,
    /// The algorithm is about to enter a state that it has not left. It does that for some
    /// transitions from inside a state to its history, where Harelay differs on purpose.
    EnteredTwice,
}

enum Trigger<'a> {
    Eventless,
    Event(&'a str),
    Timer(usize),
}

#[derive(Default)]
struct EntrySet {
    states: BTreeSet<usize>,
    by_default: BTreeSet<usize>,
    /// For a state, the history whose default actions run after its own.
    history_content: BTreeMap<usize, usize>,
}

pub(super) struct Reference<'m> {
    model: &'m Model,
    pub(super) trace: Vec<String>,
    configuration: BTreeSet<usize>,
    history: BTreeMap<usize, Vec<usize>>,
    internal: VecDeque<String>,
    external: VecDeque<String>,
    running: bool,
    counter: u32,
    now: u64,
    delayed: Vec<(u64, &'static str)>,
    /// When each timed transition of an active state is due.
    timers: BTreeMap<usize, u64>,
    limit: usize,
    microsteps: usize,
    ignored: usize,
}

impl<'m> Reference<'m> {
    pub(super) fn new(model: &'m Model, limit: usize) -> Self {
        Self {
            model,
            trace: Vec::new(),
            configuration: BTreeSet::new(),
            history: BTreeMap::new(),
            internal: VecDeque::new(),
            external: VecDeque::new(),
            running: true,
            counter: 0,
            now: 0,
            delayed: Vec::new(),
            timers: BTreeMap::new(),
            limit,
            microsteps: 0,
            ignored: 0,
        }
    }

    pub(super) fn start(&mut self) -> Result<(), Stop> {
        let mut entry = EntrySet::default();
        self.add_targets(&self.default_targets(0), 0, &mut entry);
        self.enter_states(entry);
        self.finish_macrostep(true)?;
        self.main_event_loop()
    }

    pub(super) fn send(&mut self, event: &str) -> Result<(), Stop> {
        (self.microsteps, self.ignored) = (0, 0);
        self.external.push_back(event.to_owned());
        self.main_event_loop()
    }

    pub(super) fn wait(&mut self, seconds: u64) -> Result<(), Stop> {
        for _ in 0..seconds {
            (self.microsteps, self.ignored) = (0, 0);
            self.now += 1;
            self.main_event_loop()?;
        }
        Ok(())
    }

    fn note(&mut self, what: String) {
        self.trace.push(format!("{} {what}", self.now));
    }

    fn main_event_loop(&mut self) -> Result<(), Stop> {
        while self.running {
            let mut is_unstable = true;
            if let Some(timer) = self.due_timer() {
                self.timers.remove(&timer);
                let enabled = self.select_transitions(&Trigger::Timer(timer));
                is_unstable = !enabled.is_empty();
                self.microstep(&enabled)?;
            } else if let Some(due) = self.delayed.iter().position(|(due, _)| *due == self.now) {
                let (_, event) = self.delayed.remove(due);
                self.process(event)?;
            } else if let Some(event) = self.external.pop_front() {
                self.process(&event)?;
            } else {
                break;
            }
            self.finish_macrostep(is_unstable)?;
        }
        Ok(())
    }

    /// Of timers that are due together, inner ones go first, and otherwise earlier ones.
    fn due_timer(&self) -> Option<usize> {
        let due =
            || self.timers.iter().filter(|(_, due)| **due == self.now).map(|(timer, _)| *timer);
        let source = |timer: usize| self.model.transitions[timer].source;
        due().find(|timer| {
            !due().any(|other| self.model.is_descendant(source(other), source(*timer)))
        })
    }

    fn finish_macrostep(&mut self, mut is_unstable: bool) -> Result<(), Stop> {
        while self.running {
            let enabled = self.select_transitions(&Trigger::Eventless);
            if !enabled.is_empty() {
                self.microstep(&enabled)?;
            } else if let Some(event) = self.internal.pop_front() {
                self.process(&event)?;
            } else {
                break;
            }
            is_unstable = true;
        }
        if is_unstable {
            self.note(format!("stable {}", self.model.ids(&self.atomic_states())));
        }
        if !self.running {
            self.atomic_states().into_iter().for_each(|state| self.exit_state(state));
        }
        Ok(())
    }

    fn process(&mut self, event: &str) -> Result<(), Stop> {
        self.note(format!("event {event}"));
        let enabled = self.select_transitions(&Trigger::Event(event));
        if enabled.is_empty() {
            self.ignored += 1;
            if self.ignored > self.limit {
                return Err(Stop::Loop);
            }
            self.note(format!("ignored {event}"));
        }
        self.microstep(&enabled)
    }

    fn atomic_states(&self) -> Vec<usize> {
        self.configuration.iter().copied().filter(|state| self.model.is_atomic(*state)).collect()
    }

    fn select_transitions(&self, trigger: &Trigger<'_>) -> Vec<usize> {
        let mut enabled = Vec::new();
        for atomic in self.atomic_states() {
            let found = [vec![atomic], self.model.ancestors(atomic)].concat().into_iter().find_map(
                |state| {
                    self.model.states[state]
                        .transitions
                        .iter()
                        .copied()
                        .find(|t| self.is_enabled(*t, trigger))
                },
            );
            if let Some(transition) = found.filter(|transition| !enabled.contains(transition)) {
                enabled.push(transition);
            }
        }
        self.remove_conflicting_transitions(&enabled)
    }

    fn is_enabled(&self, id: usize, trigger: &Trigger<'_>) -> bool {
        let transition = &self.model.transitions[id];
        let is_triggered = match trigger {
            Trigger::Eventless => transition.events.is_empty() && transition.after.is_none(),
            Trigger::Timer(timer) => *timer == id,
            Trigger::Event(event) => transition.events.iter().any(|descriptor| {
                let tokens: Vec<&str> =
                    descriptor.split('.').filter(|token| *token != "*").collect();
                event.split('.').collect::<Vec<_>>().starts_with(&tokens)
            }),
        };
        is_triggered && transition.guard.is_none_or(|guard| self.holds(guard))
    }

    fn holds(&self, guard: Guard) -> bool {
        match guard {
            Guard::In(state) => self.configuration.contains(&state),
            Guard::NotIn(state) => !self.configuration.contains(&state),
            Guard::Remainder(remainder) => self.counter % 3 == remainder,
        }
    }

    fn remove_conflicting_transitions(&self, enabled: &[usize]) -> Vec<usize> {
        let source = |transition: usize| self.model.transitions[transition].source;
        let mut filtered: Vec<usize> = Vec::new();
        for &new in enabled {
            let conflicts =
                |old: &usize| !self.exit_set(&[new]).is_disjoint(&self.exit_set(&[*old]));
            if filtered
                .iter()
                .filter(|old| conflicts(old))
                .all(|old| self.model.is_descendant(source(new), source(*old)))
            {
                filtered.retain(|old| !conflicts(old));
                filtered.push(new);
            }
        }
        filtered
    }

    fn microstep(&mut self, transitions: &[usize]) -> Result<(), Stop> {
        self.microsteps += usize::from(!transitions.is_empty());
        if self.microsteps > self.limit {
            return Err(Stop::Loop);
        }
        let leaving = self.exit_set(transitions);
        let entering = self.entry_set(transitions).states;
        if entering
            .iter()
            .any(|state| self.configuration.contains(state) && !leaving.contains(state))
        {
            return Err(Stop::EnteredTwice);
        }
        self.exit_states(&leaving);
        for &transition in transitions {
            let transition = &self.model.transitions[transition];
            self.note(format!(
                "transition s{} -> {}",
                transition.source,
                self.model.ids(&transition.targets)
            ));
            self.execute(&transition.actions);
        }
        self.enter_states(self.entry_set(transitions));
        Ok(())
    }

    fn exit_set(&self, transitions: &[usize]) -> BTreeSet<usize> {
        let domains: Vec<usize> =
            transitions.iter().filter_map(|transition| self.domain(*transition)).collect();
        let is_inside =
            |state: &usize| domains.iter().any(|domain| self.model.is_descendant(*state, *domain));
        self.configuration.iter().copied().filter(is_inside).collect()
    }

    fn exit_states(&mut self, leaving: &BTreeSet<usize>) {
        let model = self.model;
        for &state in leaving {
            for &history in &model.states[state].histories {
                let remembered = self.configuration.iter().copied().filter(|active| {
                    match model.states[history].kind {
                        Kind::Deep => {
                            model.is_atomic(*active) && model.is_descendant(*active, state)
                        }
                        _ => model.states[*active].parent == state,
                    }
                });
                self.history.insert(history, remembered.collect());
            }
        }
        leaving.iter().rev().for_each(|state| self.exit_state(*state));
    }

    fn exit_state(&mut self, state: usize) {
        self.note(format!("exit s{state}"));
        self.execute(&self.model.states[state].on_exit);
        self.timers.retain(|timer, _| self.model.transitions[*timer].source != state);
        self.configuration.remove(&state);
    }

    fn enter_states(&mut self, entry: EntrySet) {
        let model = self.model;
        for &id in &entry.states {
            let state = &model.states[id];
            self.configuration.insert(id);
            self.note(format!("enter s{id}"));
            self.execute(&state.on_entry);
            if entry.by_default.contains(&id) {
                self.execute(&state.default_actions);
            }
            if let Some(history) = entry.history_content.get(&id) {
                self.execute(&model.states[*history].default_actions);
            }
            for &timer in &state.transitions {
                self.timers
                    .extend(model.transitions[timer].after.map(|after| (timer, self.now + after)));
            }
            if state.kind == Kind::Final && state.parent == 0 {
                self.running = false;
            } else if state.kind == Kind::Final {
                self.internal.push_back(format!("done.state.s{}", state.parent));
                let grandparent = model.states[state.parent].parent;
                if model.states[grandparent].kind == Kind::Parallel
                    && self.is_in_final_state(grandparent)
                {
                    self.internal.push_back(format!("done.state.s{grandparent}"));
                }
            }
        }
    }

    fn is_in_final_state(&self, state: usize) -> bool {
        let mut children = self.model.states[state].children.iter();
        match self.model.states[state].kind {
            Kind::Parallel => children.all(|child| self.is_in_final_state(*child)),
            _ => children.any(|child| {
                self.model.states[*child].kind == Kind::Final && self.configuration.contains(child)
            }),
        }
    }

    fn entry_set(&self, transitions: &[usize]) -> EntrySet {
        let mut entry = EntrySet::default();
        for &transition in transitions {
            let targets = &self.model.transitions[transition].targets;
            targets.iter().for_each(|target| self.add_descendants(*target, &mut entry));
            for target in self.effective_targets(targets) {
                self.add_ancestors(target, self.domain(transition).unwrap(), &mut entry);
            }
        }
        entry
    }

    fn add_targets(&self, targets: &[usize], ancestor: usize, entry: &mut EntrySet) {
        targets.iter().for_each(|target| self.add_descendants(*target, entry));
        targets.iter().for_each(|target| self.add_ancestors(*target, ancestor, entry));
    }

    fn add_descendants(&self, id: usize, entry: &mut EntrySet) {
        let state = &self.model.states[id];
        if self.model.is_history(id) {
            if !self.history.contains_key(&id) {
                entry.history_content.insert(state.parent, id);
            }
            return self.add_targets(
                self.history.get(&id).unwrap_or(&state.default_targets),
                state.parent,
                entry,
            );
        }
        entry.states.insert(id);
        if self.model.is_compound(id) {
            entry.by_default.insert(id);
            self.add_targets(&self.default_targets(id), id, entry);
        }
        self.add_missing_regions(id, entry);
    }

    fn add_ancestors(&self, state: usize, up_to: usize, entry: &mut EntrySet) {
        for ancestor in
            self.model.ancestors(state).into_iter().take_while(|ancestor| *ancestor != up_to)
        {
            entry.states.insert(ancestor);
            self.add_missing_regions(ancestor, entry);
        }
    }

    fn add_missing_regions(&self, id: usize, entry: &mut EntrySet) {
        let state = &self.model.states[id];
        for &region in state.children.iter().filter(|_| state.kind == Kind::Parallel) {
            if !entry.states.iter().any(|entered| self.model.is_descendant(*entered, region)) {
                self.add_descendants(region, entry);
            }
        }
    }

    fn default_targets(&self, id: usize) -> Vec<usize> {
        let state = &self.model.states[id];
        if state.default_targets.is_empty() {
            vec![state.children[0]]
        } else {
            state.default_targets.clone()
        }
    }

    fn effective_targets(&self, targets: &[usize]) -> Vec<usize> {
        let resolve = |target: &usize| match self.history.get(target) {
            Some(remembered) => remembered.clone(),
            None if self.model.is_history(*target) => {
                self.effective_targets(&self.model.states[*target].default_targets)
            }
            None => vec![*target],
        };
        targets.iter().flat_map(resolve).collect()
    }

    fn domain(&self, transition: usize) -> Option<usize> {
        let transition = &self.model.transitions[transition];
        let targets = self.effective_targets(&transition.targets);
        let encloses = |state: &usize| {
            self.model.is_compound(*state)
                && targets.iter().all(|target| self.model.is_descendant(*target, *state))
        };
        if targets.is_empty() {
            None
        } else if transition.is_internal && encloses(&transition.source) {
            Some(transition.source)
        } else {
            self.model.ancestors(transition.source).into_iter().find(encloses)
        }
    }

    fn execute(&mut self, actions: &[Action]) {
        for action in actions {
            match *action {
                Action::LogIf(guard, _) if !self.holds(guard) => {}
                Action::Log(label) | Action::LogIf(_, label) => self.note(format!("log {label}")),
                Action::Count => self.counter += 1,
                Action::Raise(event) => self.internal.push_back(event.to_owned()),
                Action::Send(event, 0) => self.external.push_back(event.to_owned()),
                Action::Send(event, delay) => self.delayed.push((self.now + delay, event)),
                Action::Cancel(id) => self.delayed.retain(|(_, event)| *event != id),
            }
        }
    }
}
