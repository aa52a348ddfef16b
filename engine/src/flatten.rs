//! Flattening: follows every chain of couplings once, so that nesting costs nothing per message.
//!
//! Each port of each model, atomic or coupled, is a *junction*, and each coupling a link between
//! two of them. A route is the list of junctions at which the links from a sending port end.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use crate::coupled::{Component, ComponentModel, Coupled, End};
use crate::network::{Member, ModelId, Name, Network, Receiver, Route, Span, Wiring};
use crate::port::{Direction, Port, Ports};
use crate::slot::Slot;

type Junction = u32;

/// The junctions of one model's ports.
#[derive(Clone, Copy)]
struct Junctions {
    inputs: Span,
    outputs: Span,
}

#[derive(Default)]
struct Graph {
    junctions: Vec<Node>,
    links: Vec<Link>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// Who takes the messages that reach the junction, if they go no further.
    receiver: Option<Receiver>,
    /// The last link that was made from the junction.
    last_link: Option<u32>,
}

struct Link {
    to: Junction,
    /// The link that was made before this one from the same junction.
    previous: Option<u32>,
}

/// A coupled model whose components are being visited.
struct Open<A> {
    name: usize,
    components: IndexMap<SmolStr, Component<A>, FxBuildHasher>,
    junctions: Vec<Junctions>,
    /// The positions of the components in `select` order, where some may come twice.
    order: std::vec::IntoIter<usize>,
}

impl<A> Coupled<A> {
    /// Resolves the hierarchy into one routing table, and every `select` into one ranking.
    pub fn flatten(self) -> Network<A> {
        let mut graph = Graph::default();
        let mut wiring = Wiring { ports: self.ports.clone(), ..Wiring::default() };
        let mut members: Vec<Member<A>> = Vec::with_capacity(self.components.len());

        let top = graph.add(&self.ports);
        graph.end_at(top.outputs, ModelId::OUTSIDE);
        wiring.names.push(Name { text: self.name.clone(), parent: None });
        let mut open = vec![graph.open(self, top, 0)];
        while let Some(parent) = open.last_mut() {
            let Some(position) = parent.order.next() else {
                open.pop();
                continue;
            };
            let Some((text, component)) = parent.components.get_index_mut(position) else {
                continue;
            };
            let Some(model) = component.model.take() else { continue };
            let (name, junctions) = (wiring.names.len(), parent.junctions[position]);
            wiring.names.push(Name { text: text.clone(), parent: Some(parent.name) });
            match model {
                ComponentModel::Coupled(coupled) => {
                    open.push(graph.open(*coupled, junctions, name))
                }
                ComponentModel::Atomic(model) => {
                    graph.end_at(junctions.inputs, ModelId(members.len() as u32));
                    members.push(Member { model, slot: Slot::PASSIVE, outputs: junctions.outputs });
                    wiring.name_of_model.push(name);
                }
            }
        }

        // Until here, `outputs` were junctions; now they become routes.
        let mut pending: Vec<Junction> = Vec::new();
        for ports in members.iter_mut().map(|member| &mut member.outputs) {
            *ports = graph.trace(*ports, &mut wiring, &mut pending);
        }
        wiring.inputs = graph.trace(top.inputs, &mut wiring, &mut pending);
        Network { members, wiring: Arc::new(wiring) }
    }
}

impl Graph {
    fn add(&mut self, ports: &Ports) -> Junctions {
        let [inputs, outputs] = [Direction::Input, Direction::Output].map(|direction| {
            let start = self.junctions.len() as u32;
            let end = start + ports.count(direction);
            self.junctions.resize(end as usize, Node::default());
            Span { start, end }
        });
        Junctions { inputs, outputs }
    }

    fn end_at(&mut self, ports: Span, model: ModelId) {
        for junction in ports.start..ports.end {
            let port = Port(junction - ports.start);
            self.junctions[junction as usize].receiver = Some(Receiver { model, port });
        }
    }

    /// Adds the junctions of a coupled model's components, and its couplings as links.
    fn open<A>(&mut self, coupled: Coupled<A>, own: Junctions, name: usize) -> Open<A> {
        let junctions: Vec<Junctions> =
            coupled.components.values().map(|component| self.add(&component.ports)).collect();
        let of = |end: End| end.component.map(|component| junctions[component.0 as usize]);
        self.links.reserve(coupled.couplings.len());
        for (from, to) in coupled.couplings {
            let from =
                of(from).map_or(own.inputs, |component| component.outputs).start + from.port.0;
            let to = of(to).map_or(own.outputs, |component| component.inputs).start + to.port.0;
            let previous = self.junctions[from as usize].last_link.replace(self.links.len() as u32);
            self.links.push(Link { to, previous });
        }
        let order: Vec<usize> =
            coupled.preferred.iter().map(|id| id.0 as usize).chain(0..junctions.len()).collect();
        Open { name, components: coupled.components, junctions, order: order.into_iter() }
    }

    /// Writes a route for each of `ports`, and says where they lie.
    fn trace(&self, ports: Span, wiring: &mut Wiring, pending: &mut Vec<Junction>) -> Span {
        let first_route = wiring.routes.len() as u32;
        for port in ports.start..ports.end {
            let start = wiring.receivers.len() as u32;
            pending.push(port);
            while let Some(junction) = pending.pop() {
                let Node { receiver, last_link } = self.junctions[junction as usize];
                if let Some(receiver) = receiver {
                    wiring.receivers.push(receiver);
                }
                let mut next = last_link;
                while let Some(index) = next {
                    let Link { to, previous } = self.links[index as usize];
                    pending.push(to);
                    next = previous;
                }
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
