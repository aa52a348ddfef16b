//! A plan as its author wrote it: one closed box for each part, however many copies that has.

use std::collections::{HashMap, HashSet};

use harelay_engine::Ports;
use indexmap::{IndexMap, IndexSet};

use super::{Component, ComponentId, Coupling, Direction, Endpoint, Kind, Plan, Role};

/// The system and the parts directly inside it, with the copies `router[0]` and `router[1]` as one
/// `router ×2`. The result can be drawn, but not run.
pub(crate) fn fold(plan: Plan) -> Plan {
    let mut parts: IndexMap<&str, Vec<ComponentId>> = IndexMap::new();
    for (id, component) in plan.components() {
        if component.parent == Some(ComponentId::SYSTEM) {
            parts.entry(name_without_index(component)).or_default().push(id);
        }
    }
    let mut components = vec![plan[ComponentId::SYSTEM].clone()];
    let mut folded_ids = HashMap::from([(ComponentId::SYSTEM, ComponentId::SYSTEM)]);
    for copies in parts.values() {
        for copy in copies {
            folded_ids.insert(*copy, ComponentId::at(components.len()));
        }
        components.push(one_box(&plan, copies));
    }

    let folded_end = |end: Endpoint| {
        let component = *folded_ids.get(&end.component)?;
        let port =
            end.direction.find(&components[component.index()].ports, &plan.port_name(end))?;
        Some(Endpoint { component, port, ..end })
    };
    let mut couplings: Vec<Coupling> = Vec::new();
    let mut coupled: HashSet<(Endpoint, Endpoint)> = HashSet::new();
    for coupling in plan.couplings.iter().filter(|coupling| coupling.owner == ComponentId::SYSTEM) {
        if let (Some(from), Some(to)) = (folded_end(coupling.from), folded_end(coupling.to))
            && coupled.insert((from, to))
        {
            couplings.push(Coupling { from, to, ..*coupling });
        }
    }
    Plan { components, couplings, aliases: Vec::new(), ..plan }
}

fn name_without_index(component: &Component) -> &str {
    match component.name.split_once('[') {
        Some((name, _)) if component.role == Role::Element => name,
        _ => &component.name,
    }
}

/// The box that stands for the copies of one part. It has the ports of them all.
fn one_box(plan: &Plan, copies: &[ComponentId]) -> Component {
    let first = &plan[copies[0]];
    let mut part = first.clone();
    let name = name_without_index(first);
    if name != first.name {
        part.name = format!("{name} ×{}", copies.len());
        part.path = name.into();
    }
    if let Kind::Coupled { .. } = part.kind {
        part.kind = Kind::Atomic;
    }
    let [inputs, outputs] = [Direction::Input, Direction::Output].map(|direction| {
        let names = copies.iter().flat_map(|copy| direction.names(&plan[*copy].ports));
        names.collect::<IndexSet<String>>()
    });
    part.ports = Ports::new(inputs, outputs);
    // A setting that differs from copy to copy is shown as it is written, with its `$i`.
    for setting in &mut part.settings {
        let value = |id: &ComponentId| plan[*id].setting(&setting.name).map(|text| text.as_str());
        if copies.iter().any(|copy| value(copy) != value(&copies[0])) {
            setting.value = Ok(plan.sources.text(setting.span).into());
        }
    }
    part
}
