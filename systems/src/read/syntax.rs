//! Which elements belong to a system file, and the rules that hold for all of them.

use harelay_source::Diagnostic;
use harelay_source::xml::{Attribute, Element, root_name};

use super::Reader;
use crate::{code, settings};

pub(crate) const NAMESPACE: &str = "urn:harelay:system:1";

/// The elements that are not components.
pub(crate) const STRUCTURE: [&str; 6] =
    ["parameter", "input", "output", "couple", "template", "specialisation"];

/// Whether the root element is `<system>`. The text is read no further than that element.
pub(crate) fn is_system(text: &str) -> bool {
    root_name(text) == Some("system")
}

/// The elements directly inside `parent`, but for those of other programs' namespaces. An element
/// that leaves its parent's namespace with `xmlns=""` counts as another program's.
pub(crate) fn children<'a, 'i>(parent: Element<'a, 'i>) -> impl Iterator<Item = Element<'a, 'i>> {
    let namespace = |element: Element<'a, 'i>| element.node.tag_name().namespace();
    parent.children().filter(move |child| match namespace(*child) {
        None | Some(NAMESPACE) => true,
        other => other == namespace(parent),
    })
}

pub(crate) fn children_called<'a, 'i>(
    parent: Element<'a, 'i>,
    tag: &str,
) -> impl Iterator<Item = Element<'a, 'i>> {
    children(parent).filter(move |child| child.name() == tag)
}

impl Reader<'_> {
    pub(super) fn required<'a>(
        &self,
        element: Element<'a, '_>,
        name: &str,
    ) -> Result<Attribute<'a>, Diagnostic> {
        let missing = || self.at(element.span(), settings::missing(element.name(), name));
        element.attribute(name).ok_or_else(missing)
    }

    /// An element's `name`, which must be fit for a path.
    pub(super) fn name_of<'a>(&self, element: Element<'a, '_>) -> Result<&'a str, Diagnostic> {
        let Attribute { value, span } = self.required(element, "name")?;
        match value.chars().find(|c| c.is_whitespace() || c.is_control() || ".[]$#".contains(*c)) {
            Some(odd) => {
                let message = format!("a name cannot have {odd:?} in it");
                Err(self.at(span, code::INVALID_NAME.error(message)))
            }
            None => Ok(value),
        }
    }

    /// Warns of each attribute that is not among the `known`.
    pub(super) fn check_attributes(&mut self, element: Element<'_, '_>, known: &[&str]) {
        for (name, attribute) in element.attributes().filter(|(name, _)| !known.contains(name)) {
            let message =
                format!("`<{}>` has no attribute `{name}`, so it is ignored", element.name());
            let warning = code::UNKNOWN_ATTRIBUTE.warning(message);
            self.report(attribute.span, warning.with_suggestion(name, known.iter().copied()));
        }
    }
}
