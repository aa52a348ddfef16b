//! Parsing a document, and saying what is wrong with one that is not XML.

use std::borrow::Cow;

use roxmltree::{Document as Tree, Error, ParsingOptions};

use super::element::Element;
use crate::code;
use crate::diagnostic::Diagnostic;
use crate::span::SourceId;
use crate::text::Source;

/// The advice for a document that uses a well-known prefix without declaring it.
#[derive(Clone, Copy, Debug)]
pub struct PrefixHint<'a> {
    /// The prefix, without its colon.
    pub prefix: &'a str,
    /// What to write.
    pub hint: &'a str,
}

/// Parses `source`, whose spans are to have `id`, and calls `read` with the root element.
///
/// Entities are expanded, so [charge](crate::Files::charge_document) the document first.
///
/// # Errors
///
/// If the text is not well-formed XML.
pub fn parse<T>(
    source: &Source,
    id: SourceId,
    hints: &[PrefixHint<'_>],
    read: impl FnOnce(Element<'_, '_>) -> T,
) -> Result<T, Diagnostic> {
    let text = without_late_declaration(source.text());
    let tree = tree(&text).map_err(|error| malformed(source, &error, hints))?;
    Ok(read(Element { node: tree.root_element(), source: id }))
}

/// A parsed document with a copy of its text, for a reader that comes back to its elements.
#[derive(Debug)]
pub struct Document {
    parsed: TextAndTree,
    id: SourceId,
}

self_cell::self_cell!(
    struct TextAndTree {
        owner: String,
        #[covariant]
        dependent: Tree,
    }

    impl {Debug}
);

impl Document {
    /// Parses `source` as [`parse`] does, and keeps the result.
    ///
    /// # Errors
    ///
    /// If the text is not well-formed XML.
    pub fn parse(
        source: &Source,
        id: SourceId,
        hints: &[PrefixHint<'_>],
    ) -> Result<Self, Diagnostic> {
        let text = without_late_declaration(source.text()).into_owned();
        match TextAndTree::try_new(text, |text| tree(text)) {
            Ok(parsed) => Ok(Self { parsed, id }),
            Err(error) => Err(malformed(source, &error, hints)),
        }
    }

    /// The root element.
    pub fn root(&self) -> Element<'_, '_> {
        Element { node: self.parsed.borrow_dependent().root_element(), source: self.id }
    }
}

fn tree(text: &str) -> Result<Tree<'_>, Error> {
    Tree::parse_with_options(text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() })
}

/// Blank lines before the XML declaration are a common slip. Such a declaration is made an ordinary
/// processing instruction of the same length, so that every offset still holds.
fn without_late_declaration(text: &str) -> Cow<'_, str> {
    let (blank, rest) = text.split_at(text.len() - text.trim_start().len());
    match rest.strip_prefix("<?xml") {
        Some(rest) if !blank.is_empty() => format!("{blank}<?nil{rest}").into(),
        _ => text.into(),
    }
}

fn malformed(source: &Source, error: &Error, hints: &[PrefixHint<'_>]) -> Diagnostic {
    let position = error.pos();
    let offset = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => source.text().trim_end().len(),
        _ => source.offset(position.row as usize, position.col as usize),
    };
    let reason = error.to_string().replace(&format!(" at {position}"), "");
    let diagnostic =
        code::MALFORMED_XML.error(format!("malformed XML: {reason}")).at(source, offset..offset);
    match error {
        Error::InvalidAttributeValue(_) | Error::InvalidChar(_, b'<', _) => {
            diagnostic.with_hint("in XML, write `<` as `&lt;`")
        }
        Error::MalformedEntityReference(_) => diagnostic.with_hint("in XML, write `&` as `&amp;`"),
        Error::UnknownEntityReference(..) if source.text().contains("<!ENTITY") => {
            diagnostic.with_hint("external entities are not read; use `<xi:include>`")
        }
        Error::UnknownNamespace(prefix, _) => {
            match hints.iter().find(|known| known.prefix == prefix) {
                Some(known) => diagnostic.with_hint(known.hint),
                None => diagnostic,
            }
        }
        _ => diagnostic,
    }
}
