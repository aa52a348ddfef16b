//! Moving a state into another, out of one, or among its siblings.

use harelay_source::Diagnostic;

use super::delete::forget;
use super::{check_nesting, id_of, ids_in};
use crate::document::Element;
use crate::draft::{Draft, Place};
use crate::edit::Edit;
use crate::elements::relocate;
use crate::names::mentions;
use crate::structure::STATES;

/// The elements of which the first in a state is its default.
const DEFAULTS: &[&str] = &["state", "parallel", "final"];

/// Moves a state, with its comments, into `parent`: before one of its children, or else to the end.
///
/// A state that started in its first child gets an `initial` if the move would change that. A state
/// that the moved one leaves no longer names it as its initial state, or as the default of its history.
///
/// # Errors
///
/// If `parent` cannot hold the state or lies inside it, anything that must change is read-only, or a
/// default state that must now be named has no id.
pub fn move_state<'d>(
    state: Element<'d>,
    parent: Element<'d>,
    before: Option<Element<'d>>,
) -> Result<Edit, Diagnostic> {
    state.expect(STATES)?;
    parent.expect_in(state.document)?;
    check_nesting(parent, state.name())?;
    let (mut draft, place) = (Draft::new(state.document), Place { parent, before });
    relocate(&mut draft, state, place)?;
    keep_default(&mut draft, parent, state, place)?;
    if let Some(old_parent) = state.parent()
        && old_parent != parent
    {
        keep_default(&mut draft, old_parent, state, place)?;
    }

    let ids = ids_in(state);
    let mut references = mentions(state.document);
    references
        .retain(|mention| !mention.is_in_expression() && ids.contains(&mention.name.text.as_str()));
    for left in state.ancestors().skip(1).take_while(|ancestor| !ancestor.contains(parent)) {
        let mut in_initial = references.clone();
        in_initial.retain(|mention| {
            let initial = left.find_attribute("initial").or(left.find_attribute("initialstate"));
            initial.is_some_and(|initial| initial.range.contains(&mention.range.start))
        });
        forget(&mut draft, left, &in_initial)?;
        for entry in
            left.children().filter(|child| child.is(&["initial", "history"]) && *child != state)
        {
            for transition in entry.children() {
                forget(&mut draft, transition, &references)?;
            }
        }
    }
    draft.finish()
}

/// Names the default state of `holder`, if it stays inside but the move of `moved` puts another first.
fn keep_default<'d>(
    draft: &mut Draft<'d>,
    holder: Element<'d>,
    moved: Element<'d>,
    place: Place<'d>,
) -> Result<(), Diagnostic> {
    let is_named = holder.attribute("initial").or(holder.attribute("initialstate")).is_some()
        || holder.children().any(|child| child.is(&["initial"]));
    if is_named || holder.is(&["parallel"]) || !moved.is(DEFAULTS) {
        return Ok(());
    }
    let mut children = holder.children().filter(|child| child.is(DEFAULTS));
    let Some(default) = children.next() else { return Ok(()) };
    let lands_before = |child: Element<'_>| {
        place.parent == holder
            && place.before.is_some_and(|next| next.range().start <= child.range().start)
    };
    let is_displaced = if default == moved {
        holder.contains(place.parent) && children.next().is_some_and(|second| !lands_before(second))
    } else {
        lands_before(default)
    };
    if is_displaced {
        draft.set_attribute(holder, "initial", id_of(default)?)?;
    }
    Ok(())
}
