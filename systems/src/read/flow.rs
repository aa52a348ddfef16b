//! The checks that follow messages through the whole of a plan that has no errors.

use std::collections::HashSet;

use harelay_engine::Port;
use harelay_source::Span;

use super::Reader;
use crate::code;
use crate::plan::{Kind, Misfed, PortGraph, Role, algebraic_loops, misfed_inputs};

/// How many blocks of a loop its message names.
const MOST_NAMES: usize = 20;

impl Reader<'_> {
    pub(super) fn check_flow(&mut self) {
        let graph = PortGraph::new(&self.builder.plan);
        self.check_loops(&graph);
        self.check_continuity(&graph);
    }

    /// Without lints a loop is only a warning, since no message may ever enter it.
    fn check_loops(&mut self, graph: &PortGraph) {
        let plan = &self.builder.plan;
        let mut has_feedthrough = vec![false; plan.components.len()];
        for (id, block) in &self.blocks {
            has_feedthrough[id.index()] = block.has_feedthrough();
        }
        // The copies of an element get one diagnostic together.
        let mut reported: HashSet<Span> = HashSet::new();
        for mut ring in algebraic_loops(plan, graph, &has_feedthrough) {
            let first = (0..ring.len()).min_by_key(|position| ring[*position]).unwrap_or(0);
            ring.rotate_left(first);
            if !reported.insert(plan[ring[0]].span) {
                continue;
            }
            let mut names: Vec<String> =
                ring.iter().take(MOST_NAMES).map(|id| format!("`{}`", plan[*id].path)).collect();
            if ring.len() > MOST_NAMES {
                names.push(format!("{} more", ring.len() - MOST_NAMES));
            }
            names.push(names[0].clone());
            let message =
                format!("an algebraic loop, in which time cannot pass: {}", names.join(" → "));
            let is_of_equations = ring
                .iter()
                .all(|id| plan[*id].role == Role::Variable && plan[*id].element != "input");
            let diagnostic = if self.lints || is_of_equations {
                code::ALGEBRAIC_LOOP.error(message)
            } else {
                code::ALGEBRAIC_LOOP.warning(message)
            };
            let hint = if is_of_equations {
                "solve the equations, so that no variable depends on itself except through a `der`"
            } else {
                "put an `<integrator>` in the loop, or a `<delay>` that takes time"
            };
            self.findings.add(plan.point(diagnostic.with_hint(hint), ring[0]));
        }
    }

    fn check_continuity(&mut self, graph: &PortGraph) {
        let plan = &self.builder.plan;
        let mut reported: HashSet<(Span, Port)> = HashSet::new();
        for Misfed { sender, input } in misfed_inputs(plan, graph) {
            let receiver = &plan[input.component];
            if !reported.insert((receiver.span, input.port)) {
                continue;
            }
            let message = format!(
                "`{}` takes events, so it misses what the continuous signal `{}` does between messages",
                plan.port_path(input),
                plan.port_path(sender)
            );
            let hint = if matches!(receiver.kind, Kind::Block(_)) && receiver.element == "sink" {
                "for a signal's mean, least and most, use `<statistics>`; for readings, a `<sampler>`"
            } else {
                "put a `<sampler>` between, or a detector: `<cross-up>`, `<cross-down>` or `<relay>`"
            };
            let warning = code::SIGNAL_AS_EVENTS.warning(message).with_hint(hint);
            self.findings.add(plan.point(warning, input.component));
        }
    }
}
