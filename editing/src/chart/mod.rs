//! The operations on charts.
//!
//! Transitions and actions are reordered, replaced and deleted as any [element](crate::elements) is.

mod actions;
mod clipboard;
mod delete;
mod geometry;
mod nest;
mod states;
mod transitions;

use harelay_source::Diagnostic;

pub use self::actions::{Moment, add_action, add_data};
pub use self::clipboard::{copy, paste};
pub use self::delete::delete_states;
pub use self::geometry::{Rectangle, clear_layout, fold, is_folded, set_bends, set_geometry};
pub use self::nest::move_state;
pub use self::states::{StateKind, add_state, change_kind, make_initial, rename_state};
pub use self::transitions::{add_transition, set_join, set_targets};
use crate::code;
use crate::document::{Document, Element};
use crate::structure::{STATES, first_inclusion, native_elements};

/// The state with this id.
///
/// # Errors
///
/// If the document has none. The error is `read-only` if an included file may have it.
pub fn state<'d>(document: &'d Document, id: &str) -> Result<Element<'d>, Diagnostic> {
    let mut elements = native_elements(document.root()).into_iter();
    if let Some(state) =
        elements.find(|state| state.is(STATES) && state.attribute("id") == Some(id))
    {
        return Ok(state);
    }
    Err(match first_inclusion(document) {
        Some(inclusion) => {
            let message =
                format!("this file has no state `{id}`, and what it includes is read-only");
            inclusion.error(code::READ_ONLY, &message)
        }
        None => code::UNKNOWN_NAME.error(format!("there is no state `{id}`")),
    })
}

/// The id of a state that something is to refer to.
fn id_of(state: Element<'_>) -> Result<&str, Diagnostic> {
    state.expect(STATES)?;
    state
        .attribute("id")
        .ok_or_else(|| state.error(code::INVALID_EDIT, "this state needs an id first"))
}

/// The ids of a state and of all the states in it.
fn ids_in(state: Element<'_>) -> Vec<&str> {
    let states = native_elements(state).into_iter().filter(|inner| inner.is(STATES));
    states.filter_map(|inner| inner.attribute("id")).collect()
}

/// Refuses to put a state whose element has that `name` into a parent that cannot hold it.
fn check_nesting(parent: Element<'_>, name: &str) -> Result<(), Diagnostic> {
    if parent.is_native() && can_hold(parent.name(), name) {
        return Ok(());
    }
    Err(parent.error(code::INVALID_EDIT, &format!("`<{}>` cannot hold `<{name}>`", parent.name())))
}

/// Whether SCXML allows the one element directly in the other, which is a state or the root.
fn can_hold(parent: &str, child: &str) -> bool {
    match (parent, child) {
        ("scxml", _) => matches!(child, "state" | "parallel" | "final" | "datamodel" | "script"),
        ("state" | "parallel", "donedata") | ("parallel", "final" | "initial") => false,
        ("state" | "parallel", _) => true,
        ("final", _) => matches!(child, "onentry" | "onexit" | "donedata"),
        ("history" | "initial", _) => child == "transition",
        _ => false,
    }
}
