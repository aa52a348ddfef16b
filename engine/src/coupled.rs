//! Coupled models: components, the three kinds of coupling, and `select`.

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

use crate::atomic::{Atomic, ParallelAtomic};
use crate::key::{ComponentId, Key};
use crate::port::{Direction, Port, Ports};

/// A model made of other models, atomic ones of the type `A` and coupled ones.
///
/// Each method checks its arguments, so a coupled model is well-formed at all times. Components
/// and ports are given by name, or by any other [`Key`].
#[derive(Debug)]
pub struct Coupled<A> {
    pub(crate) name: SmolStr,
    pub(crate) ports: Ports,
    pub(crate) components: IndexMap<SmolStr, Component<A>, FxBuildHasher>,
    pub(crate) couplings: Vec<(End, End)>,
    /// The components that `select` prefers, best first. The others follow in the order added.
    pub(crate) preferred: Vec<ComponentId>,
    /// To find a coupling that is made twice: the first receiver of each port that sends (the
    /// model's inputs, then the components' outputs), and all further couplings.
    first_receivers: Vec<Option<End>>,
    further_couplings: FxHashSet<(End, End)>,
}

#[derive(Debug)]
pub(crate) struct Component<A> {
    /// `None` once flattening has taken the model.
    pub(crate) model: Option<ComponentModel<A>>,
    pub(crate) ports: Ports,
    /// Where the component's output ports begin in `first_receivers`.
    first_output: usize,
}

#[derive(Debug)]
pub(crate) enum ComponentModel<A> {
    Atomic(A),
    Coupled(Box<Coupled<A>>),
}

/// An end of a coupling: a port of a component, or else of the coupled model itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub(crate) component: Option<ComponentId>,
    pub(crate) port: Port,
}

/// Why a component, a coupling or a `select` order was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in the coupled model `{model}`: {reason}")]
pub struct CouplingError {
    model: SmolStr,
    reason: String,
}

impl<A> Coupled<A> {
    /// A coupled model with no components yet.
    pub fn new(name: &str, ports: Ports) -> Self {
        Self {
            name: name.into(),
            components: IndexMap::default(),
            couplings: Vec::new(),
            preferred: Vec::new(),
            first_receivers: vec![None; ports.count(Direction::Input) as usize],
            further_couplings: FxHashSet::default(),
            ports,
        }
    }

    /// Makes room for `components` more components.
    pub fn reserve(&mut self, components: usize) {
        self.components.reserve_exact(components);
    }

    /// Adds an atomic component.
    ///
    /// # Errors
    ///
    /// Fails if there already is a component of that name.
    pub fn add<S>(&mut self, name: &str, model: A) -> Result<ComponentId, CouplingError>
    where
        A: Atomic<S>,
    {
        self.insert(name.into(), model.ports(), ComponentModel::Atomic(model))
    }

    /// Adds an atomic model of Parallel DEVS.
    ///
    /// # Errors
    ///
    /// Fails if there already is a component of that name.
    pub fn add_parallel(&mut self, name: &str, model: A) -> Result<ComponentId, CouplingError>
    where
        A: ParallelAtomic,
    {
        self.insert(name.into(), model.ports(), ComponentModel::Atomic(model))
    }

    /// Adds a coupled component, under its own name.
    ///
    /// # Errors
    ///
    /// Fails if there already is a component of that name.
    pub fn add_coupled(&mut self, model: Self) -> Result<ComponentId, CouplingError> {
        self.insert(
            model.name.clone(),
            model.ports.clone(),
            ComponentModel::Coupled(Box::new(model)),
        )
    }

    /// External input coupling: from this model's input port to a `(component, input port)`.
    ///
    /// # Errors
    ///
    /// Fails if the component or a port does not exist, or if the coupling has been made before.
    pub fn couple_input<'a>(
        &mut self,
        from: impl Into<Key<'a, Port>>,
        to: (impl Into<Key<'a, ComponentId>>, impl Into<Key<'a, Port>>),
    ) -> Result<(), CouplingError> {
        let receiver = self.find(to.0.into())?;
        self.connect((None, from.into()), (Some(receiver), to.1.into()))
    }

    /// Internal coupling: from a `(component, output port)` to another's input port.
    ///
    /// # Errors
    ///
    /// Fails if a component or a port does not exist, if both ends are on one component, or if the
    /// coupling has been made before.
    pub fn couple<'a>(
        &mut self,
        from: (impl Into<Key<'a, ComponentId>>, impl Into<Key<'a, Port>>),
        to: (impl Into<Key<'a, ComponentId>>, impl Into<Key<'a, Port>>),
    ) -> Result<(), CouplingError> {
        let (sender, receiver) = (self.find(from.0.into())?, self.find(to.0.into())?);
        if sender == receiver {
            return Err(self
                .refuse(format!("`{}` cannot be coupled to itself", self.owner(Some(sender)).0)));
        }
        self.connect((Some(sender), from.1.into()), (Some(receiver), to.1.into()))
    }

    /// External output coupling: from a `(component, output port)` to this model's output port.
    ///
    /// # Errors
    ///
    /// Fails if the component or a port does not exist, or if the coupling has been made before.
    pub fn couple_output<'a>(
        &mut self,
        from: (impl Into<Key<'a, ComponentId>>, impl Into<Key<'a, Port>>),
        to: impl Into<Key<'a, Port>>,
    ) -> Result<(), CouplingError> {
        let sender = self.find(from.0.into())?;
        self.connect((Some(sender), from.1.into()), (None, to.into()))
    }

    /// Defines `select`: of the components that are due at once, the earliest in `order` goes
    /// first. Components that it leaves out follow in the order in which they were added.
    ///
    /// # Errors
    ///
    /// Fails if `order` names a component that does not exist, or names one twice.
    pub fn select<'a>(
        &mut self,
        order: impl IntoIterator<Item: Into<Key<'a, ComponentId>>>,
    ) -> Result<(), CouplingError> {
        let mut is_named = vec![false; self.components.len()];
        let mut preferred: Vec<ComponentId> = Vec::new();
        for key in order {
            let id = self.find(key.into())?;
            if std::mem::replace(&mut is_named[id.0 as usize], true) {
                let (name, _) = self.owner(Some(id));
                return Err(self.refuse(format!("select names `{name}` twice")));
            }
            preferred.push(id);
        }
        self.preferred = preferred;
        Ok(())
    }

    fn insert(
        &mut self,
        name: SmolStr,
        ports: Ports,
        model: ComponentModel<A>,
    ) -> Result<ComponentId, CouplingError> {
        let (id, first_output) =
            (ComponentId(self.components.len() as u32), self.first_receivers.len());
        let Entry::Vacant(entry) = self.components.entry(name.clone()) else {
            return Err(self.refuse(format!("there already is a component `{name}`")));
        };
        self.first_receivers.resize(first_output + ports.count(Direction::Output) as usize, None);
        entry.insert(Component { model: Some(model), ports, first_output });
        Ok(id)
    }

    fn connect(
        &mut self,
        from: (Option<ComponentId>, Key<'_, Port>),
        to: (Option<ComponentId>, Key<'_, Port>),
    ) -> Result<(), CouplingError> {
        let from_side = if from.0.is_some() { Direction::Output } else { Direction::Input };
        let to_side = if to.0.is_some() { Direction::Input } else { Direction::Output };
        let (from, to) = (self.end(from, from_side)?, self.end(to, to_side)?);
        let first_port = from.component.map_or(0, |id| self.components[id.0 as usize].first_output);
        let first = &mut self.first_receivers[first_port + from.port.index()];
        let is_new = match *first {
            Some(first) => first != to && self.further_couplings.insert((from, to)),
            None => {
                *first = Some(to);
                true
            }
        };
        if !is_new {
            let [from, to] = [(from, from_side), (to, to_side)].map(|(end, side)| {
                let (owner, ports) = self.owner(end.component);
                format!("{owner}.{}", ports.name(side, end.port))
            });
            return Err(self.refuse(format!("`{from}` is already coupled to `{to}`")));
        }
        self.couplings.push((from, to));
        Ok(())
    }

    fn find(&self, key: Key<'_, ComponentId>) -> Result<ComponentId, CouplingError> {
        match key {
            Key::Id(id) if (id.0 as usize) < self.components.len() => Ok(id),
            Key::Id(id) => Err(self.refuse(format!("there is no component number {}", id.0))),
            Key::Name(name) => match self.components.get_index_of(name) {
                Some(index) => Ok(ComponentId(index as u32)),
                None => Err(self.refuse(format!("there is no component `{name}`"))),
            },
        }
    }

    #[inline]
    fn end(
        &self,
        (component, key): (Option<ComponentId>, Key<'_, Port>),
        side: Direction,
    ) -> Result<End, CouplingError> {
        let (_, ports) = self.owner(component);
        let name = match key {
            Key::Id(port) if port.0 < ports.count(side) => return Ok(End { component, port }),
            Key::Id(port) => &port.0.to_string(),
            Key::Name(name) => match ports.find(side, name) {
                Some(port) => return Ok(End { component, port }),
                None => name,
            },
        };
        Err(self.no_such_port(component, side, name))
    }

    #[cold]
    fn no_such_port(
        &self,
        component: Option<ComponentId>,
        side: Direction,
        name: &str,
    ) -> CouplingError {
        let (owner, ports) = self.owner(component);
        let known: Vec<String> = (0..ports.count(side))
            .map(|port| format!("`{}`", ports.name(side, Port(port))))
            .collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        let side = if side == Direction::Input { "input" } else { "output" };
        self.refuse(format!("`{owner}` has no {side} port `{name}`; it has {known}"))
    }

    /// The name and the ports of a component, or else of this model.
    fn owner(&self, component: Option<ComponentId>) -> (&str, &Ports) {
        match component.and_then(|id| self.components.get_index(id.0 as usize)) {
            Some((name, component)) => (name, &component.ports),
            None => (&self.name, &self.ports),
        }
    }

    fn refuse(&self, reason: String) -> CouplingError {
        CouplingError { model: self.name.clone(), reason }
    }
}
