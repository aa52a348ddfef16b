//! A system as blocks and ports.

use std::collections::{HashMap, HashSet};

use harelay_statecharts::{LoadError, Place};
use harelay_systems::System;
use harelay_systems::outline::{ComponentOutline, Outline, PortOutline};

use super::{Edge, End, Figure, Notation, Pin, ROOT};
use crate::{Origin, ShapeKind};

/// The nodes of the components have the components' own numbers.
pub(crate) fn of_system(system: &System) -> Result<Figure, LoadError> {
    let (Outline { components, boundaries, couplings }, mut figure) =
        (Outline::new(system)?, Figure::new(Notation::System));
    let numbers: HashMap<&str, usize> =
        components.iter().map(|component| &*component.path).zip(0..).collect();
    let coupled: HashSet<&PortOutline> =
        couplings.iter().flat_map(|(from, to, _)| [from, to]).collect();
    let mut ends: HashMap<PortOutline, End> = HashMap::new();
    for component in &components {
        let parent = numbers[component.path.rsplit_once('.').map_or("", |(outer, _)| outer)];
        let node = add_component(&mut figure, parent, component);
        // A chart has a port for each of its events, so only those in use are shown.
        let shown = ports(component).filter(|port| match figure.nodes[node].kind {
            ShapeKind::Block => true,
            kind => kind == ShapeKind::Chart && coupled.contains(port),
        });
        for port in shown.collect::<Vec<PortOutline>>() {
            let pins = &mut figure.nodes[node].pins;
            pins.push(Pin { name: port.name.clone(), is_input: port.is_input });
            ends.insert(port, End { node, pin: Some(pins.len() - 1) });
        }
    }
    for (port, place) in boundaries {
        let node = figure.add(
            numbers[&*port.owner],
            ShapeKind::Port,
            &port.name,
            origin(path(&port), &place),
        );
        ends.insert(port, End { node, pin: None });
    }
    figure.edges.extend(couplings.iter().map(|(from, to, place)| Edge {
        ends: [ends[from], ends[to]],
        label: Vec::new(),
        origin: origin(format!("{} → {}", path(from), path(to)), place),
    }));
    Ok(figure)
}

fn add_component(figure: &mut Figure, parent: usize, component: &ComponentOutline) -> usize {
    let kind = match component.tag.as_str() {
        _ if figure.nodes.len() == ROOT => ShapeKind::Frame,
        "component" => ShapeKind::Coupled,
        "chart" => ShapeKind::Chart,
        _ => ShapeKind::Block,
    };
    let own = origin(component.path.clone(), &component.place);
    let node = figure.add(parent, kind, &component.name, own.clone());
    let tag =
        matches!(kind, ShapeKind::Block | ShapeKind::Chart).then(|| format!("«{}»", component.tag));
    figure.nodes[node].notes =
        tag.iter().chain(&component.notes).map(|note| (vec![note.clone()], own.clone())).collect();
    node
}

fn ports(component: &ComponentOutline) -> impl Iterator<Item = PortOutline> {
    let sides = component
        .ports
        .inputs()
        .map(|name| (name, true))
        .chain(component.ports.outputs().map(|name| (name, false)));
    sides.map(|(name, is_input)| PortOutline { owner: component.path.clone(), name, is_input })
}

fn path(PortOutline { owner, name, .. }: &PortOutline) -> String {
    if owner.is_empty() { name.clone() } else { format!("{owner}.{name}") }
}

fn origin(name: String, place: &Place) -> Origin {
    Origin { name, place: place.clone(), part: None }
}
