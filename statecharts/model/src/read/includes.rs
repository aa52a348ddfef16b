//! Walking a document's elements, with included files in their places.

use std::path::Path;
use std::sync::Arc;

use harelay_source::xml::{self, Attribute, Element, PrefixHint};
use harelay_source::{Diagnostic, Refusal, Source, Span};

use super::vocabulary::ScxmlElement;
use super::{Reader, with_stack};
use crate::code;

/// How many files may include one another in a chain.
const INCLUDE_DEPTH: usize = 64;
/// What opening a file counts toward the size limit, so that tiny ones cannot multiply for long.
const INCLUDE_COST: usize = 1024;

const EXTENSION_PREFIX: PrefixHint<'_> =
    PrefixHint { prefix: "h", hint: "add xmlns:h=\"urn:harelay:scxml:1\" to `<scxml>`" };

/// Reads one element. An included file's elements live shorter than those of the file that includes it.
type Visitor<'v, 'r> = dyn FnMut(&mut Reader<'r>, Element<'_, '_>) + 'v;

impl<'r> Reader<'r> {
    /// The file that the references which are read now are relative to.
    pub(super) fn base(&self) -> Option<&Path> {
        self.open.last().map(|file| &**file)
    }

    /// Parses a source, and calls `read` with its root element; `None` if it cannot be parsed.
    pub(super) fn with_document<T>(
        &mut self,
        source: Source,
        read: impl FnOnce(&mut Self, Element<'_, '_>) -> T,
    ) -> Option<T> {
        let source = Arc::new(source);
        let id = self.report.sources.add(Arc::clone(&source));
        if let Some(warning) = source.warning() {
            self.report.add_placed(warning);
        }
        let charged = self.files.charge_document(&source);
        let parse = |()| xml::parse(&source, id, &[EXTENSION_PREFIX], |root| read(self, root));
        match charged.and_then(parse) {
            Ok(read) => Some(read),
            Err(error) => {
                self.report.add_placed(error);
                None
            }
        }
    }

    /// Calls `read` with the root element of the file that `reference` names, or with the element
    /// whose id is after its `#`, or else is `fragment`.
    pub(super) fn with_included(
        &mut self,
        Attribute { value, span }: Attribute<'_>,
        fragment: Option<&str>,
        read: &mut Visitor<'_, 'r>,
    ) {
        let (file, fragment) = match value.split_once('#') {
            Some((file, id)) => (file, Some(id)),
            None => (value, fragment),
        };
        // The size limit has had its error already.
        if self.files.is_over_size() {
            return;
        }
        let opened = self.open_included(file);
        let Some(source) = self.report.ok(span, opened) else { return };
        self.with_document(source, |reader, root| {
            let mut nodes = root.node.descendants();
            match nodes.find(|node| fragment.is_none() || node.attribute("id") == fragment) {
                Some(node) => with_stack(|| read(reader, Element { node, ..root })),
                None => {
                    let id = fragment.unwrap_or_default();
                    let message = format!("`{file}` has no element with the id `{id}`");
                    reader.report.error(span, code::BAD_INCLUDE, message);
                }
            }
        });
        self.open.pop();
    }

    /// Reads a file that is to be included, and adds it to those that are open.
    fn open_included(&mut self, reference: &str) -> Result<Source, Diagnostic> {
        self.files.charge(INCLUDE_COST)?;
        let (path, source) = self.files.read(self.base(), reference)?;
        let real = self.files.real_path(&path);
        if self.open.iter().any(|open| self.files.real_path(open) == real) {
            let chain: Vec<String> =
                self.open.iter().map(|file| file.display().to_string()).collect();
            let cycle = format!("{} → {}", chain.join(" → "), path.display());
            return Err(code::BAD_INCLUDE.error(format!("the includes form a cycle: {cycle}")));
        }
        if self.open.len() > INCLUDE_DEPTH {
            let message = format!("past the limit of {INCLUDE_DEPTH} nested includes");
            return Err(code::LIMIT.error(message));
        }
        self.open.push(path.into());
        Ok(source)
    }

    /// Calls `read` for each child element, but not for those of editors.
    pub(super) fn each_child(&mut self, parent: Element<'_, '_>, read: &mut Visitor<'_, 'r>) {
        if let Some(stray) = parent.first_text() {
            let text = stray.text().unwrap_or_default();
            let start = stray.range().start + text.len() - text.trim_start().len();
            let message = format!("text inside `<{}>` is ignored", parent.name());
            let span = Span::new(parent.source, start..stray.range().end);
            self.report.warning(span, code::MISPLACED, message);
        }
        for child in parent.children() {
            self.visit(child, read);
        }
    }

    fn visit(&mut self, element: Element<'_, '_>, read: &mut Visitor<'_, 'r>) {
        if element.is_include() {
            self.include(element, read);
        } else if !element.belongs_to_an_editor() {
            if element.is_scxml() {
                self.check_attributes(element);
            }
            read(self, element);
        }
    }

    /// Reads an `<xi:include>`. An included `<scxml>` stands for its children.
    fn include(&mut self, include: Element<'_, '_>, read: &mut Visitor<'_, 'r>) {
        let Some(href) = self.required(include, "href") else { return };
        if let Some(parse) = include.attribute("parse")
            && parse.value != "xml"
        {
            return self.report.error(
                parse.span,
                code::BAD_INCLUDE,
                "only XML can be included here",
            );
        }
        let pointer = include.attribute("xpointer");
        if let Some(pointer) = pointer
            && pointer.value.contains('(')
        {
            let message = "`xpointer` can only be the id of an element";
            return self.report.error(pointer.span, code::BAD_INCLUDE, message);
        }
        if let Some(fallback) = include.children().find(|child| child.name() == "fallback")
            && let Err(Refusal::Missing(_)) = self.files.locate(self.base(), href.value)
        {
            return self.each_child(fallback, read);
        }
        self.with_included(href, pointer.map(|pointer| pointer.value), &mut |reader, root| {
            if root.name() != "scxml" {
                return reader.visit(root, read);
            }
            if let Some(initial) = root.attribute("initial") {
                let warning = code::BAD_INCLUDE
                    .warning("`<xi:include>` takes only the children, so `initial` is ignored");
                reader.report.add(initial.span, warning.with_hint("`<state src>` keeps it"));
            }
            reader.each_child(root, read);
        });
    }
}
