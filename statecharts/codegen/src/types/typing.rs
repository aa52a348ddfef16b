//! What all the code of a chart with data shares, and what is noted as it is written.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use harelay_model::subset::Outside;
use harelay_model::types::{Base, OTHER_EVENT, Type, Types};
use smol_str::SmolStr;

use super::shapes::Shapes;
use crate::names::{Case, identifiers};

pub(crate) struct Typing<'c> {
    pub(crate) types: Types<'c>,
    pub(crate) shapes: Shapes,
    /// The field of `Data` for each variable.
    pub(crate) fields: Vec<String>,
    /// Whether the code that is being written can fail.
    pub(crate) can_throw: Cell<bool>,
    /// How many blocks and conditions can raise `error.execution`.
    pub(crate) failures: Cell<usize>,
    /// The variants of `Built`.
    pub(crate) built: RefCell<Vec<Built>>,
    /// The events of which an object is used as a whole, so that any further field would count.
    pub(crate) used_whole: RefCell<BTreeSet<SmolStr>>,
    pub(crate) refusals: RefCell<Vec<Outside>>,
}

/// A string that is joined, or an array or an object, as the values that it is made of.
#[derive(Default, PartialEq)]
pub(crate) struct Built {
    /// The Rust types of the values.
    pub(crate) parts: Vec<String>,
    /// The statements that write it, given the values as `part_0` and so on.
    pub(crate) writes: String,
    pub(crate) is_json: bool,
}

impl<'c> Typing<'c> {
    pub(crate) fn new(types: Types<'c>) -> Self {
        let variables = types.chart.subset.variables.all();
        let names = || variables.iter().map(|variable| variable.name.as_str());
        let mut owners: Vec<(&str, &Type)> = names().zip(&types.variables).collect();
        for (name, event) in &types.events {
            match &event.data {
                Type { base: Base::Record(fields), blank: None } => {
                    owners.extend(fields.iter().map(|(name, field)| (name.as_str(), field)));
                }
                bare => owners.push((if name == OTHER_EVENT { "other" } else { name }, bare)),
            }
        }
        for (name, function) in &types.functions {
            owners.extend(
                function
                    .parameters
                    .iter()
                    .chain([&function.result])
                    .map(|own| (name.as_str(), own)),
            );
        }
        let mut shapes = Shapes::default();
        for (owner, of) in &owners {
            shapes.declare(owner, of);
        }
        for (owner, of) in &owners {
            shapes.name_structs(owner, of);
        }
        Self {
            fields: identifiers(names(), Case::Member, &[]),
            types,
            shapes,
            can_throw: Cell::default(),
            failures: Cell::default(),
            built: RefCell::default(),
            used_whole: RefCell::default(),
            refusals: RefCell::default(),
        }
    }

    pub(crate) fn rust_type(&self, of: &Type) -> String {
        self.shapes.rust_type(of)
    }

    /// Whether the code that has been written, or an input that does not fit, can raise `error.execution`.
    pub(crate) fn can_fail(&self) -> bool {
        self.failures.get() > 0 || self.types.events.values().any(|event| event.input.is_some())
    }

    /// What `write` gives, and whether that code can fail.
    pub(crate) fn watching<T>(&self, write: impl FnOnce() -> T) -> (T, bool) {
        let around = self.can_throw.replace(false);
        (write(), self.can_throw.replace(around))
    }
}
