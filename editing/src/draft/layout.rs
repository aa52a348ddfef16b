//! The habits of a document, which new text copies: indentation, quotes, and where comments stand.

use std::ops::Range;

use crate::document::{Document, Element};

pub(super) const LINE_ENDS: [char; 2] = ['\r', '\n'];
pub(super) const BLANKS: [char; 2] = [' ', '\t'];
pub(super) const SPACES: [char; 4] = [' ', '\t', '\r', '\n'];

/// The blanks before `offset`, if nothing else is before it on its line.
pub(super) fn indent_at(text: &str, offset: usize) -> Option<&str> {
    let before = text[..offset].trim_end_matches(BLANKS);
    if before.ends_with(LINE_ENDS) { Some(&text[before.len()..offset]) } else { None }
}

/// The indentation of an element; `None` if it does not begin a line. The root counts as beginning one.
pub(super) fn indent_of(element: Element<'_>) -> Option<&str> {
    match indent_at(element.document.text(), element.range().start) {
        None if element.parent().is_none() => Some(""),
        indent => indent,
    }
}

/// What one level of nesting adds to the indentation.
pub(super) fn indent_step(document: &Document) -> &str {
    let step = document
        .root()
        .descendants()
        .find_map(|element| indent_of(element)?.strip_prefix(indent_of(element.parent()?)?));
    step.unwrap_or("  ")
}

/// The quote of the element's last attribute, or else the first quote in the root's start tag.
pub(super) fn quote_of(element: Element<'_>) -> char {
    let (text, root) = (element.document.text(), element.document.root());
    let last = element.attributes().filter_map(|attribute| attribute.value_range).last();
    let from = last.map_or(root.range().start, |value| value.end);
    text[from..].chars().find(|c| matches!(c, '"' | '\'')).unwrap_or('"')
}

/// The range of an element with its comments: those on the lines just above it, and one that ends its
/// last line. An element that does not begin a line has none.
pub(crate) fn with_comments(element: Element<'_>) -> Range<usize> {
    let (text, node) = (element.document.text(), element.parsed.node);
    let mut range = element.range();
    if indent_at(text, range.start).is_none() {
        return range;
    }
    for above in node.prev_siblings().skip(1).filter(|node| !node.is_text()) {
        let comment = element.in_text(above.range());
        let Some(gap) = text.get(comment.end..range.start) else { break };
        let is_adjacent = matches!(gap.trim_matches(BLANKS), "\n" | "\r\n" | "\r");
        if !above.is_comment() || !is_adjacent || indent_at(text, comment.start).is_none() {
            break;
        }
        range.start = comment.start;
    }
    let rest = text[range.end..].trim_start_matches(BLANKS);
    if let Some(comment) = rest.strip_prefix("<!--")
        && let Some((_, after)) = comment.split_once("-->")
        && after.trim_start_matches(BLANKS).starts_with(LINE_ENDS)
    {
        range.end = text.len() - after.len();
    }
    range
}

/// Widens a range that has its lines to itself, so that removing it leaves no empty line.
pub(super) fn with_line(text: &str, range: Range<usize>) -> Range<usize> {
    let ends_a_line = text[range.end..].trim_start_matches(BLANKS).starts_with(LINE_ENDS);
    match indent_at(text, range.start) {
        Some(indent) if ends_a_line => {
            let line = range.start - indent.len();
            line - if text[..line].ends_with("\r\n") { 2 } else { 1 }..range.end
        }
        _ => range,
    }
}

/// `text` with the line ends of `document`.
pub(super) fn with_line_ends_of(document: &Document, text: &str) -> String {
    text.replace("\r\n", "\n").replace(LINE_ENDS, document.line_end())
}
