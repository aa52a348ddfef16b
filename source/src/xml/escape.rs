//! Users' text on its way into XML, where it must stay text.

/// Where in a document a text is to stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// Between tags.
    Content,
    /// In an attribute's double quotes. Tabs and line ends are kept as references.
    Attribute,
    /// Between tags or in quotes of either kind, where tabs and line ends may become spaces.
    ContentOrQuotes,
}

/// Escapes `text` for a place in XML. A character that XML cannot hold at all becomes `�`.
pub fn escape(text: &str, context: Context) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match (c, context) {
            ('&', _) => escaped.push_str("&amp;"),
            ('<', _) => escaped.push_str("&lt;"),
            ('>', _) => escaped.push_str("&gt;"),
            ('\r', _) => escaped.push_str("&#13;"),
            ('"', Context::Attribute | Context::ContentOrQuotes) => escaped.push_str("&quot;"),
            ('\'', Context::ContentOrQuotes) => escaped.push_str("&apos;"),
            ('\n', Context::Attribute) => escaped.push_str("&#10;"),
            ('\t', Context::Attribute) => escaped.push_str("&#9;"),
            ('\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'.., _) => escaped.push(c),
            _ => escaped.push(char::REPLACEMENT_CHARACTER),
        }
    }
    escaped
}
