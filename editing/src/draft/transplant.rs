//! The text of an element for another place, in its own document or in another.

use std::ops::Range;

use harelay_source::Diagnostic;

use super::children::Place;
use super::layout::{LINE_ENDS, indent_at, quote_of, with_comments, with_line_ends_of};
use crate::document::Element;
use crate::edit::{Edit, Replacement};
use crate::structure::VERBATIM;
use crate::value::Quoting;

/// The text of `element` and its comments, with the `changes` inside it made. It has the indentation
/// of `place`, and declares the namespaces that it would not find there.
pub(crate) fn transplant(
    element: Element<'_>,
    place: Place<'_>,
    mut changes: Vec<Replacement>,
) -> Result<String, Diagnostic> {
    element.check_writable()?;
    let (text, range) = (element.document.text(), with_comments(element));
    changes.retain(|change| range.contains(&change.range.start));
    if let (Some(old), Some(new)) = (indent_at(text, range.start), place.indent()) {
        let verbatim = verbatim_ranges(element);
        for (at, _) in text[range.clone()].match_indices(LINE_ENDS) {
            let line = range.start + at + 1;
            if text[line..].starts_with(old)
                && !text[line..].starts_with(LINE_ENDS)
                && !verbatim.iter().any(|kept| kept.contains(&(line - 1)))
            {
                changes.push(Replacement::new(line..line + old.len(), new.as_str()));
            }
        }
    }
    let name_end = element.range().start + "<".len() + element.parsed.written_name().len();
    changes
        .push(Replacement::new(name_end..name_end, missing_declarations(element, place.parent)?));
    for change in &mut changes {
        change.range = change.range.start - range.start..change.range.end - range.start;
    }
    let mut moved = text[range].to_owned();
    _ = Edit::new(changes)?.apply(&mut moved)?;
    if std::ptr::eq(element.document, place.parent.document) {
        return Ok(moved);
    }
    Ok(with_line_ends_of(place.parent.document, &moved))
}

/// The ranges of several lines in which indentation may have a meaning.
fn verbatim_ranges(top: Element<'_>) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for element in top.descendants() {
        ranges.extend(element.attributes().filter_map(|attribute| attribute.value_range));
        if element.is(VERBATIM) || !element.is_native() {
            ranges.extend(element.content());
        }
    }
    ranges.retain(|range| top.document.text()[range.clone()].contains(LINE_ENDS));
    ranges
}

/// The declarations that `element` uses and inherits, and that `new_parent` would not give it.
fn missing_declarations(
    element: Element<'_>,
    new_parent: Element<'_>,
) -> Result<String, Diagnostic> {
    let (text, node) = (element.document.text(), element.parsed.node);
    let start_tag = &text[element.range().start..element.start_tag_end()];
    let own_names: Vec<&str> =
        start_tag.split('=').filter_map(|part| part.split_whitespace().last()).collect();
    let mut declarations = String::new();
    for prefix in node.namespaces().filter_map(|namespace| namespace.name()).map(Some).chain([None])
    {
        let (attribute, is_used) = match prefix {
            Some(prefix) => {
                (format!("xmlns:{prefix}"), text[element.range()].contains(&format!("{prefix}:")))
            }
            None => {
                let is_bare = |inner: Element<'_>| !inner.parsed.written_name().contains(':');
                ("xmlns".to_owned(), element.descendants().any(is_bare))
            }
        };
        let here = node.lookup_namespace_uri(prefix).unwrap_or_default();
        let there = new_parent.parsed.node.lookup_namespace_uri(prefix).unwrap_or_default();
        if is_used && here != there && !own_names.contains(&attribute.as_str()) {
            declarations += &declaration(prefix, here, quote_of(element))?;
        }
    }
    Ok(declarations)
}

/// ` xmlns:prefix="namespace"`, with the space before it.
pub(crate) fn declaration(
    prefix: Option<&str>,
    namespace: &str,
    quote: char,
) -> Result<String, Diagnostic> {
    let namespace = Quoting::Quote(quote).escape(namespace)?;
    Ok(match prefix {
        Some(prefix) => format!(" xmlns:{prefix}={quote}{namespace}{quote}"),
        None => format!(" xmlns={quote}{namespace}{quote}"),
    })
}
