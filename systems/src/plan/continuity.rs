//! Finds the inputs for events that are fed a signal which varies continuously.
//!
//! Such an input sees the signal only when a message brings a new course of it, at instants that
//! the numerical method chooses. A signal that only jumps has a message for each change, and is fine.
//! Nothing is known of what a host's own blocks do, so they neither cause a finding nor get one.

use super::graph::PortGraph;
use super::{Component, Direction, Endpoint, Kind, Plan};
use crate::expression::Expression;

/// A continuous signal that reaches an input for events.
pub(crate) struct Misfed {
    pub(crate) sender: Endpoint,
    pub(crate) input: Endpoint,
}

/// What an input does with a continuous signal.
enum Use {
    /// The block's outputs vary continuously too.
    PassesOn,
    Absorbs,
    Misreads,
}

/// Follows each continuous signal from its origin to all that it reaches.
pub(crate) fn misfed_inputs(plan: &Plan, graph: &PortGraph) -> Vec<Misfed> {
    // The ports to look at, each with the block's output from which its signal has come.
    let mut waiting: Vec<(usize, usize)> = Vec::new();
    for (id, component) in plan.components().rev() {
        if varies_by_itself(component) {
            waiting.extend(graph.own_outputs(plan, id).map(|output| (output, output)));
        }
    }
    let mut is_reached = vec![false; graph.ports.len()];
    let mut misfed: Vec<Misfed> = Vec::new();
    while let Some((port, sender)) = waiting.pop() {
        if std::mem::replace(&mut is_reached[port], true) {
            continue;
        }
        let end = graph.ports[port];
        if end.direction == Direction::Output
            || matches!(plan[end.component].kind, Kind::Coupled { .. })
        {
            waiting.extend(graph.receivers[port].iter().rev().map(|next| (*next, sender)));
            continue;
        }
        match use_of(plan, end) {
            Use::PassesOn => {
                waiting
                    .extend(graph.own_outputs(plan, end.component).map(|output| (output, output)));
            }
            Use::Absorbs => {}
            Use::Misreads => misfed.push(Misfed { sender: graph.ports[sender], input: end }),
        }
    }
    misfed
}

fn varies_by_itself(component: &Component) -> bool {
    match component.element.as_str() {
        _ if !component.is_standard => false,
        "integrator" | "pid" => true,
        "table" => !setting(component, "interpolation")
            .is_some_and(|kind| kind.eq_ignore_ascii_case("hold")),
        "function" => varies_with(component, "t"),
        _ => false,
    }
}

fn use_of(plan: &Plan, input: Endpoint) -> Use {
    let component = &plan[input.component];
    let Kind::Block(signals) = &component.kind else { return Use::Misreads };
    match component.element.as_str() {
        _ if !component.is_standard => Use::Absorbs,
        "input" | "gain" | "sum" | "product" | "delay" => Use::PassesOn,
        "function" if varies_with(component, &plan.port_name(input)) => Use::PassesOn,
        "switch" if plan.port_name(input) == "control" => Use::Absorbs,
        "switch" if expression(component, "cond").is_some_and(is_constant) => Use::PassesOn,
        _ if signals.has(Direction::Input, input.port) => Use::Absorbs,
        _ => Use::Misreads,
    }
}

fn varies_with(function: &Component, name: &str) -> bool {
    expression(function, "expr").is_some_and(|expression| expression.varies_with(name))
}

fn is_constant(expression: Expression) -> bool {
    expression.names.is_empty() && !expression.is_random
}

fn setting<'c>(component: &'c Component, name: &str) -> Option<&'c str> {
    Some(component.setting(name)?.as_str())
}

fn expression(component: &Component, name: &str) -> Option<Expression> {
    Expression::parse(&component.setting(name)?.to_expression()).ok()
}
