//! The chart's structure, as the tables that the machine walks.

use harelay_engine::Time;
use harelay_model::{Kind, StateId, Transition, TransitionId};

use crate::program::Wait;
use crate::unit::Unit;
use crate::writer::{Writer, duration, optional, slice};

impl Unit<'_> {
    pub(crate) fn write_tables(&self, code: &mut Writer) {
        let (chart, layout) = (self.chart, &self.layout);
        code.lines(&format!(
            "const START: &[Target] = {};\n\n",
            self.default_targets(StateId::ROOT)
        ));
        code.table("NODES", "Node", chart.proper_states().map(|state| self.node(state)));
        code.line("// The line and the source; the targets; the first and the last state inside the domain.");
        code.table(
            "TRANSITIONS",
            "Transition",
            chart.transitions.iter().map(|own| self.transition(own)),
        );
        code.table(
            "HISTORIES",
            "History",
            layout.histories.iter().map(|history| self.history(*history)),
        );
        code.table("TIMED", "Timer", layout.timers.iter().map(|id| self.timer(*id)));
        self.write_first_targets(code);
        code.item("impl State", |code| {
            code.lines("/// Where the state's histories keep its lanes, and how many those are.\n#[inline]");
            code.block("fn memory(self) -> Option<(usize, usize)>", |code| {
                code.block("match self", |code| {
                    for (state, start) in &layout.memories {
                        code.line(format_args!("{} => Some(({start}, {})),", self.names.state(*state), layout.place(*state).width));
                    }
                    code.line("_ => None,");
                });
            });
        });
    }

    fn write_first_targets(&self, code: &mut Writer) {
        const SIGNATURE: &str = "fn first_target(transition: Index) -> Option<State>";
        if self.layout.has_regions() {
            // A `match` would be a jump to a new place for each region.
            code.line("#[inline]");
            return code.item(SIGNATURE, |code| {
                code.line("Some(TRANSITIONS[transition as usize].change.targets.first()?.state)");
            });
        }
        code.lines("/// A transition's first target, as code, which the compiler can join to that of `bid`, to spare a look-up.\n#[inline]");
        code.item(SIGNATURE, |code| {
            code.block("match transition", |code| {
                for (number, transition) in self.chart.transitions.iter().enumerate() {
                    if let Some(first) = self.resolved(&transition.targets).first() {
                        let is_history = self.chart[*first].kind.is_history();
                        let state = self.names.state(if is_history {
                            self.chart[*first].parent
                        } else {
                            *first
                        });
                        code.line(format_args!("{number} => Some({state}),"));
                    }
                }
                code.line("_ => None,");
            });
        });
    }

    /// The document is never left, so such a history always stands for its default states.
    pub(crate) fn is_history_of_the_document(&self, state: StateId) -> bool {
        self.chart[state].kind.is_history() && self.chart[state].parent == StateId::ROOT
    }

    fn link(&self, state: Option<StateId>) -> String {
        optional(state.filter(|state| *state != StateId::ROOT).map(|state| self.names.state(state)))
    }

    fn node(&self, id: StateId) -> String {
        let (state, place, name) = (&self.chart[id], self.layout.place(id), self.names.state(id));
        let kind = match self.layout.parallels.get_full(&id) {
            Some((number, _, offset)) => {
                let regions = slice(
                    self.chart
                        .children_in_order(id)
                        .into_iter()
                        .map(|region| self.names.state(region)),
                );
                format!(
                    "Parallel(&Parallel {{ state: {name}, regions: {regions}, number: {number}, offset: {offset} }})"
                )
            }
            None if state.kind == Kind::Compound => {
                format!(
                    "Compound({}, {})",
                    self.names.state(state.children[0]),
                    self.default_targets(id)
                )
            }
            None => format!("{:?}", state.kind),
        };
        let transitions = state.transition_ids().next().map_or(0, |first| first.0);
        let own = state.timers();
        let first =
            own.first().and_then(|first| self.layout.timers.get_index_of(first)).unwrap_or(0);
        let timers = first..first + own.len();
        let [parent, bidder, worker, fork] =
            [Some(state.parent), place.bidder, place.worker, place.fork]
                .map(|state| self.link(state));
        format!(
            "Node {{ state: {name}, parent: {parent}, last: {}, lane: {}, kind: Kind::{kind}, transitions: {transitions}, timers: {timers:?}, bidder: {bidder}, worker: {worker}, fork: {fork} }}",
            self.names.state(place.last),
            place.lane,
        )
    }

    fn transition(&self, transition: &Transition) -> String {
        let line = self.chart.sources.place(transition.span).line;
        let change = transition.domain.map(|domain| {
            let [first, last] = [self.chart[domain].children[0], self.layout.place(domain).last]
                .map(|state| self.names.state(state));
            format!(".to({}, {first}, {last})", self.targets(&transition.targets))
        });
        format!(
            "Transition::new({line}, {}){}",
            self.link(Some(transition.source)),
            change.unwrap_or_default()
        )
    }

    fn timer(&self, id: TransitionId) -> String {
        // A delay that is computed is not in the table.
        let after = match self.program.transitions[id.index()].after {
            Wait::Fixed(after) => after,
            _ => Time::ZERO,
        };
        format!("Timer {{ transition: {}, after: nanos({}) }}", id.0, duration(after))
    }

    fn history(&self, id: StateId) -> String {
        let history = &self.chart[id];
        format!(
            "History {{ owner: {}, is_deep: {}, memory: {}, default: {} }}",
            self.names.state(history.parent),
            history.kind == Kind::DeepHistory,
            self.layout.memories[&history.parent],
            self.default_targets(id),
        )
    }

    fn default_targets(&self, owner: StateId) -> String {
        self.targets(self.chart[owner].default_targets())
    }

    /// The targets in document order, and without any history of the document.
    fn resolved(&self, targets: &[StateId]) -> Vec<StateId> {
        if let [only] = *targets
            && self.is_history_of_the_document(only)
        {
            return self.resolved(self.chart[only].default_targets());
        }
        let mut targets = targets.to_vec();
        targets.sort_unstable();
        targets
    }

    fn targets(&self, targets: &[StateId]) -> String {
        let target = |target: StateId| match self.layout.histories.get_index_of(&target) {
            Some(history) => {
                format!("Target::by({history}, {})", self.names.state(self.chart[target].parent))
            }
            None => format!("Target::at({})", self.names.state(target)),
        };
        slice(self.resolved(targets).into_iter().map(target))
    }
}
