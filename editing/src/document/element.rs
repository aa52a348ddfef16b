//! An element of a document: what it says, and where its parts are written.

use std::ops::Range;
use std::{fmt, ptr};

use harelay_source::{Code, Diagnostic, xml};

use super::Document;
use crate::code;

/// The prefixes by which callers name attributes, whatever prefixes the document has.
const NAMESPACES: [(&str, &str); 3] = [
    ("h", "urn:harelay:scxml:1"),
    ("qt", QT_NAMESPACE),
    ("xml", "http://www.w3.org/XML/1998/namespace"),
];
pub(crate) const QT_NAMESPACE: &str = "http://www.qt.io/2015/02/scxml-ext";

/// Splits a name such as `h:after` into its namespace and its local name. An unknown prefix
/// stays part of the local name.
pub(crate) fn resolve(name: &str) -> (Option<&'static str>, &str) {
    if let Some((prefix, local)) = name.split_once(':')
        && let Some((_, namespace)) = NAMESPACES.iter().find(|(known, _)| *known == prefix)
    {
        return (Some(namespace), local);
    }
    (None, name)
}

/// An element of a [`Document`], which is what most operations are given.
///
/// Attributes are named as the manual names them: `h:after` is `after` in Harelay's namespace,
/// whichever prefix the document has for that.
#[derive(Clone, Copy)]
pub struct Element<'d> {
    pub(crate) document: &'d Document,
    pub(crate) parsed: xml::Element<'d, 'd>,
}

/// An attribute, and where it is written.
pub(crate) struct Attribute<'d> {
    pub(crate) namespace: Option<&'d str>,
    pub(crate) name: &'d str,
    pub(crate) value: &'d str,
    /// From the name to the closing quote.
    pub(crate) range: Range<usize>,
    /// Between the quotes; `None` if an entity or the DOCTYPE gives the attribute.
    pub(crate) value_range: Option<Range<usize>>,
}

impl<'d> Element<'d> {
    /// The name without its prefix.
    pub fn name(self) -> &'d str {
        self.parsed.name()
    }

    /// The bytes of the whole element, from its start tag to its end tag.
    pub fn range(self) -> Range<usize> {
        self.in_text(self.parsed.node.range())
    }

    /// The element around this one.
    pub fn parent(self) -> Option<Self> {
        Some(Self { parsed: self.parsed.parent()?, ..self })
    }

    /// The elements directly inside this one.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.parsed.children().map(move |parsed| Self { parsed, ..self })
    }

    /// This element and all those inside it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let nodes = self.parsed.node.descendants().filter(|node| node.is_element());
        nodes.map(move |node| Self { parsed: self.parsed.at(node), ..self })
    }

    /// The value of an attribute, trimmed. A blank one counts as absent.
    pub fn attribute(self, name: &str) -> Option<&'d str> {
        let (namespace, name) = resolve(name);
        Some(self.parsed.attribute_in(namespace, name)?.value)
    }

    /// This element and all those around it, from the inside out.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| element.parent())
    }

    /// Whether `other` is this element, or lies inside it.
    pub(crate) fn contains(self, other: Self) -> bool {
        other.ancestors().any(|ancestor| ancestor == self)
    }

    /// Whether the element is in the document's own language, and not another program's.
    pub(crate) fn is_native(self) -> bool {
        let namespace = self.parsed.namespace();
        namespace.is_none() || namespace == self.document.root().parsed.namespace()
    }

    /// Whether the element is native, and has one of these names.
    pub(crate) fn is(self, names: &[&str]) -> bool {
        names.contains(&self.name()) && self.is_native()
    }

    pub(crate) fn attributes(self) -> impl Iterator<Item = Attribute<'d>> {
        self.parsed.node.attributes().map(move |attribute| {
            let range = self.in_text(attribute.range());
            let written = self.document.text().get(range.clone()).unwrap_or_default();
            let value_range = match written.find(['"', '\'']) {
                Some(quote)
                    if self.is_written_in_place() && self.range().contains(&range.start) =>
                {
                    Some(range.start + quote + 1..range.end - 1)
                }
                _ => None,
            };
            let (namespace, name) = (attribute.namespace(), attribute.name());
            Attribute { namespace, name, value: attribute.value(), range, value_range }
        })
    }

    pub(crate) fn find_attribute(self, name: &str) -> Option<Attribute<'d>> {
        self.attributes().find(|attribute| (attribute.namespace, attribute.name) == resolve(name))
    }

    /// Refuses an element that has none of these names.
    pub(crate) fn expect(self, names: &[&str]) -> Result<(), Diagnostic> {
        if self.is(names) {
            return Ok(());
        }
        let message =
            format!("this edit is for `<{}>`, not `<{}>`", names.join(">`, `<"), self.name());
        Err(self.error(code::INVALID_EDIT, &message))
    }

    /// Refuses an element of another document.
    pub(crate) fn expect_in(self, document: &Document) -> Result<(), Diagnostic> {
        if ptr::eq(self.document, document) {
            return Ok(());
        }
        Err(self.error(code::INVALID_EDIT, "this element is in another document"))
    }

    /// Whether no entity gives the element. The range of one that an entity gives lies in the DOCTYPE.
    pub(crate) fn is_written_in_place(self) -> bool {
        let range = self.range();
        let written = self.document.text().get(range.clone()).unwrap_or_default();
        range.start >= self.document.root().range().start
            && written.starts_with('<')
            && written.ends_with('>')
    }

    /// Refuses an element that an entity gives.
    pub(crate) fn check_writable(self) -> Result<(), Diagnostic> {
        if self.is_written_in_place() {
            return Ok(());
        }
        Err(self.error(code::READ_ONLY, "this element comes from an entity, so it is read-only"))
    }

    /// The offset just past the start tag's `>`.
    pub(crate) fn start_tag_end(self) -> usize {
        let range = self.range();
        let mut quote = None;
        for at in range.clone() {
            match (self.document.text().as_bytes()[at], quote) {
                (b'>', None) => return at + 1,
                (byte @ (b'"' | b'\''), None) => quote = Some(byte),
                (byte, Some(open)) if byte == open => quote = None,
                _ => {}
            }
        }
        range.end
    }

    /// The bytes between the tags; `None` for an element such as `<a/>`.
    pub(crate) fn content(self) -> Option<Range<usize>> {
        let start = self.start_tag_end();
        let length = self.document.text().get(start..self.range().end)?.rfind("</")?;
        Some(start..start + length)
    }

    /// An error at the start tag.
    pub(crate) fn error(self, code: Code, message: &str) -> Diagnostic {
        self.document.error(code, self.range().start..self.start_tag_end(), message)
    }

    /// The range in the document's text of a range that the parser gives.
    pub(crate) fn in_text(self, range: Range<usize>) -> Range<usize> {
        let range = self.parsed.span_of(range).range();
        self.document.offset_in_text(range.start)..self.document.offset_in_text(range.end)
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.document, other.document) && self.parsed.node.id() == other.parsed.node.id()
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}> at {:?}", self.name(), self.range())
    }
}
