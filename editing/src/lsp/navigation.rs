//! Definitions, references and renaming, in the protocol's terms.

use harelay_source::Diagnostic;
use lsp_server::{ErrorCode, ResponseError};
use serde_json::{Value, json};

use super::document::{Document, Language};
use super::outline::Outline;
use super::transport::refusal;
use super::workspace::View;
use crate::names::{self, Mention};

/// Where the file or the name at `offset` is defined; null if nowhere.
pub(super) fn definition(view: &View<'_>, document: &Document, offset: usize) -> Value {
    if let Some(location) = in_another_file(view, document, offset) {
        return location;
    }
    locations(document, offset, |mention| mention.is_definition)
}

pub(super) fn references(document: &Document, offset: usize, with_definition: bool) -> Value {
    locations(document, offset, |mention| with_definition || !mention.is_definition)
}

/// The range and the text of the name at `offset`; null if there is none.
pub(super) fn prepare_rename(document: &Document, offset: usize) -> Result<Value, ResponseError> {
    let Some((parsed, mention)) = mention_at(document, offset).map_err(failure)? else {
        return Ok(Value::Null);
    };
    // What cannot be renamed at all is refused before the user has typed a new name.
    _ = names::rename(&parsed, &mention.name, &mention.name.text).map_err(failure)?;
    Ok(json!({"range": document.range(mention.range), "placeholder": mention.name.text}))
}

pub(super) fn rename(
    document: &Document,
    offset: usize,
    new: &str,
) -> Result<Value, ResponseError> {
    let Some((parsed, mention)) = mention_at(document, offset).map_err(failure)? else {
        return Err(refusal(ErrorCode::RequestFailed, "there is no name here to rename"));
    };
    let edit = names::rename(&parsed, &mention.name, new).map_err(failure)?;
    let mut edits: Vec<Value> = Vec::new();
    for replacement in edit.replacements() {
        let range = document.range(replacement.range.clone());
        edits.push(json!({"range": range, "newText": replacement.text}));
    }
    Ok(json!({"changes": {&document.uri: edits}}))
}

/// Where the `src` or the `href` at `offset` leads, or the `type` beside such a `src`.
fn in_another_file(view: &View<'_>, document: &Document, offset: usize) -> Option<Value> {
    document.language()?;
    let outline = Outline::of(document.text());
    let tag = outline.tags.iter().rfind(|tag| tag.range.start <= offset)?;
    let reference = tag.file_reference()?;
    let mut attributes = tag.attributes.iter();
    let attribute = attributes.find(|one| (one.range.start..=one.range.end).contains(&offset))?;
    let (naming, wanted) = match (tag.name(), attribute.name) {
        ("component", "type") => ("name", Some(attribute.value)),
        (_, name) if name == reference.name => ("id", attribute.value.split('#').nth(1)),
        _ => return None,
    };

    let file = view.follow(document, reference.value)?;
    let other = Outline::of(file.text());
    let candidates = other.tags.iter().filter(|tag| naming == "id" || tag.name() == "template");
    let mut names = candidates.filter_map(|tag| tag.attribute(naming));
    let name = names.find(|name| Some(name.value) == wanted);
    Some(file.location(name.map_or(0..0, |name| name.range.clone())))
}

/// The places of those mentions of the name at `offset` that are wanted; null if there is no name.
fn locations(document: &Document, offset: usize, is_wanted: impl Fn(&Mention) -> bool) -> Value {
    let Ok(Some((parsed, mention))) = mention_at(document, offset) else { return Value::Null };
    let wanted = names::mentions_of(&parsed, &mention.name).into_iter().filter(is_wanted);
    wanted.map(|mention| document.location(mention.range)).collect()
}

/// The parsed document, and the mention at `offset`. The error is for a text that is not well-formed.
fn mention_at(
    document: &Document,
    offset: usize,
) -> Result<Option<(crate::Document, Mention)>, Diagnostic> {
    if !matches!(document.language(), Some(Language::Chart | Language::System)) {
        return Ok(None);
    }
    let parsed = crate::Document::parse(&document.uri, document.text())?;
    Ok(names::mention_at(&parsed, offset).map(|mention| (parsed, mention)))
}

fn failure(diagnostic: Diagnostic) -> ResponseError {
    let message = match diagnostic.place() {
        Some(place) => format!("line {}: {}", place.line, diagnostic.message()),
        None => diagnostic.message().to_owned(),
    };
    refusal(ErrorCode::RequestFailed, message)
}
