//! What stands before the root element.

use super::cursor::Cursor;
use super::doctype::skip_declaration;

/// The text from its DOCTYPE on, or if it has none, from its root element on.
pub(super) fn after_comments(text: &str) -> Cursor<'_> {
    let mut cursor = Cursor { rest: text, at: 0 };
    cursor.skip_space();
    while cursor.take_verbatim().is_some() {
        cursor.skip_space();
    }
    cursor
}

/// The name of a document's root element, without its prefix. The text is read no further than that.
pub fn root_name(text: &str) -> Option<&str> {
    let mut cursor = after_comments(text);
    if cursor.rest.starts_with("<!DOCTYPE") {
        skip_declaration(&mut cursor)?;
        cursor = after_comments(cursor.rest);
    }
    if !cursor.skip("<") {
        return None;
    }
    cursor.name()?.rsplit(':').next()
}

/// The `version` that the XML declaration gives.
pub(super) fn version(text: &str) -> Option<Cursor<'_>> {
    let mut cursor = Cursor { rest: text, at: 0 };
    cursor.skip_space();
    if !cursor.skip("<?xml") || cursor.name()? != "version" {
        return None;
    }
    cursor.skip_space();
    cursor.skip("=");
    cursor.quoted()
}

/// Makes an XML declaration one that the parser takes, and keeps every offset.
pub(super) fn mend_declaration(text: &mut String) {
    let start = text.len() - text.trim_start().len();
    let Some(rest) = text[start..].strip_prefix("<?xml") else { return };
    if start > 0 {
        // Blank lines before the declaration are a common slip. It becomes an ordinary instruction.
        text.replace_range(start..start + 5, "<?nil");
    } else if rest.starts_with(['\n', '\t']) {
        text.replace_range(5..6, " ");
    }
}
