//! The algorithm of appendix D of the SCXML Recommendation, procedure by procedure, with sets and
//! no thought for speed. The additions are a clock, a bound on loops, and Harelay's extensions.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::model::{Action, Guard, Kind, Model};
use super::regions::Order;
use super::sets::EntrySet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    Loop,
    /// The algorithm is about to enter a state that it has not left. It does that for some
    /// transitions from inside a state to its history, where Harelay differs on purpose.
    EnteredTwice,
}

/// A name, and the state within which it is heard.
type Event = (String, usize);

enum Trigger<'a> {
    Eventless,
    Event(&'a Event),
    Timer(usize),
}

pub(super) struct Reference<'m> {
    pub(super) model: &'m Model,
    pub(super) trace: Vec<String>,
    pub(super) fired: BTreeSet<usize>,
    order: Order<'m>,
    /// By arrival: each event, and the states that hold it. With none, it is to be offered again.
    deferred: BTreeMap<usize, (Event, Vec<usize>)>,
    pub(super) configuration: BTreeSet<usize>,
    pub(super) history: BTreeMap<usize, Vec<usize>>,
    internal: VecDeque<Event>,
    external: VecDeque<String>,
    running: bool,
    has_entered_a_state: bool,
    counter: u32,
    now: u64,
    delayed: Vec<(u64, &'static str)>,
    /// When each timed transition of an active state is due.
    timers: BTreeMap<usize, u64>,
    expired: VecDeque<usize>,
    limit: usize,
    microsteps: usize,
    ignored: usize,
}

impl<'m> Reference<'m> {
    pub(super) fn new(model: &'m Model, limit: usize, seed: u64) -> Self {
        Self {
            model,
            trace: Vec::new(),
            fired: BTreeSet::new(),
            order: Order::new(model, seed),
            deferred: BTreeMap::new(),
            configuration: BTreeSet::new(),
            history: BTreeMap::new(),
            internal: VecDeque::new(),
            external: VecDeque::new(),
            running: true,
            has_entered_a_state: false,
            counter: 0,
            now: 0,
            delayed: Vec::new(),
            timers: BTreeMap::new(),
            expired: VecDeque::new(),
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
            self.expire_timers();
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
            if let Some((&arrival, _)) =
                self.deferred.iter().find(|(_, (_, holders))| holders.is_empty())
            {
                let (event, _) = self.deferred.remove(&arrival).unwrap();
                self.process(event, Some(arrival))?;
            } else if let Some(timer) = self.expired.pop_front() {
                let is_current = self.timers.get(&timer) == Some(&self.now);
                let enabled = if is_current {
                    self.select_transitions(&Trigger::Timer(timer))
                } else {
                    Vec::new()
                };
                is_unstable = !enabled.is_empty();
                self.microstep(&enabled)?;
            } else if let Some(due) = self.delayed.iter().position(|(due, _)| *due == self.now) {
                let (_, event) = self.delayed.remove(due);
                self.process((event.to_owned(), 0), None)?;
            } else if let Some(event) = self.external.pop_front() {
                self.process((event, 0), None)?;
            } else {
                break;
            }
            self.finish_macrostep(is_unstable)?;
        }
        Ok(())
    }

    /// Timers that are due together go by priority, and otherwise in the order of their regions.
    fn expire_timers(&mut self) {
        let model = self.model;
        let is_due = |timer: &usize| self.timers.get(timer) == Some(&self.now);
        let states = self.order.sorted(|_| true).into_iter();
        let mut due: Vec<usize> = states
            .flat_map(|state| model.states[state].transitions.clone())
            .filter(is_due)
            .collect();
        let is_inside = |a: usize, b: usize| {
            model.is_descendant(model.transitions[a].source, model.transitions[b].source)
        };
        while let Some(next) = due.iter().position(|timer| {
            model.is_outer_first || !due.iter().any(|other| is_inside(*other, *timer))
        }) {
            self.expired.push_back(due.remove(next));
        }
    }

    fn finish_macrostep(&mut self, mut is_unstable: bool) -> Result<(), Stop> {
        while self.running {
            let enabled = self.select_transitions(&Trigger::Eventless);
            if !enabled.is_empty() {
                self.microstep(&enabled)?;
            } else if let Some(event) = self.internal.pop_front() {
                self.process(event, None)?;
            } else {
                break;
            }
            is_unstable = true;
        }
        if is_unstable {
            self.note(format!("stable {}", self.model.ids(&self.atomic_states())));
        }
        if std::mem::take(&mut self.has_entered_a_state) && self.model.defers_as_in_uml {
            for (_, holders) in self.deferred.values_mut() {
                holders.clear();
            }
        }
        if !self.running {
            self.atomic_states().into_iter().for_each(|state| self.exit_state(state));
        }
        Ok(())
    }

    fn process(&mut self, event: Event, arrival: Option<usize>) -> Result<(), Stop> {
        self.note(format!("event {}", event.0));
        let enabled = self.select_transitions(&Trigger::Event(&event));
        if !enabled.is_empty() {
            return self.microstep(&enabled);
        }
        self.ignored += 1;
        if self.ignored > self.limit {
            return Err(Stop::Loop);
        }
        let defers = |state: &usize| self.hears(*state, &event, &self.model.states[*state].defers);
        let holders: Vec<usize> = self.configuration.iter().copied().filter(defers).collect();
        self.note(format!(
            "{} {}",
            if holders.is_empty() { "ignored" } else { "deferred" },
            event.0
        ));
        if !holders.is_empty() {
            self.deferred.insert(arrival.unwrap_or(self.trace.len()), (event, holders));
        }
        Ok(())
    }

    fn atomic_states(&self) -> Vec<usize> {
        self.configuration.iter().copied().filter(|state| self.model.is_atomic(*state)).collect()
    }

    /// The enabled transitions, of which `microstep` removes the conflicting ones.
    fn select_transitions(&self, trigger: &Trigger<'_>) -> Vec<usize> {
        let mut enabled = Vec::new();
        for atomic in self
            .order
            .sorted(|state| self.configuration.contains(state) && self.model.is_atomic(*state))
        {
            let mut chain = [vec![atomic], self.model.ancestors(atomic)].concat();
            if self.model.is_outer_first {
                chain.reverse();
            }
            let mut candidates =
                chain.into_iter().flat_map(|state| &self.model.states[state].transitions);
            let found = candidates.find(|transition| self.is_enabled(**transition, trigger));
            if let Some(transition) = found.filter(|transition| !enabled.contains(*transition)) {
                enabled.push(*transition);
            }
        }
        enabled
    }

    fn is_enabled(&self, id: usize, trigger: &Trigger<'_>) -> bool {
        let transition = &self.model.transitions[id];
        let is_triggered = match trigger {
            Trigger::Eventless => transition.events.is_empty() && transition.after.is_none(),
            Trigger::Timer(timer) => *timer == id,
            Trigger::Event(event) => {
                self.hears(transition.source, event, &transition.events)
                    && !self.is_overridden(transition.source, event)
            }
        };
        is_triggered
            && transition.joins.iter().all(|state| self.configuration.contains(state))
            && transition.guard.is_none_or(|guard| self.holds(guard))
    }

    /// Whether an active state inside `source` defers the event, where that wins.
    fn is_overridden(&self, source: usize, event: &Event) -> bool {
        self.model.defers_as_in_uml
            && self.configuration.iter().any(|state| {
                self.model.is_descendant(*state, source)
                    && self.hears(*state, event, &self.model.states[*state].defers)
            })
    }

    fn hears(&self, state: usize, (name, audience): &Event, descriptors: &[String]) -> bool {
        let matches = |descriptor: &String| {
            let tokens: Vec<&str> = descriptor.split('.').filter(|token| *token != "*").collect();
            name.split('.').collect::<Vec<_>>().starts_with(&tokens)
        };
        descriptors.iter().any(matches)
            && (state == *audience || self.model.is_descendant(state, *audience))
    }

    fn holds(&self, guard: Guard) -> bool {
        match guard {
            Guard::In(state) => self.configuration.contains(&state),
            Guard::NotIn(state) => !self.configuration.contains(&state),
            Guard::Remainder(remainder) => self.counter % 3 == remainder,
        }
    }

    fn microstep(&mut self, enabled: &[usize]) -> Result<(), Stop> {
        let transitions = &self.remove_conflicting_transitions(enabled);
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
        if !self.model.acts_before_exit {
            self.exit_states(&leaving);
        }
        self.fired.extend(transitions);
        for &transition in transitions {
            let transition = &self.model.transitions[transition];
            self.note(format!(
                "transition s{} -> {}",
                transition.source,
                self.model.ids(&transition.targets)
            ));
            self.execute(&transition.actions);
        }
        if self.model.acts_before_exit {
            self.exit_states(&leaving);
        }
        self.enter_states(self.entry_set(transitions));
        self.order.end_microstep(
            &enabled.iter().map(|id| self.model.transitions[*id].source).collect::<Vec<_>>(),
        );
        Ok(())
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
        self.order
            .sorted(|state| leaving.contains(state))
            .into_iter()
            .rev()
            .for_each(|state| self.exit_state(state));
    }

    fn exit_state(&mut self, state: usize) {
        self.note(format!("exit s{state}"));
        self.execute(&self.model.states[state].on_exit);
        self.timers.retain(|timer, _| self.model.transitions[*timer].source != state);
        self.deferred
            .values_mut()
            .filter(|(_, holders)| holders.contains(&state))
            .for_each(|(_, holders)| holders.clear());
        self.configuration.remove(&state);
    }

    fn enter_states(&mut self, entry: EntrySet) {
        let model = self.model;
        for id in self.order.sorted(|state| entry.states.contains(state)) {
            let state = &model.states[id];
            self.configuration.insert(id);
            self.has_entered_a_state = true;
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
                self.internal.push_back((format!("done.state.s{}", state.parent), 0));
                let grandparent = model.states[state.parent].parent;
                if model.states[grandparent].kind == Kind::Parallel
                    && self.is_in_final_state(grandparent)
                {
                    self.internal.push_back((format!("done.state.s{grandparent}"), 0));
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

    fn execute(&mut self, actions: &[Action]) {
        for action in actions {
            match *action {
                Action::LogIf(guard, _) if !self.holds(guard) => {}
                Action::Log(label) | Action::LogIf(_, label) => self.note(format!("log {label}")),
                Action::Count => self.counter += 1,
                Action::Raise(event) => self.internal.push_back((event.to_owned(), 0)),
                Action::Narrowcast(event, to) => self.internal.push_back((event.to_owned(), to)),
                Action::Send(event, 0) => self.external.push_back(event.to_owned()),
                Action::Send(event, delay) => self.delayed.push((self.now + delay, event)),
                Action::Cancel(id) => self.delayed.retain(|(_, event)| *event != id),
            }
        }
    }
}
