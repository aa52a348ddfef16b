//! Layout, kept as Qt Creator keeps it: in the attributes of an empty `<qt:editorinfo/>` that comes
//! first in its state or transition.

use harelay_source::Diagnostic;

use crate::code;
use crate::document::{Element, QT_NAMESPACE};
use crate::draft::{Draft, Place};
use crate::edit::Edit;
use crate::new_element::NewElement;
use crate::structure::{STATES, native_elements};

/// Qt Creator discards the positions of a chart that names no version. This one is known to read ours.
const EDITOR_VERSION: &str = "9.0.2";

/// The attributes that place something, unlike those that colour or fold it.
const LAYOUT: [&str; 8] = [
    "geometry",
    "scenegeometry",
    "localGeometry",
    "startTargetFactors",
    "endTargetFactors",
    "movePoint",
    "initialGeometry",
    "transitionGeometry",
];

/// The box of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rectangle {
    /// How far the left edge is to the right of the parent's origin.
    pub x: i32,
    /// How far the top edge is below the parent's origin.
    pub y: i32,
    /// The width.
    pub width: u32,
    /// The height.
    pub height: u32,
}

/// Sets the boxes of states, or with `None` leaves a state to the automatic layout again. A state's
/// origin becomes the top left corner of its box.
///
/// # Errors
///
/// If an element is no state, is read-only or comes twice, or the prefix `qt` has another meaning.
pub fn set_geometry(boxes: &[(Element<'_>, Option<Rectangle>)]) -> Result<Edit, Diagnostic> {
    let Some((first, _)) = boxes.first() else { return Ok(Edit::default()) };
    let mut draft = Draft::new(first.document);
    for (index, &(state, rectangle)) in boxes.iter().enumerate() {
        state.expect(&["state", "parallel", "final", "history", "initial"])?;
        state.expect_in(first.document)?;
        if boxes[..index].iter().any(|(earlier, _)| *earlier == state) {
            return Err(state.error(code::INVALID_EDIT, "this state is given two boxes"));
        }
        match rectangle {
            Some(Rectangle { x, y, width, height }) => {
                set_info(&mut draft, state, "geometry", &format!("{x};{y};0;0;{width};{height}"))?;
            }
            None => clear_info(&mut draft, state, &["geometry", "scenegeometry"])?,
        }
    }
    if boxes.iter().any(|(_, rectangle)| rectangle.is_some()) {
        set_version(&mut draft, *first)?;
    }
    draft.finish()
}

/// Sets the bends of a transition, each relative to the point that it starts from. With none, it is straight.
///
/// # Errors
///
/// If the element is no transition or is read-only, or the prefix `qt` has another meaning.
pub fn set_bends(transition: Element<'_>, bends: &[(i32, i32)]) -> Result<Edit, Diagnostic> {
    transition.expect(&["transition"])?;
    let mut draft = Draft::new(transition.document);
    if bends.is_empty() {
        clear_info(&mut draft, transition, &["localGeometry", "geometry"])?;
    } else {
        let points: Vec<String> = bends.iter().map(|(x, y)| format!("{x};{y}")).collect();
        set_info(&mut draft, transition, "localGeometry", &points.join(";"))?;
        set_version(&mut draft, transition)?;
    }
    draft.finish()
}

/// Removes all positions and bends from a state and all that is in it, or from the root and so the
/// whole chart. Colours and folds stay.
///
/// # Errors
///
/// If any of the geometry is read-only.
pub fn clear_layout(top: Element<'_>) -> Result<Edit, Diagnostic> {
    let mut draft = Draft::new(top.document);
    for element in native_elements(top) {
        clear_info(&mut draft, element, &LAYOUT)?;
    }
    draft.finish()
}

/// Hides or shows the inside of a state. Qt Creator has no such setting, so `folded` is our own attribute.
///
/// # Errors
///
/// If the element is no state or is read-only, or the prefix `qt` has another meaning.
pub fn fold(state: Element<'_>, is_folded: bool) -> Result<Edit, Diagnostic> {
    state.expect(STATES)?;
    let mut draft = Draft::new(state.document);
    if is_folded {
        set_info(&mut draft, state, "folded", "true")?;
    } else {
        clear_info(&mut draft, state, &["folded"])?;
    }
    draft.finish()
}

/// Whether a state is [folded](fold).
pub fn is_folded(state: Element<'_>) -> bool {
    info_of(state).is_some_and(|info| info.attribute("folded") == Some("true"))
}

fn info_of(owner: Element<'_>) -> Option<Element<'_>> {
    owner.children().find(|child| {
        child.name() == "editorinfo" && child.parsed.namespace() == Some(QT_NAMESPACE)
    })
}

fn set_info<'d>(
    draft: &mut Draft<'d>,
    owner: Element<'d>,
    name: &str,
    value: &str,
) -> Result<(), Diagnostic> {
    match info_of(owner) {
        Some(info) => draft.set_attribute(info, name, value),
        None => {
            let place = Place { parent: owner, before: owner.children().next() };
            draft.insert(place, &NewElement::new("qt:editorinfo").with(name, value))
        }
    }
}

/// Removes attributes, or the whole `<qt:editorinfo>` if it has no others.
fn clear_info<'d>(
    draft: &mut Draft<'d>,
    owner: Element<'d>,
    names: &[&str],
) -> Result<(), Diagnostic> {
    let Some(info) = info_of(owner) else { return Ok(()) };
    if info.attributes().all(|attribute| names.contains(&attribute.name)) {
        return draft.remove(info);
    }
    for name in names {
        draft.remove_attribute(info, name)?;
    }
    Ok(())
}

fn set_version<'d>(draft: &mut Draft<'d>, within: Element<'d>) -> Result<(), Diagnostic> {
    let root = within.document.root();
    if root.attribute("qt:editorversion").is_none() {
        draft.set_attribute(root, "qt:editorversion", EDITOR_VERSION)?;
    }
    Ok(())
}
