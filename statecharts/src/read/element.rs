//! An XML element that knows its place in a chart's sources.

use roxmltree::Node;

use super::vocabulary::{EXTENSION_NAMESPACE, SCXML_NAMESPACE};
use crate::data::xml;
use crate::text::Span;

#[derive(Clone, Copy)]
pub(super) struct Element<'a, 'input> {
    pub(super) node: Node<'a, 'input>,
    pub(super) source: u32,
}

/// An attribute's value, trimmed and not empty.
#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    pub(super) value: &'a str,
    pub(super) span: Span,
}

impl<'a, 'input> Element<'a, 'input> {
    pub(super) fn name(self) -> &'input str {
        self.node.tag_name().name()
    }

    /// The name with its prefix.
    pub(super) fn written_name(self) -> &'input str {
        xml::qualified_name(self.node)
    }

    /// The span of the name in the start tag.
    pub(super) fn span(self) -> Span {
        let start = self.node.range().start + 1;
        Span::new(self.source, start..start + self.written_name().len())
    }

    pub(super) fn namespace(self) -> Option<&'a str> {
        self.node.tag_name().namespace().filter(|namespace| !namespace.is_empty())
    }

    /// Whether it is meant as SCXML, also in a document whose namespace is missing or mistyped.
    pub(super) fn is_scxml(self) -> bool {
        self.namespace().is_none_or(|namespace| {
            namespace.starts_with(SCXML_NAMESPACE)
                || self.node.document().root_element().tag_name().namespace() == Some(namespace)
        })
    }

    /// An attribute without a prefix. A blank one, as editors leave them, counts as absent.
    #[inline(always)]
    pub(super) fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.find(None, name)
    }

    /// An attribute in Harelay's namespace.
    #[inline(always)]
    pub(super) fn extension(self, name: &str) -> Option<Attribute<'a>> {
        self.find(Some(EXTENSION_NAMESPACE), name)
    }

    /// Inlined, it compares with constant names, and most of those that are asked for are absent.
    #[inline(always)]
    fn find(self, namespace: Option<&str>, name: &str) -> Option<Attribute<'a>> {
        for found in self.node.attributes() {
            if found.name() == name && found.namespace() == namespace {
                return self.unless_blank(found);
            }
        }
        None
    }

    fn unless_blank(self, found: roxmltree::Attribute<'a, 'input>) -> Option<Attribute<'a>> {
        let value = found.value().trim();
        (!value.is_empty())
            .then(|| Attribute { value, span: Span::new(self.source, found.range_value()) })
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The text directly inside it, without comments.
    pub(super) fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}
