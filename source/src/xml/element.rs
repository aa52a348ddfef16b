//! An XML element that knows its place in a model's sources.

use std::ops::Range;

use roxmltree::{NS_XML_URI, Node};

use super::origins::Origins;
use crate::span::{SourceId, Sources, Span};

/// An element of a parsed document.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a, 'input> {
    /// The parser's node. Its ranges become spans through [`span_of`](Self::span_of).
    pub node: Node<'a, 'input>,
    /// The file that the element is in.
    pub source: SourceId,
    pub(super) origins: &'a Origins,
}

/// An attribute's value, trimmed and not empty.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    /// The value, with its entities replaced.
    pub value: &'a str,
    /// The value as it is written, without its quotes.
    pub span: Span,
}

impl<'a, 'input> Element<'a, 'input> {
    /// Another element of the same document.
    #[inline]
    pub fn at(self, node: Node<'a, 'input>) -> Self {
        Self { node, ..self }
    }

    /// The element around this one.
    pub fn parent(self) -> Option<Self> {
        Some(self.at(self.node.parent_element()?))
    }

    /// The span in the file of a range that the parser gives.
    #[inline]
    pub fn span_of(self, range: Range<usize>) -> Span {
        Span::new(self.source, self.origins.range(range))
    }

    /// The name without its prefix.
    #[inline]
    pub fn name(self) -> &'input str {
        self.node.tag_name().name()
    }

    /// The name with its prefix.
    #[inline]
    pub fn written_name(self) -> &'input str {
        qualified_name(self.node)
    }

    /// The span of the name in the start tag.
    #[inline]
    pub fn span(self) -> Span {
        let start = self.node.range().start + 1;
        self.span_of(start..start + self.written_name().len())
    }

    /// The span of the whole element, from its start tag to its end tag.
    #[inline]
    pub fn extent(self) -> Span {
        self.span_of(self.node.range())
    }

    /// The namespace; `None` also for `xmlns=""`.
    #[inline]
    pub fn namespace(self) -> Option<&'a str> {
        self.node.tag_name().namespace().filter(|namespace| !namespace.is_empty())
    }

    /// Whether this is the root element of its document.
    pub fn is_root(self) -> bool {
        self.node.parent_element().is_none()
    }

    /// An attribute without a prefix. A blank one, as editors leave them, counts as absent.
    #[inline]
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attribute_in(None, name)
    }

    /// An attribute with the prefix `xml`, such as `xml:base`. A blank one counts as absent.
    pub fn xml_attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attribute_in(Some(NS_XML_URI), name)
    }

    /// Whether the element is in the namespace of XInclude.
    #[inline]
    pub fn is_of_xinclude(self) -> bool {
        let spaces = ["http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude"];
        self.namespace().is_some_and(|space| spaces.contains(&space))
    }

    /// An attribute of a namespace. A blank one counts as absent.
    // Inlined, the search compares with constant names, which saves 1 to 3% of loading.
    #[inline(always)]
    pub fn attribute_in(self, namespace: Option<&str>, name: &str) -> Option<Attribute<'a>> {
        for found in self.node.attributes() {
            if found.name() == name && found.namespace() == namespace {
                return self.unless_blank(found);
            }
        }
        None
    }

    /// The attributes that have no prefix and are not blank, each with its name.
    pub fn attributes(self) -> impl Iterator<Item = (&'input str, Attribute<'a>)> {
        let plain = self.node.attributes().filter(|found| found.namespace().is_none());
        plain.filter_map(move |found| Some((found.name(), self.unless_blank(found)?)))
    }

    fn unless_blank(self, found: roxmltree::Attribute<'a, 'input>) -> Option<Attribute<'a>> {
        let value = found.value().trim();
        if value.is_empty() {
            return None;
        }
        Some(Attribute { value, span: self.span_of(found.range_value()) })
    }

    /// The elements directly inside this one.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| self.at(node))
    }

    /// The first text directly inside the element that is not blank.
    #[inline]
    pub fn first_text(self) -> Option<Node<'a, 'input>> {
        self.node.children().find(|node| {
            node.is_text() && node.text().is_some_and(|text| !text.trim_start().is_empty())
        })
    }
}

/// An element's name with its prefix, as it is written.
#[inline]
pub fn qualified_name<'input>(element: Node<'_, 'input>) -> &'input str {
    let tag = &element.document().input_text()[element.range().start + 1..];
    let end =
        tag.bytes().position(|byte| byte.is_ascii_whitespace() || byte == b'>' || byte == b'/');
    &tag[..end.unwrap_or(tag.len())]
}

/// The name, without its prefix, of the element in whose start tag `span` lies.
pub fn tag_name_at(sources: &Sources, span: Span) -> &str {
    let text = sources[span.source].text();
    let before = &text[..text.floor_char_boundary(span.start as usize)];
    let tag = &text[before.rfind('<').map_or(0, |at| at + 1)..];
    let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next();
    name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
}
