//! The text of an attribute or an element, with the way from each character back to its bytes.

use std::ops::Range;

use harelay_source::Diagnostic;
use harelay_source::xml::{Context, escape};

use crate::code;
use crate::document::{Attribute, Element};

/// Where a text stands in XML, which decides how it is escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quoting {
    /// In an attribute with this quote.
    Quote(char),
    Content,
    Cdata,
}

impl Quoting {
    /// Writes `text` so that the parser gives it back as it is.
    pub(crate) fn escape(self, text: &str) -> Result<String, Diagnostic> {
        let is_legal = |c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
        if let Some(odd) = text.chars().find(|c| !is_legal(*c)) {
            return Err(code::INVALID_EDIT.error(format!("XML cannot hold the character {odd:?}")));
        }
        Ok(match self {
            Self::Quote('"') => escape(text, Context::Attribute),
            Self::Quote(_) => {
                escape(text, Context::Attribute).replace("&quot;", "\"").replace('\'', "&apos;")
            }
            Self::Content => escape(text, Context::Content),
            Self::Cdata => text.replace("]]>", "]]]]><![CDATA[>"),
        })
    }
}

/// A text with its character references replaced.
pub(crate) struct Value {
    pub(crate) text: String,
    /// For each byte of `text`, where its character is written. Empty if an entity has a part in the text.
    origins: Vec<(Range<usize>, Quoting)>,
    /// Where the whole text is written.
    whole: Range<usize>,
}

impl Value {
    pub(crate) fn of_attribute(element: Element<'_>, attribute: &Attribute<'_>) -> Self {
        let text = element.document.text();
        if let Some(range) = &attribute.value_range {
            let quote = char::from(text.as_bytes()[range.end]);
            if let Some(value) = Self::read(text, range.clone(), Quoting::Quote(quote)) {
                return value;
            }
        }
        let whole = attribute.range.clone();
        Self { text: attribute.value.to_owned(), origins: Vec::new(), whole }
    }

    /// The text inside an element such as `<script>`.
    pub(crate) fn of_content(element: Element<'_>) -> Self {
        if element.is_written_in_place()
            && let Some(range) = element.content()
            && let Some(value) = Self::read(element.document.text(), range, Quoting::Content)
        {
            return value;
        }
        let texts = element.parsed.node.children().filter(|node| node.is_text());
        let text = texts.filter_map(|node| node.text()).collect();
        Self { text, origins: Vec::new(), whole: element.range() }
    }

    /// `None` if the text uses an entity of the document's own.
    fn read(text: &str, whole: Range<usize>, mut quoting: Quoting) -> Option<Self> {
        let mut value = Self { text: String::new(), origins: Vec::new(), whole: whole.clone() };
        let mut at = whole.start;
        while let Some(first) = text.get(at..whole.end)?.chars().next() {
            let rest = &text[at..whole.end];
            if quoting == Quoting::Content && rest.starts_with("<![CDATA[") {
                (at, quoting) = (at + "<![CDATA[".len(), Quoting::Cdata);
            } else if quoting == Quoting::Cdata && rest.starts_with("]]>") {
                (at, quoting) = (at + "]]>".len(), Quoting::Content);
            } else if quoting == Quoting::Content && rest.starts_with("<!--") {
                at += rest.find("-->")? + "-->".len();
            } else {
                let (character, length) = if first == '&' && quoting != Quoting::Cdata {
                    let end = rest.find(';')?;
                    (referenced(&rest[1..end])?, end + 1)
                } else {
                    (first, first.len_utf8())
                };
                value.text.push(character);
                value.origins.resize(value.text.len(), (at..at + length, quoting));
                at += length;
            }
        }
        Some(value)
    }

    /// Whether no entity has a part in the text.
    pub(crate) fn is_writable(&self) -> bool {
        self.origins.len() == self.text.len()
    }

    /// Where a part of the text is written, and how; the quoting is `None` if the part is read-only.
    pub(crate) fn locate(&self, part: Range<usize>) -> (Range<usize>, Option<Quoting>) {
        let last = part.end.checked_sub(1).and_then(|last| self.origins.get(last));
        match (self.origins.get(part.start), last) {
            (_, Some((last, quoting))) if part.is_empty() => (last.end..last.end, Some(*quoting)),
            (Some((first, quoting)), Some((last, same))) if quoting == same => {
                (first.start..last.end, Some(*quoting))
            }
            _ => (self.whole.clone(), None),
        }
    }

    /// The words of a list. Spaces part them, unless they are within an index such as `[$i + 1]`.
    pub(crate) fn words(&self, has_indices: bool) -> Vec<Range<usize>> {
        let mut words: Vec<Range<usize>> = Vec::new();
        let mut is_in_index = false;
        for (at, c) in self.text.char_indices() {
            is_in_index = has_indices && (c == '[' || (is_in_index && c != ']'));
            match words.last_mut() {
                _ if c.is_whitespace() && !is_in_index => {}
                Some(word) if word.end == at => word.end += c.len_utf8(),
                _ => words.push(at..at + c.len_utf8()),
            }
        }
        words
    }

    /// The text's range without the spaces around it.
    pub(crate) fn trimmed(&self) -> Range<usize> {
        let end = self.text.trim_end().len();
        end - self.text.trim().len()..end
    }
}

/// The character that `&name;` stands for in any document.
fn referenced(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?),
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?),
        },
    }
}
