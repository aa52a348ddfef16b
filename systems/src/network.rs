//! From a plan to the engine's network.

use std::sync::Arc;

use harelay_engine::{ComponentId, Coupled, CouplingError, Nested, Network};
use harelay_source::Diagnostic;

use crate::block::Block;
use crate::blocks::Library;
use crate::code;
use crate::component::{Body, ChartPorts, RunningComponent};
use crate::plan::{self, Coupling, Kind, Plan};
use crate::variable_outputs::WithVariableOutputs;

/// Makes the blocks of a plan anew, in the order of the components.
pub(crate) fn blocks(plan: &Plan, library: &Library) -> Result<Vec<Box<dyn Block>>, Diagnostic> {
    let mut blocks: Vec<Box<dyn Block>> = Vec::new();
    for (id, component) in plan.components() {
        if !matches!(component.kind, Kind::Block(_)) {
            continue;
        }
        let block = library.make(plan, id, &[])?.block;
        let (ports, planned) = (block.ports(), &component.ports);
        let variables = component.variable_outputs.iter().map(|name| (*name).to_owned());
        if !ports.inputs().eq(planned.inputs())
            || !ports.outputs().chain(variables).eq(planned.outputs())
        {
            let message = format!("`{}` has other ports than when it was loaded", component.path);
            return Err(plan.point(code::BLOCK_FAULT.error(message), id));
        }
        blocks.push(block);
    }
    Ok(blocks)
}

/// The network of a plan that has no errors, with its `blocks` in the order of the components.
pub(crate) fn network(
    plan: &Plan,
    library: &Library,
    blocks: Vec<Box<dyn Block>>,
) -> Network<RunningComponent> {
    couple(plan, library, blocks)
        .expect("a plan has only the names and couplings that DEVS allows")
        .flatten()
}

/// Goes through the components in their order, with a stack of the coupled ones that are open. A
/// coupled model gets its couplings, and joins its parent, once its last component has been added.
fn couple(
    plan: &Plan,
    library: &Library,
    blocks: Vec<Box<dyn Block>>,
) -> Result<Coupled<RunningComponent>, CouplingError> {
    let mut couplings: Vec<Vec<&Coupling>> = vec![Vec::new(); plan.components.len()];
    for coupling in &plan.couplings {
        couplings[coupling.owner.index()].push(coupling);
    }
    let chart_ports: Vec<Arc<ChartPorts>> =
        plan.charts.iter().map(|chart| Arc::new(ChartPorts::new(chart))).collect();
    let mut blocks = blocks.into_iter();
    // The id that each component has in the engine's model of its parent.
    let mut ids: Vec<Option<ComponentId>> = vec![None; plan.components.len()];
    let mut components = plan.components().skip(1).peekable();
    let mut outer: Vec<Open> = Vec::new();
    let mut open = Open::new(plan, plan::ComponentId::SYSTEM);
    loop {
        let Some((id, component)) = components.next_if(|(_, next)| next.parent == Some(open.id))
        else {
            for coupling in &couplings[open.id.index()] {
                open.couple(coupling, &ids)?;
            }
            let Some(parent) = outer.pop() else { return Ok(open.model) };
            let complete = std::mem::replace(&mut open, parent);
            ids[complete.id.index()] = Some(open.model.add_coupled(complete.model)?);
            continue;
        };
        let body = match component.kind {
            Kind::Block(_) => {
                let block = blocks.next().expect("each block has been made");
                Body::Block(WithVariableOutputs::wrap(block, component))
            }
            Kind::Chart(number) => Body::Chart(
                Box::new(Nested::new(
                    library
                        .instantiate(&plan.charts[number])
                        .expect("a plan's charts have their hosts"),
                )),
                Arc::clone(&chart_ports[number]),
            ),
            Kind::Coupled { .. } | Kind::Invalid => {
                outer.push(std::mem::replace(&mut open, Open::new(plan, id)));
                continue;
            }
        };
        ids[id.index()] =
            Some(open.model.add_parallel(&component.name, RunningComponent::new(id, body))?);
    }
}

/// A coupled model whose components are being added.
struct Open {
    id: plan::ComponentId,
    model: Coupled<RunningComponent>,
}

impl Open {
    fn new(plan: &Plan, id: plan::ComponentId) -> Self {
        Self { id, model: Coupled::new(&plan[id].name, plan[id].ports.clone()) }
    }

    /// Adds a coupling. The model has not joined its parent yet, so an end without an id is its own.
    fn couple(
        &mut self,
        &Coupling { from, to, .. }: &Coupling,
        ids: &[Option<ComponentId>],
    ) -> Result<(), CouplingError> {
        match (ids[from.component.index()], ids[to.component.index()]) {
            (Some(sender), Some(receiver)) => {
                self.model.couple((sender, from.port), (receiver, to.port))
            }
            (Some(sender), None) => self.model.couple_output((sender, from.port), to.port),
            (None, Some(receiver)) => self.model.couple_input(from.port, (receiver, to.port)),
            (None, None) => unreachable!("a plan couples no input straight to an output"),
        }
    }
}
