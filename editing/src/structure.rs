//! Which elements make up a chart or a system.

use crate::document::{Document, Element};

/// The elements that a transition can have for its target.
pub(crate) const STATES: &[&str] = &["state", "parallel", "final", "history"];

/// The elements of a chart whose content is a script or a value, and not part of the chart.
pub(crate) const VERBATIM: &[&str] = &["script", "data", "content", "assign"];

/// The native elements in `top`, itself included, without those inside values or foreign elements.
pub(crate) fn native_elements(top: Element<'_>) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    let mut waiting = vec![top];
    while let Some(element) = waiting.pop() {
        elements.push(element);
        if !element.is(VERBATIM) {
            let first = waiting.len();
            waiting.extend(element.children().filter(|child| child.is_native()));
            waiting[first..].reverse();
        }
    }
    elements
}

/// The first element that brings in a part of the chart from another file.
pub(crate) fn first_inclusion(document: &Document) -> Option<Element<'_>> {
    document.root().descendants().find(|element| {
        element.parsed.is_of_xinclude()
            || (element.is(STATES) && element.attribute("src").is_some())
    })
}

/// The template that an element of a system is in, or else the system.
pub(crate) fn owner(element: Element<'_>) -> Element<'_> {
    let template = element.ancestors().skip(1).find(|ancestor| ancestor.is(&["template"]));
    template.unwrap_or(element.document.root())
}
