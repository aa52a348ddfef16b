//! How a coupling refers to a component or to a port.

use crate::port::Port;

/// The id of a component, as [`Coupled::add`](crate::Coupled::add) gives it. An id means nothing in
/// any other coupled model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComponentId(pub(crate) u32);

/// A name, or else a [`ComponentId`] or a [`Port`], which in a large model is quicker to find.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Key<'a, Id> {
    /// The name of the component or the port.
    Name(&'a str),
    /// The number of the component or the port.
    Id(Id),
}

impl<'a, Id, Name: AsRef<str> + ?Sized> From<&'a Name> for Key<'a, Id> {
    fn from(name: &'a Name) -> Self {
        Self::Name(name.as_ref())
    }
}

impl From<ComponentId> for Key<'_, ComponentId> {
    fn from(id: ComponentId) -> Self {
        Self::Id(id)
    }
}

impl From<Port> for Key<'_, Port> {
    fn from(port: Port) -> Self {
        Self::Id(port)
    }
}
