//! Ports: named when models are coupled, numbered when messages travel.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

/// A port, by its position among the model's inputs or among its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port(pub u32);

impl Port {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names of a model's input and output ports. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Ports(Arc<[Names; 2]>);

type Names = IndexSet<SmolStr, FxBuildHasher>;

/// Which way messages pass through a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl Ports {
    /// Declares ports, which are numbered from zero on each side. A repeated name is one port.
    pub fn new<N: AsRef<str>>(
        inputs: impl IntoIterator<Item = N>,
        outputs: impl IntoIterator<Item = N>,
    ) -> Self {
        Self(Arc::new([
            inputs.into_iter().map(SmolStr::new).collect(),
            outputs.into_iter().map(SmolStr::new).collect(),
        ]))
    }

    /// The input port of that name.
    pub fn input(&self, name: &str) -> Option<Port> {
        self.find(Direction::Input, name)
    }

    /// The output port of that name.
    pub fn output(&self, name: &str) -> Option<Port> {
        self.find(Direction::Output, name)
    }

    pub(crate) fn find(&self, direction: Direction, name: &str) -> Option<Port> {
        self.0[direction as usize].get_index_of(name).map(|index| Port(index as u32))
    }

    pub(crate) fn names(&self, direction: Direction) -> impl ExactSizeIterator<Item = &str> {
        self.0[direction as usize].iter().map(SmolStr::as_str)
    }

    pub(crate) fn count(&self, direction: Direction) -> u32 {
        self.names(direction).len() as u32
    }
}
