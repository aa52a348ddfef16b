//! Parsing XML, and walking it with included files in their places.

use std::sync::Arc;

use roxmltree::Node;

use super::{Attribute, Element, Reader};
use crate::text::Span;
use crate::{Diagnostic, Source};

const XINCLUDE_NAMESPACES: [&str; 2] =
    ["http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude"];

/// How many files may include one another in a chain.
const INCLUDE_DEPTH: usize = 64;
/// What opening a file counts toward the size limit, so that tiny ones cannot multiply for long.
const INCLUDE_COST: usize = 1024;

impl Reader<'_> {
    /// Parses a source, and calls `read` with its root element.
    pub(super) fn with_document<T>(
        &mut self,
        source: Source,
        read: impl FnOnce(&mut Self, Element<'_, '_>) -> T,
    ) -> Option<T> {
        let source = Arc::new(source);
        let id = self.report.sources.add(Arc::clone(&source));
        source.warning().into_iter().for_each(|warning| self.report.add_placed(warning));
        let charged = self.files.charge_document(&source);
        let read =
            charged.and_then(|()| parse(&source, |node| read(self, Element { node, source: id })));
        read.map_err(|error| self.report.add_placed(error)).ok()
    }

    /// Calls `read` with the root element of the file that `reference` names, or with the element
    /// that has the id after its `#`.
    pub(super) fn with_included(
        &mut self,
        reference: Attribute<'_>,
        fragment: Option<&str>,
        read: &mut dyn FnMut(&mut Self, Element<'_, '_>),
    ) {
        let Attribute { value, span } = reference;
        let (file, fragment) =
            value.split_once('#').map_or((value, fragment), |(file, id)| (file, Some(id)));
        if self.files.is_over_size() {
            return;
        }
        let opened = self.files.charge(INCLUDE_COST).and_then(|()| Ok(self.files.read(file)?));
        let (path, source) = match opened {
            Ok(opened) => opened,
            Err(error) => return self.report.add(span, error),
        };
        if self.files.is_open(&path) {
            let chain =
                self.files.open.iter().chain([&path]).map(|file| file.display().to_string());
            let chain = chain.collect::<Vec<String>>().join(" → ");
            return self.report.error(span, format!("the includes form a cycle: {chain}"));
        }
        if self.files.open.len() > INCLUDE_DEPTH {
            return self
                .report
                .error(span, format!("past the limit of {INCLUDE_DEPTH} nested includes"));
        }
        self.files.open.push(path);
        self.with_document(source, |reader, root| {
            let mut nodes = root.node.descendants();
            match nodes.find(|node| fragment.is_none() || node.attribute("id") == fragment) {
                Some(node) => stacker::maybe_grow(128 << 10, 2 << 20, || {
                    read(reader, Element { node, ..root })
                }),
                None => {
                    let id = fragment.unwrap_or_default();
                    reader
                        .report
                        .error(span, format!("`{file}` has no element with the id `{id}`"));
                }
            }
        });
        self.files.open.pop();
    }

    /// Calls `read` for each child element, but not for those of editors.
    pub(super) fn each_child(
        &mut self,
        parent: Element<'_, '_>,
        read: &mut dyn FnMut(&mut Self, Element<'_, '_>),
    ) {
        let stray = parent.node.children().filter(|node| node.is_text()).find_map(|node| {
            let text = node.text()?;
            let start = node.range().start + text.len() - text.trim_start().len();
            (!text.trim().is_empty()).then(|| Span::new(parent.source, start..node.range().end))
        });
        if let Some(span) = stray {
            self.report.warning(span, format!("text inside `<{}>` is ignored", parent.name()));
        }
        parent.children().for_each(|child| self.visit(child, read));
    }

    fn visit(
        &mut self,
        element: Element<'_, '_>,
        read: &mut dyn FnMut(&mut Self, Element<'_, '_>),
    ) {
        if element.is_include() {
            self.include(element, read);
        } else if !element.belongs_to_an_editor() {
            if element.is_scxml() {
                self.check_attributes(element);
            }
            read(self, element);
        }
    }

    /// An included `<scxml>` stands for its children.
    fn include(
        &mut self,
        include: Element<'_, '_>,
        read: &mut dyn FnMut(&mut Self, Element<'_, '_>),
    ) {
        let Some(href) = self.required(include, "href") else { return };
        if let Some(parse) = include.attribute("parse").filter(|parse| parse.value != "xml") {
            return self.report.error(parse.span, "only XML can be included here");
        }
        let pointer = include.attribute("xpointer");
        if let Some(pointer) = pointer.filter(|pointer| pointer.value.contains('(')) {
            return self.report.error(pointer.span, "`xpointer` can only be the id of an element");
        }
        if let Some(fallback) = include.children().find(|child| child.name() == "fallback")
            && matches!(self.files.locate(href.value), Err(super::files::Refusal::Missing(_)))
        {
            return self.each_child(fallback, read);
        }
        self.with_included(href, pointer.map(|pointer| pointer.value), &mut |reader, root| {
            if root.name() == "scxml" {
                if let Some(initial) = root.attribute("initial") {
                    let warning = Diagnostic::warning(
                        "`<xi:include>` takes only the children, so `initial` is ignored",
                    );
                    reader.report.add(initial.span, warning.with_hint("`<state src>` keeps it"));
                }
                reader.each_child(root, read)
            } else {
                reader.visit(root, read)
            }
        });
    }
}

impl Element<'_, '_> {
    pub(super) fn is_include(self) -> bool {
        self.name() == "include"
            && self.namespace().is_some_and(|space| XINCLUDE_NAMESPACES.contains(&space))
    }
}

/// Calls `read` with the root element.
pub(super) fn parse<T>(
    source: &Source,
    read: impl FnOnce(Node<'_, '_>) -> T,
) -> Result<T, Diagnostic> {
    let hint = format!("add xmlns:h=\"{}\" to `<scxml>`", super::vocabulary::EXTENSION_NAMESPACE);
    let hints = [harelay_source::xml::PrefixHint { prefix: "h", hint: &hint }];
    harelay_source::xml::parse(source, Default::default(), &hints, |root| read(root.node))
}
