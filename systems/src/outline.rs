//! A system in the words of a diagram. It is for Harelay's own crates, and not part of the public API.

#![allow(missing_docs)]

use harelay_engine::Ports;
use harelay_statecharts::{LoadError, Place};

use crate::System;

#[derive(Debug, Default)]
pub struct Outline {
    /// Each comes before those inside it. The first is the system, whose path is empty.
    pub components: Vec<ComponentOutline>,
    /// The ports of the system and of each copy of a template.
    pub boundaries: Vec<(PortOutline, Place)>,
    pub couplings: Vec<(PortOutline, PortOutline, Place)>,
}

#[derive(Debug)]
pub struct ComponentOutline {
    pub path: String,
    pub name: String,
    /// The name of its element.
    pub tag: String,
    /// Its other attributes, as `name = value`.
    pub notes: Vec<String>,
    pub ports: Ports,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PortOutline {
    /// The path of its component.
    pub owner: String,
    pub name: String,
    pub is_input: bool,
}

impl Outline {
    pub fn new(system: &System) -> Result<Self, LoadError> {
        system.recipe().outline()
    }
}
