//! Copying states as a small chart of their own, and pasting such a chart.

use std::collections::{HashMap, HashSet};

use harelay_source::Diagnostic;

use super::check_nesting;
use crate::code;
use crate::document::{Document, Element};
use crate::draft::{Draft, Place, declaration, transplant};
use crate::edit::Edit;
use crate::names::{mentions, respell};
use crate::structure::{STATES, first_inclusion};

const NAME: &str = "clipboard";

/// The text for the clipboard: a chart that has these states, with their comments and geometry.
///
/// # Errors
///
/// If there is no state, an element is none, or a state has text from an entity.
pub fn copy(states: &[Element<'_>]) -> Result<String, Diagnostic> {
    let Some(first) = states.first() else {
        return Err(code::INVALID_EDIT.error("there is no state to copy"));
    };
    let root = first.document.root();
    let mut text = format!("<{}", root.parsed.written_name());
    for namespace in root.parsed.node.namespaces() {
        text += &declaration(namespace.name(), namespace.uri(), '"')?;
    }
    if root.attribute("datamodel") == Some("ecmascript") {
        text += " datamodel=\"ecmascript\"";
    }
    text += "/>";

    let clipboard = Document::parse(NAME, &text)?;
    let place = Place { parent: clipboard.root(), before: None };
    let mut texts = Vec::new();
    for (index, &state) in states.iter().enumerate() {
        state.expect(STATES)?;
        let is_inside_another = states.iter().any(|other| *other != state && other.contains(state));
        if !is_inside_another && !states[..index].contains(&state) {
            texts.push(transplant(state, place, Vec::new())?);
        }
    }
    let mut draft = Draft::new(&clipboard);
    draft.insert_texts(place, &texts)?;
    _ = draft.finish()?.apply(&mut text)?;
    if Document::parse(NAME, &text).is_err() {
        return Err(first.error(code::READ_ONLY, "text that comes from an entity cannot be copied"));
    }
    Ok(text)
}

/// Adds the states of the chart `clipboard` at the end of `parent`.
///
/// An id that is taken gets a number, as in `idle_2`, and the references among the pasted states follow
/// it. The ids of data, sends and invokes stay as they are.
///
/// # Errors
///
/// If `clipboard` is not a chart with states and without a DOCTYPE or included files, or `parent` is
/// read-only or cannot hold the states.
pub fn paste(parent: Element<'_>, clipboard: &str) -> Result<Edit, Diagnostic> {
    let clipboard = Document::parse(NAME, clipboard)?;
    let root = clipboard.root();
    root.expect(&["scxml"])?;
    if clipboard.text()[..root.range().start].contains("<!DOCTYPE")
        || first_inclusion(&clipboard).is_some()
    {
        return Err(root.error(
            code::READ_ONLY,
            "a chart with a DOCTYPE or an included file cannot be pasted",
        ));
    }
    let ids = fresh_ids(parent.document, &clipboard);
    let mut changes = Vec::new();
    for mention in mentions(&clipboard) {
        if let Some(id) = ids.get(&mention.name.text) {
            changes.extend(respell(&clipboard, &mention, id)?);
        }
    }
    let place = Place { parent, before: None };
    let mut texts = Vec::new();
    for state in root.children().filter(|child| child.is(STATES)) {
        check_nesting(parent, state.name())?;
        texts.push(transplant(state, place, changes.clone())?);
    }
    if texts.is_empty() {
        return Err(root.error(code::INVALID_EDIT, "there is no state to paste"));
    }
    let mut draft = Draft::new(parent.document);
    draft.insert_texts(place, &texts)?;
    draft.finish()
}

/// A new id for each state of `clipboard` whose own is taken in `document`.
fn fresh_ids(document: &Document, clipboard: &Document) -> HashMap<String, String> {
    let ids_of = |document| {
        let definitions = mentions(document).into_iter().filter(|mention| mention.is_definition);
        definitions.map(|mention| mention.name.text)
    };
    let existing: HashSet<String> = ids_of(document).collect();
    let mut taken: HashSet<String> = ids_of(clipboard).chain(existing.clone()).collect();
    let mut fresh = HashMap::new();
    for id in ids_of(clipboard).filter(|id| existing.contains(id)) {
        let mut number = 2;
        while !taken.insert(format!("{id}_{number}")) {
            number += 1;
        }
        fresh.insert(id.clone(), format!("{id}_{number}"));
    }
    fresh
}
