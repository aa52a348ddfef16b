//! Notes what the builder makes, if it has been asked for an outline.

use harelay_engine::Ports;

use super::build::Builder;
use super::element::Element;
use super::scope::Scope;
use crate::outline::{ComponentOutline, PortOutline};

impl Builder<'_> {
    /// It gives the component's number in the outline.
    pub(super) fn describe(
        &mut self,
        element: &Element,
        (path, name): (&str, &str),
        scope: Option<Scope<'_>>,
    ) -> Option<usize> {
        let components = &mut self.outline.as_mut()?.components;
        let settings = element
            .attributes
            .iter()
            .filter(|attribute| !["name", "count"].contains(&attribute.name.as_str()));
        let notes = settings.filter_map(|attribute| {
            Some(format!("{} = {}", attribute.name, scope?.text(attribute).ok()?))
        });
        components.push(ComponentOutline {
            path: path.to_owned(),
            name: name.to_owned(),
            tag: element.tag.clone(),
            notes: notes.collect(),
            ports: Ports::default(),
            place: element.origin.location(),
        });
        Some(components.len() - 1)
    }

    pub(super) fn describe_ports(&mut self, component: Option<usize>, ports: &Ports) {
        if let Some((outline, number)) = self.outline.as_mut().zip(component) {
            outline.components[number].ports = ports.clone();
        }
    }

    /// `element` is an `<input>` or an `<output>`.
    pub(super) fn describe_boundary(&mut self, element: &Element, owner: &str) {
        if let (Some(outline), Ok(name)) = (&mut self.outline, element.name()) {
            let port = PortOutline {
                owner: owner.to_owned(),
                name: name.to_owned(),
                is_input: element.tag == "input",
            };
            outline.boundaries.push((port, element.origin.location()));
        }
    }
}
