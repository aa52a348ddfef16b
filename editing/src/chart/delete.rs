//! Deleting states, and the references to them.

use harelay_source::Diagnostic;

use super::ids_in;
use crate::code;
use crate::document::Element;
use crate::draft::Draft;
use crate::edit::Edit;
use crate::names::{Mention, mentions};
use crate::structure::{STATES, first_inclusion, native_elements};

/// Deletes states with all that is inside, and takes their ids out of every list.
///
/// A transition goes too if it loses its last target or event, or if its whole guard is `In()` of a
/// deleted state. So does an action that is left without an event, or without the state in its `h:to`.
/// An `In()` within a larger expression stays, for the checker to report.
///
/// # Errors
///
/// If an element is no state, anything that must change is read-only, or the chart includes a file.
pub fn delete_states(states: &[Element<'_>]) -> Result<Edit, Diagnostic> {
    let Some(document) = states.first().map(|state| state.document) else {
        return Ok(Edit::default());
    };
    if let Some(inclusion) = first_inclusion(document) {
        let message = "the file that is included here is read-only, and may refer to the state";
        return Err(inclusion.error(code::READ_ONLY, message));
    }
    let mut draft = Draft::new(document);
    let mut ids = Vec::new();
    for &state in states {
        state.expect(STATES)?;
        state.expect_in(document)?;
        draft.remove(state)?;
        ids.extend(ids_in(state));
    }
    let mut references = mentions(document);
    references.retain(|mention| ids.contains(&mention.name.text.as_str()));
    for element in native_elements(document.root()) {
        if !states.iter().any(|state| state.contains(element)) {
            forget(&mut draft, element, &references)?;
        }
    }
    draft.finish()
}

/// Takes the `references` out of the attributes of one element.
pub(super) fn forget<'d>(
    draft: &mut Draft<'d>,
    element: Element<'d>,
    references: &[Mention],
) -> Result<(), Diagnostic> {
    let tag = element.range().start..element.start_tag_end();
    let own: Vec<&Mention> =
        references.iter().filter(|mention| tag.contains(&mention.range.start)).collect();
    if own.is_empty() {
        return Ok(());
    }
    if own.iter().any(|mention| !mention.is_writable()) {
        return Err(element
            .error(code::READ_ONLY, "a reference here comes from an entity, so it is read-only"));
    }
    let mut is_pointless = false;
    for name in ["initial", "initialstate", "h:join", "h:defer", "target", "event", "h:to"] {
        let is_emptied = draft.remove_words(element, name, |_, word| {
            own.iter().any(|mention| word.contains(&mention.range.start))
        })?;
        if is_emptied && matches!(name, "target" | "event" | "h:to") {
            is_pointless = true;
        } else if is_emptied {
            draft.remove_attribute(element, name)?;
        }
    }
    if let Some(guard) = element.attribute("cond")
        && let Some(argument) = guard.strip_prefix("In(").and_then(|rest| rest.strip_suffix(')'))
        && element.is(&["transition"])
    {
        let id = argument.trim().trim_matches(['\'', '"']);
        is_pointless |=
            own.iter().any(|mention| mention.name.text == id && mention.is_in_expression());
    }
    match element.parent() {
        Some(initial) if is_pointless && initial.is(&["initial"]) => draft.remove(initial),
        _ if is_pointless => draft.remove(element),
        _ => Ok(()),
    }
}
