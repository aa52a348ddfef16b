//! The operations that are alike for any element of a chart or a system.
//!
//! None of them looks at what an element means. To keep references right, use those of
//! [`names`](crate::names), [`chart`](crate::chart) and [`system`](crate::system).

use harelay_source::Diagnostic;

use crate::code;
use crate::document::Element;
use crate::draft::{Draft, Place, transplant, with_comments};
use crate::edit::Edit;
use crate::new_element::NewElement;

/// Sets an attribute, such as `event`, `cond`, `h:after` or `count`, or with `None` removes it.
/// The namespace of `h:` is declared if the document lacks it.
///
/// # Errors
///
/// If the element or the attribute is read-only, or XML cannot hold the name or the value.
pub fn set_attribute(
    element: Element<'_>,
    name: &str,
    value: Option<&str>,
) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(element.document);
    match value {
        Some(value) => draft.set_attribute(element, name, value)?,
        None => draft.remove_attribute(element, name)?,
    }
    draft.finish()
}

/// Replaces all that is inside an element, such as a `<script>` or a `<data>`, with a text.
///
/// # Errors
///
/// If the element or its text is read-only, or XML cannot hold the text.
pub fn set_text(element: Element<'_>, text: &str) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(element.document);
    draft.set_text(element, text)?;
    draft.finish()
}

/// Adds an element to `parent`, before one of its children or else at the end.
///
/// # Errors
///
/// If the place is read-only, `before` is no child of `parent`, or XML cannot hold `new`.
pub fn insert<'d>(
    parent: Element<'d>,
    before: Option<Element<'d>>,
    new: &NewElement,
) -> Result<Edit, Diagnostic> {
    insert_at(Place { parent, before }, new)
}

pub(crate) fn insert_at(place: Place<'_>, new: &NewElement) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(place.parent.document);
    draft.insert(place, new)?;
    draft.finish()
}

/// Puts a new element, such as an action, in the place of an old one.
///
/// # Errors
///
/// If `old` is read-only or the root, or XML cannot hold `new`.
pub fn replace(old: Element<'_>, new: &NewElement) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(old.document);
    draft.replace(old, new)?;
    draft.finish()
}

/// Removes an element, such as a transition, an action or a `<data>`. The comments around it stay.
///
/// # Errors
///
/// If the element is read-only or the root.
pub fn remove(element: Element<'_>) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(element.document);
    draft.remove(element)?;
    draft.finish()
}

/// Moves an element, such as a transition or an action, before a sibling or else to the end.
/// Its comments go with it.
///
/// # Errors
///
/// If the element is read-only or the root, or `before` is not its sibling.
pub fn reorder<'d>(element: Element<'d>, before: Option<Element<'d>>) -> Result<Edit, Diagnostic> {
    let Some(parent) = element.parent() else {
        return Err(element.error(code::INVALID_EDIT, "the root cannot be moved"));
    };
    let mut draft = Draft::new(element.document);
    relocate(&mut draft, element, Place { parent, before })?;
    draft.finish()
}

/// Moves an element with its comments, unless it is at that place already.
pub(crate) fn relocate<'d>(
    draft: &mut Draft<'d>,
    element: Element<'d>,
    place: Place<'d>,
) -> Result<(), Diagnostic> {
    if element.contains(place.parent) {
        return Err(element.error(code::INVALID_EDIT, "an element cannot be moved into itself"));
    }
    let is_here = |here: Place<'_>| here.parent == place.parent && here.before == place.before;
    if place.before == Some(element) || Place::after(element).is_some_and(is_here) {
        return Ok(());
    }
    draft.insert_texts(place, &[transplant(element, place, Vec::new())?])?;
    draft.cut(element, with_comments(element))
}
