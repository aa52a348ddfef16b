//! Coupled models: components, the three kinds of coupling, and `select`.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use crate::port::Direction;
use crate::{Atomic, Port, Ports};

/// A model made of other models, atomic ones of the type `A` and coupled ones.
///
/// Each method checks its arguments, so a coupled model is well-formed at all times.
#[derive(Debug)]
pub struct Coupled<A> {
    pub(crate) name: SmolStr,
    pub(crate) ports: Ports,
    pub(crate) components: IndexMap<SmolStr, Component<A>, FxBuildHasher>,
    pub(crate) couplings: IndexSet<(End, End), FxBuildHasher>,
    /// The components that `select` prefers, best first. The others follow in the order added.
    pub(crate) preferred: IndexSet<usize, FxBuildHasher>,
}

#[derive(Debug)]
pub(crate) enum Component<A> {
    Atomic(A, Ports),
    Coupled(Box<Coupled<A>>),
}

impl<A> Component<A> {
    pub(crate) fn ports(&self) -> &Ports {
        match self {
            Self::Atomic(_, ports) => ports,
            Self::Coupled(coupled) => &coupled.ports,
        }
    }
}

/// One end of a coupling: a port of a component, or else of the coupled model itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub(crate) component: Option<u32>,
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
            ports,
            components: IndexMap::default(),
            couplings: IndexSet::default(),
            preferred: IndexSet::default(),
        }
    }

    /// Adds an atomic component.
    pub fn add<S>(&mut self, name: &str, model: A) -> Result<(), CouplingError>
    where
        A: Atomic<S>,
    {
        let ports = model.ports();
        self.insert(name.into(), Component::Atomic(model, ports))
    }

    /// Adds a coupled component, under its own name.
    pub fn add_coupled(&mut self, model: Self) -> Result<(), CouplingError> {
        self.insert(model.name.clone(), Component::Coupled(Box::new(model)))
    }

    /// External input coupling: from this model's input port to a `(component, input port)`.
    pub fn couple_input(&mut self, from: &str, to: (&str, &str)) -> Result<(), CouplingError> {
        let ends = (self.own_end(from, Direction::Input)?, self.end(to, Direction::Input)?);
        self.connect(ends, (&self.name.clone(), from), to)
    }

    /// Internal coupling: from a `(component, output port)` to another's input port.
    pub fn couple(&mut self, from: (&str, &str), to: (&str, &str)) -> Result<(), CouplingError> {
        let ends = (self.end(from, Direction::Output)?, self.end(to, Direction::Input)?);
        if from.0 == to.0 {
            return Err(self.refuse(format!("`{}` cannot be coupled to itself", from.0)));
        }
        self.connect(ends, from, to)
    }

    /// External output coupling: from a `(component, output port)` to this model's output port.
    pub fn couple_output(&mut self, from: (&str, &str), to: &str) -> Result<(), CouplingError> {
        let ends = (self.end(from, Direction::Output)?, self.own_end(to, Direction::Output)?);
        self.connect(ends, from, (&self.name.clone(), to))
    }

    /// Defines `select`: of the components that are due at once, the earliest in `order` goes
    /// first. Components that it leaves out follow in the order in which they were added.
    pub fn select<'a>(
        &mut self,
        order: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), CouplingError> {
        let mut preferred = IndexSet::default();
        for name in order {
            if !preferred.insert(self.position(name)?) {
                return Err(self.refuse(format!("select names `{name}` twice")));
            }
        }
        self.preferred = preferred;
        Ok(())
    }

    fn insert(&mut self, name: SmolStr, component: Component<A>) -> Result<(), CouplingError> {
        if self.components.contains_key(&name) {
            return Err(self.refuse(format!("there already is a component `{name}`")));
        }
        self.components.insert(name, component);
        Ok(())
    }

    fn connect(
        &mut self,
        ends: (End, End),
        from: (&str, &str),
        to: (&str, &str),
    ) -> Result<(), CouplingError> {
        if self.couplings.insert(ends) {
            return Ok(());
        }
        Err(self
            .refuse(format!("`{}.{}` is already coupled to `{}.{}`", from.0, from.1, to.0, to.1)))
    }

    fn position(&self, name: &str) -> Result<usize, CouplingError> {
        let position = self.components.get_index_of(name);
        position.ok_or_else(|| self.refuse(format!("there is no component `{name}`")))
    }

    fn end(&self, (name, port): (&str, &str), direction: Direction) -> Result<End, CouplingError> {
        let position = self.position(name)?;
        let port = self.port(name, self.components[position].ports(), port, direction)?;
        Ok(End { component: Some(position as u32), port })
    }

    fn own_end(&self, port: &str, direction: Direction) -> Result<End, CouplingError> {
        Ok(End { component: None, port: self.port(&self.name, &self.ports, port, direction)? })
    }

    fn port(
        &self,
        owner: &str,
        ports: &Ports,
        name: &str,
        direction: Direction,
    ) -> Result<Port, CouplingError> {
        ports.find(direction, name).ok_or_else(|| {
            let side = if direction == Direction::Input { "input" } else { "output" };
            let known: Vec<String> =
                ports.names(direction).map(|name| format!("`{name}`")).collect();
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            self.refuse(format!("`{owner}` has no {side} port `{name}`; it has {known}"))
        })
    }

    fn refuse(&self, reason: String) -> CouplingError {
        CouplingError { model: self.name.clone(), reason }
    }
}
