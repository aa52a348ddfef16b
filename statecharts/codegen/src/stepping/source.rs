//! The tables as Rust source.

use harelay_engine::Time;
use harelay_model::{StateId, Statechart, TransitionId};

use super::chart::Chart;
use super::tables::{History, Kind, Node, Target, Transition};
use crate::layout::Layout;
use crate::names::Names;
use crate::writer::{Writer, duration, optional, slice};

/// Writes a chart's tables. `delay` gives that of each timed transition.
pub(crate) fn write_tables(
    chart: &Statechart,
    layout: &Layout,
    names: &Names,
    delay: impl Fn(TransitionId) -> Time,
    code: &mut Writer,
) {
    let (tables, source) = (Chart::new(chart, layout), Source(names));
    code.line(format_args!("const START: &[Target] = {};", source.targets(&tables.start().1)));
    code.lines("const SOME_STATE: State = START[0].state;\n\n");
    code.table("NODES", "Node", chart.proper_states().map(|state| source.node(tables.node(state))));
    code.line(
        "// The line and the source; the targets; the first and the last state inside the domain.",
    );
    code.table(
        "TRANSITIONS",
        "Transition",
        tables.transitions.iter().map(|own| source.transition(own)),
    );
    code.table("HISTORIES", "History", tables.histories.iter().map(|own| source.history(own)));
    let timer = |id: &TransitionId| {
        format!("Timer {{ transition: {}, after: nanos({}) }}", id.0, duration(delay(*id)))
    };
    code.table("TIMED", "Timer", layout.timers.iter().map(timer));
    code.item("impl Chart", |code| {
        source.write_first_targets(&tables, layout.has_regions(), code);
        code.lines(
            "/// Where a state's histories keep its lanes, and how many those are.\n#[inline]",
        );
        code.block("fn memory(&self, state: State) -> Option<(usize, usize)>", |code| {
            code.block("match state", |code| {
                for state in layout.memories.keys() {
                    code.line(format_args!(
                        "{} => {:?},",
                        names.state(*state),
                        tables.memory(*state)
                    ));
                }
                code.line("_ => None,");
            });
        });
    });
}

struct Source<'a>(&'a Names);

impl Source<'_> {
    fn write_first_targets(&self, tables: &Chart, has_regions: bool, code: &mut Writer) {
        const SIGNATURE: &str = "fn first_target(&self, transition: Index) -> Option<State>";
        if has_regions {
            // A `match` would be a jump to a new place for each region.
            code.line("#[inline]");
            return code.item(SIGNATURE, |code| {
                code.line("Some(self.transition(transition).change.targets.first()?.state)");
            });
        }
        code.lines("/// A transition's first target, as code, which the compiler can join to that of `bid`, to spare a look-up.\n#[inline]");
        code.item(SIGNATURE, |code| {
            code.block("match transition", |code| {
                for number in 0..tables.transitions.len() as u32 {
                    if let Some(first) = tables.first_target(number) {
                        code.line(format_args!("{number} => Some({}),", self.0.state(first)));
                    }
                }
                code.line("_ => None,");
            });
        });
    }

    fn link(&self, state: Option<StateId>) -> String {
        optional(state.map(|state| self.0.state(state)))
    }

    fn node(&self, node: &Node) -> String {
        let Node { lane, transitions, timers, .. } = node;
        let [state, last] = [node.state, node.last].map(|state| self.0.state(state));
        let kind = match &node.kind {
            Kind::Parallel(own) => {
                let regions = slice(own.regions.iter().map(|region| self.0.state(*region)));
                let (number, offset) = (own.number, own.offset);
                format!(
                    "Parallel(&Parallel {{ state: {state}, regions: {regions}, number: {number}, offset: {offset} }})"
                )
            }
            Kind::Compound(first, initial) => {
                format!("Compound({}, {})", self.0.state(*first), self.targets(initial))
            }
            Kind::Final => "Final".to_owned(),
            Kind::Basic => "Basic".to_owned(),
        };
        let [parent, bidder, worker, fork] =
            [node.parent, node.bidder, node.worker, node.fork].map(|state| self.link(state));
        format!(
            "Node {{ state: {state}, parent: {parent}, last: {last}, lane: {lane}, kind: Kind::{kind}, transitions: {transitions}, timers: {timers:?}, bidder: {bidder}, worker: {worker}, fork: {fork} }}"
        )
    }

    fn transition(&self, Transition { line, source, change }: &Transition) -> String {
        let mut text = format!("Transition::new({line}, {})", self.link(*source));
        if !change.targets.is_empty() {
            let [first, last] = [change.first, change.last].map(|state| self.0.state(state));
            text += &format!(".to({}, {first}, {last})", self.targets(&change.targets));
        }
        text
    }

    fn history(&self, History { owner, is_deep, memory, default }: &History) -> String {
        let (owner, default) = (self.0.state(*owner), self.targets(default));
        format!(
            "History {{ owner: {owner}, is_deep: {is_deep}, memory: {memory}, default: {default} }}"
        )
    }

    fn targets(&self, targets: &[Target]) -> String {
        slice(targets.iter().map(|target| match target.history {
            Some(history) => format!("Target::by({history}, {})", self.0.state(target.state)),
            None => format!("Target::at({})", self.0.state(target.state)),
        }))
    }
}
