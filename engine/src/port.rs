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
pub struct Ports([Side; 2]);

#[derive(Clone, Debug)]
enum Side {
    Named(Arc<IndexSet<SmolStr, FxBuildHasher>>),
    Numbered(u32),
}

impl Default for Side {
    fn default() -> Self {
        Self::Numbered(0)
    }
}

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
        Self([
            Side::Named(Arc::new(inputs.into_iter().map(SmolStr::new).collect())),
            Side::Named(Arc::new(outputs.into_iter().map(SmolStr::new).collect())),
        ])
    }

    /// Declares a number of ports on each side, whose names are their numbers.
    pub fn numbered(inputs: u32, outputs: u32) -> Self {
        Self([inputs, outputs].map(Side::Numbered))
    }

    /// The input port of that name.
    pub fn input(&self, name: &str) -> Option<Port> {
        self.find(Direction::Input, name)
    }

    /// The output port of that name.
    pub fn output(&self, name: &str) -> Option<Port> {
        self.find(Direction::Output, name)
    }

    /// The names of the input ports, in the order of their numbers.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = String> {
        self.names(Direction::Input)
    }

    /// The names of the output ports, in the order of their numbers.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = String> {
        self.names(Direction::Output)
    }

    fn names(&self, direction: Direction) -> impl ExactSizeIterator<Item = String> {
        (0..self.count(direction)).map(move |port| self.name(direction, Port(port)))
    }

    pub(crate) fn find(&self, direction: Direction, name: &str) -> Option<Port> {
        match &self.0[direction as usize] {
            Side::Named(names) => names.get_index_of(name).map(|index| Port(index as u32)),
            Side::Numbered(count) => name.parse().ok().filter(|number| number < count).map(Port),
        }
    }

    /// The name of a port, or its number if it has no name.
    pub(crate) fn name(&self, direction: Direction, port: Port) -> String {
        let name = match &self.0[direction as usize] {
            Side::Named(names) => names.get_index(port.index()),
            Side::Numbered(_) => None,
        };
        name.map_or_else(|| port.0.to_string(), SmolStr::to_string)
    }

    pub(crate) fn count(&self, direction: Direction) -> u32 {
        match &self.0[direction as usize] {
            Side::Named(names) => names.len() as u32,
            Side::Numbered(count) => *count,
        }
    }
}
