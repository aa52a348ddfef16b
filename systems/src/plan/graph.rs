//! A plan's ports as one graph, in which a check can follow messages through all templates.

use harelay_engine::Port;

use super::{ComponentId, Direction, Endpoint, Plan};

/// The ports, numbered from zero, and the couplings between them.
pub(crate) struct PortGraph {
    /// The port that has each number.
    pub(crate) ports: Vec<Endpoint>,
    /// For each port, those that it is coupled to.
    pub(crate) receivers: Vec<Vec<usize>>,
    /// The numbers of each component's first input and first output.
    firsts: Vec<[usize; 2]>,
}

impl PortGraph {
    pub(crate) fn new(plan: &Plan) -> Self {
        let mut graph = Self { ports: Vec::new(), receivers: Vec::new(), firsts: Vec::new() };
        for (id, component) in plan.components() {
            let (inputs, outputs) =
                (component.ports.inputs().len(), component.ports.outputs().len());
            graph.firsts.push([graph.ports.len(), graph.ports.len() + inputs]);
            for (direction, count) in [(Direction::Input, inputs), (Direction::Output, outputs)] {
                let ports = (0..count as u32).map(Port);
                graph.ports.extend(ports.map(|port| Endpoint { component: id, direction, port }));
            }
        }
        graph.receivers = vec![Vec::new(); graph.ports.len()];
        for coupling in &plan.couplings {
            let (from, to) = (graph.number(coupling.from), graph.number(coupling.to));
            graph.receivers[from].push(to);
        }
        graph
    }

    /// The numbers of a block's outputs, without those for its variables.
    pub(crate) fn own_outputs(&self, plan: &Plan, block: ComponentId) -> std::ops::Range<usize> {
        let [_, first] = self.firsts[block.index()];
        first..first + plan[block].ports.outputs().len() - plan[block].variable_outputs.len()
    }

    fn number(&self, end: Endpoint) -> usize {
        let [input, output] = self.firsts[end.component.index()];
        end.port.0 as usize + if end.direction == Direction::Input { input } else { output }
    }
}
