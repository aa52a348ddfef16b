//! Adding actions and data, with the element around them where that is missing.

use harelay_source::Diagnostic;

use super::check_nesting;
use crate::document::Element;
use crate::draft::Place;
use crate::edit::Edit;
use crate::elements::insert_at;
use crate::new_element::NewElement;

/// When an action runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// As a state is entered.
    Entry,
    /// As a state is left.
    Exit,
    /// As a transition is taken.
    Transition,
}

/// The usual order of what is in a state.
const ORDER: [&str; 9] = [
    "datamodel",
    "onentry",
    "onexit",
    "script",
    "transition",
    "state",
    "parallel",
    "final",
    "history",
];

/// Adds an action to a state or a transition, after those that it has for that moment.
///
/// # Errors
///
/// If `owner` is read-only or has no such moment, or XML cannot hold the action.
pub fn add_action(
    owner: Element<'_>,
    moment: Moment,
    action: &NewElement,
) -> Result<Edit, Diagnostic> {
    match moment {
        Moment::Entry => add_within(owner, "onentry", action),
        Moment::Exit => add_within(owner, "onexit", action),
        Moment::Transition => {
            owner.expect(&["transition"])?;
            insert_at(Place { parent: owner, before: None }, action)
        }
    }
}

/// Adds a `<data>` to the `<datamodel>` of a state or of the root.
///
/// # Errors
///
/// If `owner` is read-only or can have no data, or XML cannot hold `data`.
pub fn add_data(owner: Element<'_>, data: &NewElement) -> Result<Edit, Diagnostic> {
    add_within(owner, "datamodel", data)
}

fn add_within(owner: Element<'_>, wrapper: &str, new: &NewElement) -> Result<Edit, Diagnostic> {
    check_nesting(owner, wrapper)?;
    if let Some(parent) = owner.children().filter(|child| child.is(&[wrapper])).last() {
        return insert_at(Place { parent, before: None }, new);
    }
    let later: Vec<&str> = ORDER.into_iter().skip_while(|name| *name != wrapper).collect();
    insert_at(Place::before_first(owner, &later), &NewElement::new(wrapper).with_child(new.clone()))
}
