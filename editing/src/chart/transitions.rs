//! Adding a transition, and setting its ends.

use harelay_source::Diagnostic;

use super::{check_nesting, id_of};
use crate::document::Element;
use crate::draft::Place;
use crate::edit::Edit;
use crate::elements::{insert_at, set_attribute};
use crate::new_element::NewElement;
use crate::structure::STATES;

/// Adds a transition after the others of `source`, so that those still win. Several `targets` make a
/// fork. The `attributes` are such as `event`, `cond` and `h:after`.
///
/// # Errors
///
/// If `source` is read-only or can have no transition, or a target is no state or has no id.
pub fn add_transition(
    source: Element<'_>,
    targets: &[Element<'_>],
    attributes: &[(&str, &str)],
) -> Result<Edit, Diagnostic> {
    check_nesting(source, "transition")?;
    let mut new = NewElement::new("transition");
    for (name, value) in attributes {
        new = new.with(name, value);
    }
    if let Some(list) = list_of(targets)? {
        new = new.with("target", &list);
    }
    let place = Place::after_last(source, &["transition"]);
    insert_at(place.unwrap_or(Place::before_first(source, STATES)), &new)
}

/// Sets the targets of a transition: none, one, or several for a fork.
///
/// # Errors
///
/// If the element is read-only or no transition, or a target is no state or has no id.
pub fn set_targets(transition: Element<'_>, targets: &[Element<'_>]) -> Result<Edit, Diagnostic> {
    transition.expect(&["transition"])?;
    set_attribute(transition, "target", list_of(targets)?.as_deref())
}

/// Sets the further sources that make a transition a join. With none, it is no longer one.
///
/// # Errors
///
/// If the element is read-only or no transition, or a source is no state or has no id.
pub fn set_join(transition: Element<'_>, sources: &[Element<'_>]) -> Result<Edit, Diagnostic> {
    transition.expect(&["transition"])?;
    set_attribute(transition, "h:join", list_of(sources)?.as_deref())
}

fn list_of(states: &[Element<'_>]) -> Result<Option<String>, Diagnostic> {
    let ids = states.iter().map(|state| id_of(*state)).collect::<Result<Vec<_>, _>>()?;
    Ok(if ids.is_empty() { None } else { Some(ids.join(" ")) })
}
