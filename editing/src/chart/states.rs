//! Adding a state, and changing its name, its kind, or whether it is the initial one.

use harelay_source::Diagnostic;

use super::{can_hold, check_nesting, id_of};
use crate::code;
use crate::document::Element;
use crate::draft::{Draft, Place};
use crate::edit::Edit;
use crate::elements::{insert_at, set_attribute};
use crate::names::{self, Kind, Name};
use crate::new_element::NewElement;
use crate::structure::STATES;

/// The kinds of state that can be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateKind {
    /// `<state>`, which is compound if it has states inside.
    State,
    /// `<parallel>`.
    Parallel,
    /// `<final>`.
    Final,
    /// `<history>`.
    ShallowHistory,
    /// `<history type="deep">`.
    DeepHistory,
}

impl StateKind {
    fn element_name(self) -> &'static str {
        match self {
            Self::State => "state",
            Self::Parallel => "parallel",
            Self::Final => "final",
            Self::ShallowHistory | Self::DeepHistory => "history",
        }
    }
}

fn state_name(near: Element<'_>, id: &str) -> Name {
    Name { kind: Kind::State, text: id.to_owned(), scope: near.document.root().range().start }
}

/// Adds a state at the end of `parent`, so that the default state stays what it is.
///
/// # Errors
///
/// If `parent` is read-only or cannot hold such a state, or the id is taken or has a space.
pub fn add_state(parent: Element<'_>, kind: StateKind, id: &str) -> Result<Edit, Diagnostic> {
    check_nesting(parent, kind.element_name())?;
    names::check_new(parent.document, &names::mentions(parent.document), &state_name(parent, id))?;
    let mut new = NewElement::new(kind.element_name()).with("id", id);
    if kind == StateKind::DeepHistory {
        new = new.with("type", "deep");
    }
    insert_at(Place { parent, before: None }, &new)
}

/// [Renames](names::rename) a state, or gives an id to one that has none.
///
/// # Errors
///
/// If the id is taken or has a space, or a mention of the state is read-only.
pub fn rename_state(state: Element<'_>, id: &str) -> Result<Edit, Diagnostic> {
    state.expect(STATES)?;
    if let Some(old) = state.attribute("id") {
        return names::rename(state.document, &state_name(state, old), id);
    }
    names::check_new(state.document, &names::mentions(state.document), &state_name(state, id))?;
    set_attribute(state, "id", Some(id))
}

/// Makes a state one of another kind. It loses the attributes `initial` and `type` if they no longer apply.
///
/// # Errors
///
/// If the state is read-only, or the new kind cannot stand there or cannot hold what is inside.
pub fn change_kind(state: Element<'_>, kind: StateKind) -> Result<Edit, Diagnostic> {
    state.expect(STATES)?;
    let name = kind.element_name();
    check_nesting(state.parent().unwrap_or(state), name)?;
    if let Some(child) =
        state.children().find(|child| child.is_native() && !can_hold(name, child.name()))
    {
        let message = format!("`<{name}>` cannot hold `<{}>`", child.name());
        return Err(child.error(code::INVALID_EDIT, &message));
    }
    let mut draft = Draft::new(state.document);
    if name != state.name() {
        draft.rename_element(state, name)?;
    }
    if kind != StateKind::State {
        draft.remove_attribute(state, "initial")?;
    }
    if kind == StateKind::DeepHistory {
        draft.set_attribute(state, "type", "deep")?;
    } else {
        draft.remove_attribute(state, "type")?;
    }
    draft.finish()
}

/// Makes a state the one that its parent starts in. An `<initial>` keeps its actions.
///
/// # Errors
///
/// If the state has no id, or its parent is parallel or read-only.
pub fn make_initial(state: Element<'_>) -> Result<Edit, Diagnostic> {
    let (id, parent) = (id_of(state)?, state.parent().unwrap_or(state));
    if !parent.is(&["scxml", "state"]) {
        return Err(parent.error(code::INVALID_EDIT, "a parallel state starts in all its regions"));
    }
    if let Some(initial) = parent.children().find(|child| child.is(&["initial"])) {
        return match initial.children().find(|child| child.is(&["transition"])) {
            Some(transition) => set_attribute(transition, "target", Some(id)),
            None => {
                let transition = NewElement::new("transition").with("target", id);
                insert_at(Place { parent: initial, before: None }, &transition)
            }
        };
    }
    let has_old_name = parent.attribute("initialstate").is_some();
    set_attribute(parent, if has_old_name { "initialstate" } else { "initial" }, Some(id))
}
