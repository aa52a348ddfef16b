//! A flattened coupled model: its atomic models in `select` order, and one routing table.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::port::{Port, Ports};
use crate::slot::Slot;

/// An atomic model of a network. The lower id is the one that `select` prefers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModelId(pub(crate) u32);

impl ModelId {
    /// Not a model: the network's own ports, as the end of a route. Ranks after every model.
    pub(crate) const OUTSIDE: Self = Self(u32::MAX);

    /// The position of the model in [`Network::models`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A coupled model that is ready to simulate; see [`Coupled::flatten`](crate::Coupled::flatten).
///
/// A clone has models of its own and shares the routing table.
#[derive(Clone, Debug)]
pub struct Network<A> {
    pub(crate) members: Vec<Member<A>>,
    pub(crate) wiring: Arc<Wiring>,
}

/// An atomic model, with what a step needs to know of it.
#[derive(Clone, Debug)]
pub(crate) struct Member<A> {
    pub(crate) model: A,
    pub(crate) slot: Slot,
    /// Where the model's output ports lie among the routes.
    pub(crate) outputs: Span,
}

impl<A> Network<A> {
    /// The atomic models, in `select` order.
    pub fn models(&self) -> impl ExactSizeIterator<Item = &A> {
        self.members.iter().map(|member| &member.model)
    }

    /// The ids of the models, in `select` order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ModelId> + use<A> {
        (0..self.members.len() as u32).map(ModelId)
    }

    /// The models, to put them into other states before a simulator takes them.
    pub fn models_mut(&mut self) -> impl ExactSizeIterator<Item = &mut A> {
        self.members.iter_mut().map(|member| &mut member.model)
    }

    /// The atomic model with this id; `None` if the id is from a larger network.
    pub fn model(&self, id: ModelId) -> Option<&A> {
        self.members.get(id.index()).map(|member| &member.model)
    }

    /// The atomic model with a path such as `line.first`.
    pub fn find(&self, path: &str) -> Option<ModelId> {
        self.ids().find(|model| self.path(*model) == path)
    }

    /// The names from the top down to a model, joined by dots.
    pub fn path(&self, model: ModelId) -> String {
        let names = &self.wiring.names;
        let own = self.wiring.name_of_model.get(model.index()).copied();
        let mut path: Vec<&str> = std::iter::successors(own, |name| names[*name].parent)
            .map(|name| names[name].text.as_str())
            .collect();
        path.reverse();
        path.join(".")
    }
}

/// The part of a network that never changes.
#[derive(Debug, Default)]
pub(crate) struct Wiring {
    pub(crate) ports: Ports,

    /// Where the network's own input ports lie in `routes`.
    pub(crate) inputs: Span,
    /// A route for each port that sends.
    pub(crate) routes: Vec<Route>,
    pub(crate) receivers: Vec<Receiver>,
    pub(crate) names: Vec<Name>,
    pub(crate) name_of_model: Vec<usize>,
}

impl Wiring {
    /// Where the messages of a port go, if it is one of `ports`.
    #[inline]
    pub(crate) fn receivers_of(&self, ports: Span, port: Port) -> Option<&[Receiver]> {
        let Route { all, .. } = ports.pick(&self.routes, port)?;
        Some(&self.receivers[all.start as usize..all.end as usize])
    }
}

/// A range of indexes, half the size of a `Range<usize>`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The route of a port, if it is one of those in this span.
    #[inline]
    pub(crate) fn pick(self, routes: &[Route], port: Port) -> Option<&Route> {
        let index = self.start as usize + port.index();
        if index < self.end as usize { routes.get(index) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Receiver {
    pub(crate) model: ModelId,
    pub(crate) port: Port,
}

impl Receiver {
    pub(crate) const NOBODY: Self = Self { model: ModelId::OUTSIDE, port: Port(0) };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    /// Where the route's receivers lie among those of all routes.
    pub(crate) all: Span,
    /// The receiver of a route that has exactly one, repeated to save a look-up; else `NOBODY`.
    pub(crate) only: Receiver,
}

#[derive(Debug)]
pub(crate) struct Name {
    pub(crate) text: SmolStr,
    pub(crate) parent: Option<usize>,
}
