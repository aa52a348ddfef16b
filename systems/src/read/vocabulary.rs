//! The elements of a system file and their attributes, for the reader and for editors.

use super::parameters::OWN_ATTRIBUTES;
use super::syntax::STRUCTURE;
use super::tables;
use crate::blocks::Library;

pub(super) const SYSTEM: &[&str] = &["name", "seed", "tolerance", "default"];
pub(super) const TEMPLATE: &[&str] = &["name", "default"];
pub(super) const PARAMETER: &[&str] = &["name", "value", "choices"];
pub(super) const PORT: &[&str] = &["name"];
pub(super) const COUPLE: &[&str] = &["from", "to"];
pub(super) const CHART: &[&str] = &["name", "count", "src"];

/// The elements that may stand in a `<system>`, with the blocks that come with Harelay.
pub fn elements() -> Vec<String> {
    let library = Library::standard();
    let names = STRUCTURE.into_iter().chain(["chart", "component"]).chain(library.elements());
    names.map(str::to_owned).collect()
}

/// The attributes of an element, of which some may come twice. An unknown element has none.
pub fn attributes(element: &str) -> Vec<&'static str> {
    match element {
        "system" => SYSTEM.to_vec(),
        "template" => TEMPLATE.to_vec(),
        "specialisation" => vec!["name"],
        "parameter" => PARAMETER.to_vec(),
        "input" | "output" => PORT.to_vec(),
        "couple" => COUPLE.to_vec(),
        "chart" => CHART.to_vec(),
        "component" => OWN_ATTRIBUTES.to_vec(),
        "table" => [Library::standard().attributes(element), tables::ATTRIBUTES.to_vec()].concat(),
        _ => Library::standard().attributes(element),
    }
}
