//! The chart's own code: which transition each state bids, and what runs on entry, on exit and between.

use harelay_model::types::Moment;
use harelay_model::{StateId, TransitionId, TriggerKey};
use indexmap::IndexMap;

use crate::program::{Site, Wait};
use crate::unit::Unit;
use crate::writer::{Writer, mention};

/// An arm of a generated `match`: its pattern, and the lines of its body.
type Arm = (String, String);

impl Unit<'_> {
    pub(crate) fn write_behaviour(&self, code: &mut Writer) {
        let (chart, program) = (self.chart, &self.program);
        let for_states = |write: &dyn Fn(StateId, &mut Writer)| -> Vec<Arm> {
            chart
                .proper_states()
                .map(|state| arm(self.names.state(state), |code| write(state, code)))
                .collect()
        };
        let by_default = |state: StateId, code: &mut Writer| {
            self.write_block(&program.states[state.index()].by_default, code)
        };
        let histories = self.layout.histories.iter().enumerate();
        let transitions = program.transitions.iter().enumerate();

        code.line("// The numbers of transitions are places in `TRANSITIONS`.");
        code.item("impl<H: Host, O: Observer> Machine<H, O>", |code| {
            code.item("fn on_start(&mut self)", |code| self.write_start(code));
            self.write_bids(code);
            self.write_timers(code);
            if let Some(typing) = &self.typing {
                self.write_invariants(typing, code);
            }
            write_match(
                "on_entry(&mut self, state: State)",
                "state",
                for_states(&|state, code| self.write_entry(state, code)),
                code,
            );
            write_match(
                "on_exit(&mut self, state: State)",
                "state",
                for_states(&|state, code| self.write_exit(state, code)),
                code,
            );
            write_match(
                "on_transition(&mut self, transition: Index)",
                "transition",
                transitions
                    .map(|(number, own)| arm(number, |code| self.write_block(&own.actions, code)))
                    .collect(),
                code,
            );
            write_match(
                "on_initial(&mut self, state: State)",
                "state",
                for_states(&by_default),
                code,
            );
            write_match(
                "on_history_default(&mut self, history: Index)",
                "history",
                histories
                    .map(|(number, history)| arm(number, |code| by_default(*history, code)))
                    .collect(),
                code,
            );
        });
    }

    fn write_start(&self, code: &mut Writer) {
        self.write_entry(StateId::ROOT, code);
        let initial = self.chart[StateId::ROOT].default_targets().iter();
        let own_history = initial.filter(|target| {
            self.chart[**target].kind.is_history() && self.chart[**target].parent == StateId::ROOT
        });
        for owner in [&StateId::ROOT].into_iter().chain(own_history) {
            self.write_block(&self.program.states[owner.index()].by_default, code);
        }
    }

    fn write_bids(&self, code: &mut Writer) {
        let write_arms = |state: StateId, code: &mut Writer| {
            for id in self.offered(state) {
                code.line(format_args!("{} => Some({}),{}", self.case(id), id.0, self.remark(id)));
            }
            code.line("_ => None,");
        };
        code.lines("/// A state's first enabled transition.\n#[inline]");
        code.item("fn bid(&mut self, state: State, trigger: Trigger) -> Option<Index>", |code| {
            code.block("match state", |code| {
                for states in self.bidders() {
                    let names: Vec<String> =
                        states.iter().map(|state| self.names.state(*state)).collect();
                    code.block(format_args!("{} => match trigger", names.join(" | ")), |code| {
                        match states[..] {
                            [only] => write_arms(only, code),
                            _ => self.write_shared_arms(states[0], code),
                        }
                    });
                }
                code.line("_ => None,");
            });
        });
        code.line("#[inline]");
        code.item("fn root_bid(&mut self, trigger: Trigger) -> Option<Index>", |code| {
            code.block("match trigger", |code| write_arms(StateId::ROOT, code));
        });
    }

    fn write_timers(&self, code: &mut Writer) {
        code.line("#[inline]");
        code.item("fn timer_delay(&mut self, timer: usize) -> Option<u64>", |code| {
            code.block("match timer", |code| {
                for (timer, id) in self.layout.timers.iter().enumerate() {
                    let (transition, after) =
                        (&self.chart[*id], &self.program.transitions[id.index()].after);
                    if let (Some(typing), Wait::Computed(delay)) = (&self.typing, after) {
                        let site = Site {
                            span: transition.span,
                            moment: Moment::Entering(transition.source),
                        };
                        code.line(format_args!(
                            "{timer} => {},",
                            self.timer_delay(typing, site, delay)
                        ));
                    }
                }
                code.line("_ => Some(TIMED[timer].after),");
            });
        });
        code.item("fn timer_holds(&mut self, timer: usize) -> bool", |code| {
            code.block("match timer", |code| {
                for (timer, id) in self.layout.timers.iter().enumerate() {
                    let tests: Vec<String> = self.tests(*id).collect();
                    if !tests.is_empty() {
                        code.line(format_args!("{timer} => {},", tests.join(" && ")));
                    }
                }
                code.line("_ => true,");
            });
        });
    }

    /// The transitions of a state that an offer can find.
    fn offered(&self, state: StateId) -> impl Iterator<Item = TransitionId> {
        self.chart[state].transition_ids().filter(|id| self.chart[*id].after.is_none())
    }

    /// The states that can bid, in groups that share an arm of `bid`.
    ///
    /// An offer asks every region. With an arm for each state, that is a jump to a new place for each
    /// region, and a processor predicts only so many. So in a chart with regions, states that bid alike share an arm.
    fn bidders(&self) -> Vec<Vec<StateId>> {
        let states = self.chart.proper_states();
        let states = states.filter(|state| self.offered(*state).next().is_some());
        if !self.layout.has_regions() {
            return states.map(|state| vec![state]).collect();
        }
        let mut groups: IndexMap<String, Vec<StateId>> = IndexMap::new();
        for state in states {
            let mut arms = Writer::default();
            self.write_shared_arms(state, &mut arms);
            groups.entry(arms.into_text()).or_default().push(state);
        }
        groups.into_values().collect()
    }

    /// Writes the arms of a state so that they name none of its transitions by number.
    fn write_shared_arms(&self, state: StateId, code: &mut Writer) {
        for (nth, id) in self.chart[state].transition_ids().enumerate() {
            if self.chart[id].after.is_none() {
                code.line(format_args!("{} => Some(state.transition({nth})),", self.case(id)));
            }
        }
        code.line("_ => None,");
    }

    /// The pattern and the guard of the arm in which a transition is bid.
    fn case(&self, id: TransitionId) -> String {
        let (pattern, test) = self.pattern(id);
        let tests: Vec<String> = test.into_iter().chain(self.tests(id)).collect();
        if tests.is_empty() { pattern } else { format!("{pattern} if {}", tests.join(" && ")) }
    }

    /// A comment that says where a transition leads.
    fn remark(&self, id: TransitionId) -> String {
        let targets = self.chart[id].targets.iter().map(|target| mention(&self.chart[*target].id));
        let targets = targets.collect::<Vec<String>>().join(", ");
        if targets.is_empty() { targets } else { format!(" // to {targets}") }
    }

    /// The pattern for the triggers that a transition takes, and a test if that is too wide.
    fn pattern(&self, id: TransitionId) -> (String, Option<String>) {
        let keys = &self.chart[id].keys;
        if keys.contains(TriggerKey::EVENTLESS) {
            return ("Trigger::Eventless".to_owned(), None);
        }
        let trigger = if keys.is_deferral() { "Trigger::Untaken" } else { "Trigger::On" };
        let ranges = keys.events().map(|keys| self.names.events_of(&keys));
        let Some(ranges) = ranges.collect::<Option<Vec<_>>>() else {
            return (format!("{trigger}(_)"), None);
        };
        if let [only] = &ranges[..]
            && only.len() == 1
        {
            let event = &self.names.events[only.start];
            let has_payload =
                self.typing.as_ref().is_some_and(|typing| typing.has_payload(&event.name));
            let rest = if has_payload { " { .. }" } else { "" };
            return (format!("{trigger}(Event::{}{rest})", event.variant), None);
        }
        let numbers =
            ranges.iter().map(|numbers| format!("{}..={}", numbers.start, numbers.end - 1));
        let test =
            format!("matches!(event.number(), {})", numbers.collect::<Vec<String>>().join(" | "));
        (format!("{trigger}(event)"), Some(test))
    }

    fn tests(&self, id: TransitionId) -> impl Iterator<Item = String> {
        let conditions = &self.program.transitions[id.index()].conditions;
        conditions.iter().map(|condition| self.test(condition))
    }

    fn write_entry(&self, state: StateId, code: &mut Writer) {
        for block in self.program.states[state.index()].on_entry.iter() {
            self.write_block(block, code);
        }
    }

    fn write_exit(&self, state: StateId, code: &mut Writer) {
        for block in self.program.states[state.index()].on_exit.iter() {
            self.write_block(block, code);
        }
        if self.chart[state].defers() {
            code.line(format_args!("self.run.release({});", self.names.state(state)));
        }
    }
}

fn arm(pattern: impl ToString, body: impl FnOnce(&mut Writer)) -> Arm {
    let mut code = Writer::default();
    body(&mut code);
    (pattern.to_string(), code.into_text())
}

/// A method that matches on `subject`. Arms that do the same are joined, and those that do
/// nothing are left out.
fn write_match(signature: &str, subject: &str, all: Vec<Arm>, code: &mut Writer) {
    let mut arms: IndexMap<String, Vec<String>> = IndexMap::new();
    for (pattern, body) in all.into_iter().filter(|(_, body)| !body.is_empty()) {
        arms.entry(body).or_default().push(pattern);
    }
    code.line("#[inline]");
    if arms.is_empty() {
        return code.lines(&format!("fn {signature} {{}}\n\n"));
    }
    code.item(format_args!("fn {signature}"), |code| {
        code.block(format_args!("match {subject}"), |code| {
            for (body, patterns) in &arms {
                code.block(format_args!("{} =>", patterns.join(" | ")), |code| code.lines(body));
            }
            code.line("_ => {}");
        });
    });
}
