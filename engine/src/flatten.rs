//! Flattening: follows every chain of couplings once, so that nesting costs nothing per message.
//!
//! Each port of each model, atomic or coupled, is a *junction*, and each coupling a link between
//! two of them. A route is the list of junctions at which the links from a sending port end.

use std::sync::Arc;

use crate::coupled::{Component, End};
use crate::network::{Member, Name, Receiver, Route, Span, Wiring};
use crate::port::Direction;
use crate::schedule::Slot;
use crate::{Coupled, ModelId, Network, Port, Ports};

type Junction = u32;

/// The junctions of one model's ports.
#[derive(Clone, Copy)]
struct Junctions {
    inputs: Span,
    outputs: Span,
}

#[derive(Default)]
struct Graph {
    /// For each junction, who takes the messages that reach it, if they go no further.
    receivers: Vec<Option<Receiver>>,
    links: Vec<(Junction, Junction)>,
}

impl<A> Coupled<A> {
    /// Resolves the hierarchy into one routing table, and every `select` into one ranking.
    pub fn flatten(self) -> Network<A> {
        let mut graph = Graph::default();
        let mut wiring = Wiring { ports: self.ports.clone(), ..Wiring::default() };
        let mut models: Vec<(A, Span)> = Vec::new();

        let top = graph.add(&self.ports);
        graph.end_at(top.outputs, ModelId::OUTSIDE);
        let name = Name { text: self.name.clone(), parent: None };
        let mut pending = vec![(name, Component::Coupled(Box::new(self)), top)];
        while let Some((name, component, junctions)) = pending.pop() {
            let own_name = wiring.names.len();
            wiring.names.push(name);
            match component {
                Component::Atomic(model, _) => {
                    graph.end_at(junctions.inputs, ModelId(models.len() as u32));
                    models.push((model, junctions.outputs));
                    wiring.name_of_model.push(own_name);
                }
                Component::Coupled(coupled) => {
                    let inner = graph.link(&coupled, junctions);
                    let Coupled { components, preferred, .. } = *coupled;
                    let mut ranked: Vec<_> =
                        components.into_iter().zip(inner).enumerate().collect();
                    ranked.sort_by_key(|(at, _)| preferred.get_index_of(at).unwrap_or(usize::MAX));
                    pending.extend(ranked.into_iter().rev().map(
                        |(_, ((text, model), junctions))| {
                            (Name { text, parent: Some(own_name) }, model, junctions)
                        },
                    ));
                }
            }
        }

        graph.links.sort_by_key(|(from, _)| *from);
        wiring.inputs = graph.trace(top.inputs, &mut wiring);
        let members = models.into_iter().map(|(model, ports)| Member {
            model,
            slot: Slot::PASSIVE,
            outputs: graph.trace(ports, &mut wiring),
        });
        Network { members: members.collect(), wiring: Arc::new(wiring) }
    }
}

impl Graph {
    fn add(&mut self, ports: &Ports) -> Junctions {
        let [inputs, outputs] = [Direction::Input, Direction::Output].map(|direction| {
            let start = self.receivers.len() as u32;
            let end = start + ports.count(direction);
            self.receivers.resize(end as usize, None);
            Span { start, end }
        });
        Junctions { inputs, outputs }
    }

    fn end_at(&mut self, ports: Span, model: ModelId) {
        for junction in ports.start..ports.end {
            let port = Port(junction - ports.start);
            self.receivers[junction as usize] = Some(Receiver { model, port });
        }
    }

    /// Adds the components' junctions, which it returns, and the couplings as links.
    fn link<A>(&mut self, coupled: &Coupled<A>, own: Junctions) -> Vec<Junctions> {
        let inner: Vec<Junctions> =
            coupled.components.values().map(|component| self.add(component.ports())).collect();
        let of = |end: &End| end.component.map(|component| inner[component as usize]);
        self.links.extend(coupled.couplings.iter().map(|(from, to)| {
            let senders = of(from).map_or(own.inputs, |component| component.outputs);
            let receivers = of(to).map_or(own.outputs, |component| component.inputs);
            (senders.start + from.port.0, receivers.start + to.port.0)
        }));
        inner
    }

    /// Writes a route for each of `ports`, and says where they lie.
    fn trace(&self, ports: Span, wiring: &mut Wiring) -> Span {
        let first_route = wiring.routes.len() as u32;
        let mut pending: Vec<Junction> = Vec::new();
        for port in ports.start..ports.end {
            let start = wiring.receivers.len() as u32;
            pending.push(port);
            while let Some(junction) = pending.pop() {
                wiring.receivers.extend(self.receivers[junction as usize]);
                let links = &self.links[self.links.partition_point(|(from, _)| *from < junction)..];
                let count = links.iter().take_while(|(from, _)| *from == junction).count();
                pending.extend(links[..count].iter().rev().map(|(_, to)| *to));
            }
            let only = if let [only] = wiring.receivers[start as usize..] {
                only
            } else {
                Receiver::NOBODY
            };
            wiring
                .routes
                .push(Route { all: Span { start, end: wiring.receivers.len() as u32 }, only });
        }
        Span { start: first_route, end: wiring.routes.len() as u32 }
    }
}
