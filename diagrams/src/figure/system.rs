//! A system's plan as blocks and ports.

use std::collections::{HashMap, HashSet};

use harelay_engine::Port;
use harelay_source::Span;
use harelay_systems::plan::{Component, ComponentId, Direction, Endpoint, Kind, Plan};

use super::{Edge, End, Figure, Notation, Pin, ROOT};
use crate::origin::Origin;
use crate::scene::ShapeKind;

/// The figure of a plan. The nodes of the components have the components' own numbers.
pub(crate) fn of_plan(plan: &Plan) -> Figure {
    let mut figure = Figure::new(Notation::System);
    let mut ends: HashMap<Endpoint, End> = HashMap::new();
    let coupled: HashSet<Endpoint> =
        plan.couplings.iter().flat_map(|coupling| [coupling.from, coupling.to]).collect();
    for (id, component) in plan.components() {
        let node = add_component(&mut figure, plan, component);
        for (end, name) in ports(id, component) {
            // A chart has a port for each of its events, so only those in use are shown.
            let is_pin = match component.kind {
                Kind::Block(_) | Kind::Atomic => true,
                Kind::Chart(_) => coupled.contains(&end),
                Kind::Coupled { .. } | Kind::Invalid => false,
            };
            if is_pin {
                let pins = &mut figure.nodes[node].pins;
                ends.insert(end, End { node, pin: Some(pins.len()) });
                pins.push(Pin { name, is_input: end.direction == Direction::Input });
            }
        }
    }
    // The ports of coupled components are nodes of their own.
    for (id, component) in plan.components() {
        let Kind::Coupled { inputs, outputs } = &component.kind else { continue };
        for ((end, name), span) in ports(id, component).zip(inputs.iter().chain(outputs)) {
            let origin = origin(plan, plan.port_path(end), *span);
            let node = figure.add(id.index(), ShapeKind::Port, &name, origin);
            ends.insert(end, End { node, pin: None });
        }
    }
    for coupling in &plan.couplings {
        let name = format!("{} → {}", plan.port_path(coupling.from), plan.port_path(coupling.to));
        figure.edges.push(Edge {
            ends: [ends[&coupling.from], ends[&coupling.to]],
            label: Vec::new(),
            origin: origin(plan, name, coupling.span),
        });
    }
    figure
}

fn add_component(figure: &mut Figure, plan: &Plan, component: &Component) -> usize {
    let kind = match component.kind {
        _ if component.parent.is_none() => ShapeKind::Frame,
        Kind::Coupled { .. } => ShapeKind::Coupled,
        Kind::Chart(_) => ShapeKind::Chart,
        Kind::Block(_) | Kind::Atomic | Kind::Invalid => ShapeKind::Block,
    };
    let mut notes: Vec<String> = Vec::new();
    if matches!(kind, ShapeKind::Block | ShapeKind::Chart) {
        notes.push(format!("«{}»", component.element));
    }
    for setting in &component.settings {
        if let Ok(value) = &setting.value {
            notes.push(format!("{} = {}", setting.name, value.as_str()));
        }
    }
    let own = origin(plan, component.path.to_string(), component.span);
    let parent = component.parent.map_or(ROOT, ComponentId::index);
    let node = figure.add(parent, kind, &component.name, own.clone());
    figure.nodes[node].notes = notes.into_iter().map(|note| (vec![note], own.clone())).collect();
    node
}

/// A component's inputs and then its outputs, each with its name.
fn ports(id: ComponentId, component: &Component) -> impl Iterator<Item = (Endpoint, String)> {
    [Direction::Input, Direction::Output].into_iter().flat_map(move |direction| {
        let ends =
            (0_u32..).map(move |port| Endpoint { component: id, direction, port: Port(port) });
        ends.zip(direction.names(&component.ports))
    })
}

fn origin(plan: &Plan, name: String, span: Span) -> Origin {
    Origin { name, place: plan.sources.place(span), part: None }
}
