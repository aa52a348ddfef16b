//! From a plan to the engine's network.

use std::sync::Arc;

use harelay_engine::{ComponentId, Coupled, CouplingError, Nested, Network, Port};
use harelay_source::Diagnostic;

use crate::block::Block;
use crate::blocks::Library;
use crate::code;
use crate::component::{Body, ChartPorts, NestedNetwork, RunningComponent};
use crate::expression::Dice;
use crate::modelica::{self, Part, Shared};
use crate::plan::{self, Classic, Coupling, Kind, Plan};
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
    let assembler = Assembler::new(plan);
    let chart_ports: Vec<Arc<ChartPorts>> =
        plan.charts.iter().map(|chart| Arc::new(ChartPorts::new(chart))).collect();
    let mut blocks = blocks.into_iter();
    let add = |id: plan::ComponentId, owner: &mut Coupled<RunningComponent>| {
        let component = &plan[id];
        let body = match (&component.classic, &component.kind) {
            (Some(classic), _) => Body::Network(Box::new(assembler.classic(id, classic)?)),
            (None, Kind::Block(_)) => {
                let block = blocks.next().expect("each block has been made");
                Body::Block(WithVariableOutputs::wrap(block, component))
            }
            (None, Kind::Chart(number)) => {
                let instance = library.instantiate(&plan.charts[*number]);
                let nested = Nested::new(instance.expect("a plan's charts have their hosts"));
                Body::Chart(Box::new(nested), Arc::clone(&chart_ports[*number]))
            }
            (None, Kind::Coupled { .. } | Kind::Atomic | Kind::Invalid) => return Ok(None),
        };
        owner.add_parallel(&component.name, RunningComponent::new(id, body)).map(Some)
    };
    let system = assembler.coupled(plan::ComponentId::SYSTEM, add);
    system.expect("a plan has only the names and couplings that DEVS allows").flatten()
}

/// Makes the engine's coupled models of a plan's components.
struct Assembler<'p> {
    plan: &'p Plan,
    /// The couplings within each component.
    couplings: Vec<Vec<&'p Coupling>>,
    /// For each component, the position after the last one that is inside it.
    ends: Vec<usize>,
}

/// The outcome of adding a component to its owner as an atomic model; `None` if it is a coupled one.
type Added = Result<Option<ComponentId>, CouplingError>;

impl<'p> Assembler<'p> {
    fn new(plan: &'p Plan) -> Self {
        let mut couplings: Vec<Vec<&Coupling>> = vec![Vec::new(); plan.components.len()];
        for coupling in &plan.couplings {
            couplings[coupling.owner.index()].push(coupling);
        }
        let mut ends: Vec<usize> = (1..=plan.components.len()).collect();
        for (id, component) in plan.components().rev() {
            if let Some(parent) = component.parent {
                ends[parent.index()] = ends[parent.index()].max(ends[id.index()]);
            }
        }
        Self { plan, couplings, ends }
    }

    /// A Modelica model of DEVS. Its parts come in the order of their declarations, which is that of `select`.
    fn classic(
        &self,
        root: plan::ComponentId,
        classic: &Classic,
    ) -> Result<NestedNetwork, CouplingError> {
        let plan = self.plan;
        let mut shared = Shared::new(plan.limits, classic.counters.clone());
        let mut parts: Vec<plan::ComponentId> = Vec::new();
        let model = self.coupled(root, |id, owner: &mut Coupled<Part>| {
            let Some(blueprint) = &plan[id].blueprint else { return Ok(None) };
            let dice = Dice::new(plan.seed, &plan[id].path);
            let part = Part::new(Arc::clone(blueprint), parts.len(), dice, shared.get_mut());
            parts.push(id);
            owner.add(&plan[id].name, part).map(Some)
        })?;
        let network =
            modelica::Network::new(model, shared, Arc::clone(&classic.program), plan[root].span);
        Ok(NestedNetwork { nested: Nested::new(network), parts, first_traced: 0 })
    }

    /// The coupled model of a component, whose atomic models `add` makes. If the component is itself one
    /// of those, the coupled model holds just that, and has the same ports.
    fn coupled<A>(
        &self,
        root: plan::ComponentId,
        mut add: impl FnMut(plan::ComponentId, &mut Coupled<A>) -> Added,
    ) -> Result<Coupled<A>, CouplingError> {
        let ports = &self.plan[root].ports;
        let mut model = Coupled::new(&self.plan[root].name, ports.clone());
        let Some(only) = add(root, &mut model)? else { return self.fill(root, model, &mut add) };
        for port in (0..ports.inputs().len() as u32).map(Port) {
            model.couple_input(port, (only, port))?;
        }
        for port in (0..ports.outputs().len() as u32).map(Port) {
            model.couple_output((only, port), port)?;
        }
        Ok(model)
    }

    /// Adds a coupled component's children and couplings to its `model`.
    fn fill<A>(
        &self,
        owner: plan::ComponentId,
        mut model: Coupled<A>,
        add: &mut impl FnMut(plan::ComponentId, &mut Coupled<A>) -> Added,
    ) -> Result<Coupled<A>, CouplingError> {
        // The children come in the order of their ids, each with the id that it has in the model.
        let mut children: Vec<(plan::ComponentId, ComponentId)> = Vec::new();
        let mut position = owner.index() + 1;
        while position < self.ends[owner.index()] {
            let child = plan::ComponentId::at(position);
            let added = match add(child, &mut model)? {
                Some(atomic) => atomic,
                None => {
                    let inner =
                        Coupled::new(&self.plan[child].name, self.plan[child].ports.clone());
                    model.add_coupled(stacker::maybe_grow(256 << 10, 4 << 20, || {
                        self.fill(child, inner, add)
                    })?)?
                }
            };
            children.push((child, added));
            position = self.ends[position];
        }
        let find = |id: plan::ComponentId| {
            children
                .binary_search_by_key(&id, |(child, _)| *child)
                .ok()
                .map(|found| children[found].1)
        };
        for &&Coupling { from, to, .. } in &self.couplings[owner.index()] {
            match (find(from.component), find(to.component)) {
                (Some(sender), Some(receiver)) => {
                    model.couple((sender, from.port), (receiver, to.port))?
                }
                (Some(sender), None) => model.couple_output((sender, from.port), to.port)?,
                (None, Some(receiver)) => model.couple_input(from.port, (receiver, to.port))?,
                (None, None) => unreachable!("a plan couples no input straight to an output"),
            }
        }
        Ok(model)
    }
}
