//! A flattened coupled model: its atomic models in `select` order, and one routing table.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Port, Ports};

/// An atomic model of a network. The lower id is the one that `select` prefers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModelId(pub(crate) u32);

impl ModelId {
    /// Not a model: the network's own ports, as the end of a route. It ranks after every model.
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
    pub(crate) models: Vec<A>,
    pub(crate) wiring: Arc<Wiring>,
}

impl<A> Network<A> {
    /// The atomic models, in `select` order.
    pub fn models(&self) -> &[A] {
        &self.models
    }

    /// The atomic model with a path such as `line.first`.
    pub fn find(&self, path: &str) -> Option<ModelId> {
        (0..self.models.len() as u32).map(ModelId).find(|model| self.path(*model) == path)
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
    /// For each model, where its output ports lie in `routes`.
    pub(crate) outputs: Vec<Span>,
    /// Where the network's own input ports lie in `routes`.
    pub(crate) inputs: Span,
    /// For each port that sends, where its receivers lie in `receivers`.
    pub(crate) routes: Vec<Span>,
    pub(crate) receivers: Vec<Receiver>,
    pub(crate) names: Vec<Name>,
    pub(crate) name_of_model: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Receiver {
    pub(crate) model: ModelId,
    pub(crate) port: Port,
}

#[derive(Debug)]
pub(crate) struct Name {
    pub(crate) text: SmolStr,
    pub(crate) parent: Option<usize>,
}

impl Wiring {
    /// Who receives what is sent from one of `ports`; `None` if there is no such port.
    #[inline]
    pub(crate) fn route(&self, ports: Span, port: Port) -> Option<&[Receiver]> {
        if port.0 >= ports.end - ports.start {
            return None;
        }
        let route = self.routes[ports.start as usize + port.index()];
        Some(&self.receivers[route.start as usize..route.end as usize])
    }
}
