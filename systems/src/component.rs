//! A block, a chart or a Modelica model of DEVS, as an atomic model of the engine.

use std::sync::Arc;

use harelay_engine::{Nested, Outputs, ParallelAtomic, Port, Ports, Time};
use harelay_statecharts::{Chart, Event, Fault, Instance};
use serde_json::{Value, json};

use crate::block::Block;
use crate::code;
use crate::message::{Message, renamed};
use crate::modelica::{Failure, Network};
use crate::plan::{ComponentId, Plan, chart_ports};

pub(crate) struct RunningComponent {
    /// The component of the plan that this is a run of.
    pub(crate) id: ComponentId,
    pub(crate) body: Body,
    /// The time of the last transition.
    now: Time,
    /// Why a block has failed. After that it does nothing more.
    failure: Option<String>,
}

pub(crate) enum Body {
    Block(Box<dyn Block>),
    Chart(Box<Nested<Instance>>, Arc<ChartPorts>),
    Network(Box<NestedNetwork>),
}

/// A Modelica model of DEVS, with all its atomic models.
pub(crate) struct NestedNetwork {
    pub(crate) nested: Nested<Network>,
    /// The component that each atomic model is a run of.
    pub(crate) parts: Vec<ComponentId>,
    /// The number that the first of them has in a trace.
    pub(crate) first_traced: usize,
}

/// How messages enter and leave a chart.
pub(crate) struct ChartPorts {
    pub(crate) ports: Ports,
    /// The event that each input port stands for.
    inputs: Vec<Event>,
}

impl ChartPorts {
    pub(crate) fn new(chart: &Chart) -> Self {
        let ports = chart_ports(chart);
        Self { inputs: ports.inputs().map(Event::new).collect(), ports }
    }

    /// The event that a message at a port is to the chart.
    fn event(&self, now: Time, port: Port, message: &Message) -> Event {
        let named = || self.inputs[port.0 as usize].clone();
        match message {
            Message::Event(event) if port == Instance::PORT => event.clone(),
            Message::Event(event) => renamed(event, named()),
            Message::Signal(signal) => named().with_data(json!({"value": signal.at(now)})),
        }
    }

    /// The ports by which an event leaves.
    pub(crate) fn exits(&self, event: &Event) -> impl Iterator<Item = Port> + use<> {
        let own = self.ports.output(event.name()).filter(|port| *port != Instance::PORT);
        [Instance::PORT].into_iter().chain(own)
    }
}

/// A chart's variables: `state`, then `state.ID` for each region, then its data, then `active.ID`
/// for each of `states`.
pub(crate) fn chart_variables(instance: &mut Instance, states: &[String]) -> Vec<(String, Value)> {
    let data = instance.variables();
    let mut variables = named_variables(instance.regions(), data);
    variables.extend(
        states.iter().map(|state| (format!("active.{state}"), instance.is_in(state).into())),
    );
    variables
}

/// Gives a chart's regions and data the names that they have in paths.
pub(crate) fn named_variables(
    regions: Vec<(Option<&str>, Option<&str>)>,
    data: Vec<(String, Value)>,
) -> Vec<(String, Value)> {
    let lanes = regions.into_iter().map(|(region, active)| {
        (region.map_or("state".to_owned(), |id| format!("state.{id}")), Value::from(active))
    });
    let data = data
        .into_iter()
        .map(|(name, value)| (if name == "state" { "data.state".to_owned() } else { name }, value));
    lanes.chain(data).collect()
}

impl RunningComponent {
    pub(crate) fn new(id: ComponentId, body: Body) -> Self {
        Self { id, body, now: Time::ZERO, failure: None }
    }

    pub(crate) fn chart(&self) -> Option<&Instance> {
        if let Body::Chart(chart, _) = &self.body { Some(chart.simulation()) } else { None }
    }

    /// The variables as the last transition has left them.
    pub(crate) fn variables(&mut self, states: &[String]) -> Vec<(String, Value)> {
        self.variables_at(self.now, states)
    }

    /// The variables at a time that is not before the last transition.
    pub(crate) fn variables_at(&mut self, now: Time, states: &[String]) -> Vec<(String, Value)> {
        match &mut self.body {
            Body::Block(block) => block
                .variables_at(now)
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
            Body::Chart(chart, _) => chart_variables(chart.simulation_mut(), states),
            Body::Network(_) => Vec::new(),
        }
    }

    /// Why the component has stopped, if it has.
    #[inline]
    pub(crate) fn fault(&self, now: Time, plan: &Plan) -> Option<Fault> {
        let cause = match &self.body {
            Body::Block(_) => plan.point(code::BLOCK_FAULT.error(self.failure.as_ref()?), self.id),
            Body::Chart(chart, _) => chart.error()?.diagnostic().clone(),
            Body::Network(network) => {
                let Failure { fault, part } = network.nested.error()?;
                let cause = plan.sources.point(fault.error.clone(), fault.span);
                let Some(part) = part else { return Some(cause.into()) };
                return Some(plan.with_run_context(cause, network.parts[*part], now).into());
            }
        };
        Some(plan.with_run_context(cause, self.id, now).into())
    }

    /// Makes a transition of any kind. `bag` is empty for an internal one.
    fn change(&mut self, elapsed: Time, is_due: bool, bag: &[(Port, Message)]) {
        self.now += elapsed;
        let now = self.now;
        match &mut self.body {
            Body::Block(_) if self.failure.is_some() => {}
            Body::Block(block) if bag.is_empty() => self.failure = block.internal(now).err(),
            Body::Block(block) if is_due => self.failure = block.confluent(now, bag).err(),
            Body::Block(block) => self.failure = block.external(now, bag).err(),
            Body::Network(network) if bag.is_empty() => network.nested.internal(),
            Body::Network(network) => {
                let event = |message: &Message| match message {
                    Message::Event(event) => event.clone(),
                    Message::Signal(signal) => Event::new("signal").with_data(signal.at(now)),
                };
                let events: Vec<(Port, Event)> =
                    bag.iter().map(|(port, message)| (*port, event(message))).collect();
                if is_due {
                    network.nested.confluent(&events)
                } else {
                    network.nested.external(elapsed, &events)
                }
            }
            Body::Chart(chart, _) if bag.is_empty() => chart.internal(),
            Body::Chart(chart, ports) => {
                let events = bag
                    .iter()
                    .map(|(port, message)| (Instance::PORT, ports.event(now, *port, message)));
                let events: Vec<(Port, Event)> = events.collect();
                if is_due { chart.confluent(&events) } else { chart.external(elapsed, &events) }
            }
        }
    }
}

impl ParallelAtomic for RunningComponent {
    type Message = Message;

    fn ports(&self) -> Ports {
        match &self.body {
            Body::Block(block) => block.ports(),
            Body::Chart(_, chart) => chart.ports.clone(),
            Body::Network(network) => network.nested.ports(),
        }
    }

    fn time_advance(&self) -> Time {
        match &self.body {
            Body::Block(_) if self.failure.is_some() => Time::INFINITY,
            Body::Block(block) => block.deadline() - self.now,
            Body::Chart(chart, _) => chart.time_advance(),
            Body::Network(network) => network.nested.time_advance(),
        }
    }

    fn output(&self, outputs: &mut Outputs<'_, Message>) {
        match &self.body {
            Body::Block(block) => block.output(self.now + self.time_advance(), outputs),
            Body::Network(network) => {
                for (port, event) in Outputs::capture(|events| network.nested.output(events)) {
                    outputs.send(port, event.into());
                }
            }
            Body::Chart(chart, ports) => {
                for (_, event) in Outputs::capture(|events| chart.output(events)) {
                    for port in ports.exits(&event) {
                        outputs.send(port, event.clone().into());
                    }
                }
            }
        }
    }

    fn internal(&mut self) {
        self.change(self.time_advance(), true, &[]);
    }

    fn external(&mut self, elapsed: Time, bag: &[(Port, Message)]) {
        self.change(elapsed, false, bag);
    }

    fn confluent(&mut self, bag: &[(Port, Message)]) {
        self.change(self.time_advance(), true, bag);
    }
}
