//! Putting a plan together. The rules that hold whatever the plan is read from are checked here.

use std::collections::HashSet;

use harelay_engine::{Port, Ports};
use harelay_source::{Diagnostic, Span};

use super::{Alias, Component, ComponentId, Coupling, Direction, Endpoint, Kind, Plan};
use super::{Role, Setting, SignalPorts, join};
use crate::code;

/// A plan in the making.
///
/// A component is first [declared](Self::declare) and then [defined](Self::define). A coupled one is
/// [closed](Self::close) once all inside it is coupled, and only then coupled to anything outside.
pub(crate) struct Builder {
    pub(crate) plan: Plan,
    /// The flow through each component's ports.
    flows: Vec<Flow>,
    coupled: HashSet<(Endpoint, Endpoint)>,
    /// How many couplings between blocks and charts the couplings so far flatten to.
    routes: usize,
}

/// What a component's ports come to once the system is flattened.
#[derive(Default)]
struct Flow {
    inputs: Vec<InputFlow>,
    outputs: Vec<OutputFlow>,
}

#[derive(Clone, Default)]
struct InputFlow {
    /// How many inputs of blocks and charts the port leads to.
    receivers: usize,
    /// Whether one of those takes a signal.
    takes_signal: bool,
    /// Whether it is likely a mistake to couple nothing to the port, if it takes a signal.
    expects_coupling: bool,
    /// Whether anything is coupled to the port.
    is_coupled: bool,
    /// How many signals are coupled to the port.
    signals: usize,
}

#[derive(Clone, Default)]
struct OutputFlow {
    /// The outputs of blocks and charts that feed the port.
    feeders: Vec<Endpoint>,
    /// How many of those give signals.
    signals: usize,
}

impl Builder {
    /// Goes on from a plan that has no components yet.
    pub(crate) fn new(plan: Plan) -> Self {
        Self { plan, flows: Vec::new(), coupled: HashSet::new(), routes: 0 }
    }

    /// Adds a component, which is [`Kind::Invalid`] until it is defined. The first is the system.
    pub(crate) fn declare(
        &mut self,
        parent: Option<ComponentId>,
        name: String,
        element: &str,
        span: Span,
        settings: Vec<Setting>,
    ) -> ComponentId {
        let path = parent.map_or_else(String::new, |parent| join(&self.plan[parent].path, &name));
        let tolerance = match parent {
            Some(parent) => self.plan[parent].tolerance,
            None => self.plan.tolerance_override,
        };
        self.flows.push(Flow::default());
        self.plan.components.push(Component {
            name,
            path: path.into(),
            parent,
            element: element.to_owned(),
            span,
            settings,
            ports: Ports::default(),
            tolerance,
            kind: Kind::Invalid,
            variable_outputs: Vec::new(),
            is_standard: false,
            points: None,
            role: Role::Element,
            classic: None,
            blueprint: None,
        });
        ComponentId(self.flows.len() as u32 - 1)
    }

    /// Refuses a further component if the plan has as many as the limit allows.
    pub(crate) fn check_room(&self) -> Result<(), Diagnostic> {
        let limit = self.plan.limits.components;
        if self.plan.components.len() > limit {
            return Err(code::LIMIT.error(format!("past the limit of {limit} components")));
        }
        Ok(())
    }

    /// Says what a component is, and which ports it has.
    pub(crate) fn define(&mut self, id: ComponentId, kind: Kind, ports: Ports) {
        self.flows[id.index()] = match &kind {
            Kind::Block(signals) => Flow::of_atomic(id, &ports, signals),
            Kind::Chart(_) | Kind::Atomic => Flow::of_atomic(id, &ports, &SignalPorts::default()),
            Kind::Coupled { .. } | Kind::Invalid => Flow {
                inputs: vec![InputFlow::default(); ports.inputs().len()],
                outputs: vec![OutputFlow::default(); ports.outputs().len()],
            },
        };
        let component = &mut self.plan.components[id.index()];
        (component.kind, component.ports) = (kind, ports);
    }

    /// Gives a block a further output, which has the value of one of its variables as a signal.
    pub(crate) fn add_variable_output(&mut self, id: ComponentId, variable: &'static str) {
        let component = &mut self.plan.components[id.index()];
        let Kind::Block(signals) = &mut component.kind else { return };
        let mut outputs: Vec<String> = component.ports.outputs().collect();
        let end = Endpoint {
            component: id,
            direction: Direction::Output,
            port: Port(outputs.len() as u32),
        };
        outputs.push(variable.to_owned());
        component.ports = Ports::new(component.ports.inputs(), outputs);
        component.variable_outputs.push(variable);
        signals.variables += 1;
        self.flows[id.index()].outputs.push(OutputFlow { feeders: vec![end], signals: 1 });
    }

    /// Has an input of a coupled component warned of if it stays open, as that of a block is.
    pub(crate) fn expect_coupling(&mut self, id: ComponentId, input: Port) {
        self.flows[id.index()].inputs[input.0 as usize].expects_coupling = true;
    }

    /// Adds a coupling, unless DEVS forbids it or it has been made before.
    pub(crate) fn couple(&mut self, coupling: Coupling) -> Result<(), Diagnostic> {
        let Coupling { owner, from, to, .. } = coupling;
        let name = |component: ComponentId| &self.plan[component].name;
        let refuse = |reason: String| {
            code::INVALID_COUPLING
                .error(format!("in the coupled model `{}`: {reason}", name(owner)))
        };
        if from.component == owner && to.component == owner {
            return Err(code::INVALID_COUPLING.error(
                "an input cannot be coupled straight to an output; put `<delay time=\"0\">` between",
            ));
        } else if from.component == to.component {
            return Err(refuse(format!("`{}` cannot be coupled to itself", name(to.component))));
        } else if !self.coupled.insert((from, to)) {
            let [from, to] = [from, to]
                .map(|end| format!("{}.{}", name(end.component), self.plan.port_name(end)));
            return Err(refuse(format!("`{from}` is already coupled to `{to}`")));
        }
        self.follow(from, to);
        self.plan.couplings.push(coupling);
        Ok(())
    }

    /// Refuses the couplings so far if they flatten to more than the limit allows.
    pub(crate) fn check_routes(&self) -> Result<(), Diagnostic> {
        let limit = self.plan.limits.components.saturating_mul(10);
        if self.routes > limit {
            let message =
                format!("past the limit of {limit} couplings, ten times that of components");
            return Err(code::LIMIT.error(message));
        }
        Ok(())
    }

    /// Ends a coupled component: each of its outputs becomes an alias of what feeds it.
    pub(crate) fn close(&mut self, id: ComponentId) {
        let Plan { components, aliases, .. } = &mut self.plan;
        let Component { path, ports, .. } = &components[id.index()];
        for (port, flow) in ports.outputs().zip(&self.flows[id.index()].outputs) {
            aliases.push(Alias { path: join(path, &port), feeders: flow.feeders.clone() });
        }
    }

    /// Whether anything is coupled to the input of a component that has this name.
    pub(crate) fn is_coupled(&self, id: ComponentId, input: &str) -> bool {
        let port = self.plan[id].ports.input(input);
        port.is_some_and(|port| self.flows[id.index()].inputs[port.0 as usize].is_coupled)
    }

    /// The inputs of a component that take a signal and have none so far, with their names.
    pub(crate) fn open_signal_inputs(&self, component: ComponentId) -> Vec<(String, Endpoint)> {
        let mut open: Vec<(String, Endpoint)> = Vec::new();
        for (name, port) in self.plan[component].ports.inputs().zip((0_u32..).map(Port)) {
            let input = &self.flows[component.index()].inputs[port.0 as usize];
            if input.takes_signal && !input.is_coupled {
                open.push((name, Endpoint { component, direction: Direction::Input, port }));
            }
        }
        open
    }

    /// A warning for each input of a component that takes a signal and has none, or has several.
    /// The warnings call the component `name`, and have no place yet.
    pub(crate) fn signal_warnings(&self, id: ComponentId, name: &str) -> Vec<Diagnostic> {
        let component = &self.plan[id];
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for (port, input) in component.ports.inputs().zip(&self.flows[id.index()].inputs) {
            if !input.takes_signal {
                continue;
            }
            if !input.is_coupled && input.expects_coupling {
                let message = format!("nothing is coupled to `{name}.{port}`, so it stays zero");
                warnings.push(code::OPEN_INPUT.warning(message));
            } else if input.signals > 1 {
                let message = format!(
                    "several signals go to `{name}.{port}`, so the latest replaces the others"
                );
                let hint = "to add them, put a `<sum>` between";
                warnings.push(code::RIVAL_SIGNALS.warning(message).with_hint(hint));
            }
        }
        warnings
    }

    /// Adds a coupling to the flow through its two ports, and counts its routes.
    fn follow(&mut self, from: Endpoint, to: Endpoint) {
        let Ok([sender, receiver]) =
            self.flows.get_disjoint_mut([from.component.index(), to.component.index()])
        else {
            unreachable!("a coupling joins two components of the plan");
        };
        let (out, into) = (from.port.0 as usize, to.port.0 as usize);
        let routes = match (from.direction, to.direction) {
            (Direction::Output, Direction::Input) => {
                let (output, input) = (&sender.outputs[out], &mut receiver.inputs[into]);
                input.is_coupled = true;
                input.signals += output.signals;
                output.feeders.len().max(1).saturating_mul(input.receivers.max(1))
            }
            (Direction::Output, Direction::Output) => {
                let (inner, outer) = (&sender.outputs[out], &mut receiver.outputs[into]);
                outer.feeders.extend_from_slice(&inner.feeders);
                outer.signals += inner.signals;
                inner.feeders.len()
            }
            (Direction::Input, _) => {
                let (outer, inner) = (&mut sender.inputs[out], &mut receiver.inputs[into]);
                inner.is_coupled = true;
                outer.receivers += inner.receivers;
                outer.takes_signal |= inner.takes_signal;
                inner.receivers
            }
        };
        self.routes = self.routes.saturating_add(routes.max(1));
    }
}

impl Flow {
    fn of_atomic(component: ComponentId, ports: &Ports, signals: &SignalPorts) -> Self {
        let input = |port: u32| InputFlow {
            receivers: 1,
            expects_coupling: true,
            takes_signal: signals.has(Direction::Input, Port(port)),
            ..InputFlow::default()
        };
        let output = |port: u32| OutputFlow {
            feeders: vec![Endpoint { component, direction: Direction::Output, port: Port(port) }],
            signals: usize::from(signals.has(Direction::Output, Port(port))),
        };
        Self {
            inputs: (0..ports.inputs().len() as u32).map(input).collect(),
            outputs: (0..ports.outputs().len() as u32).map(output).collect(),
        }
    }
}
