//! Walking a document's elements, with included files in their places.

use std::path::PathBuf;
use std::sync::Arc;

use harelay_source::xml::{self, Attribute, Document, Element, PrefixHint};
use harelay_source::{Decoding, Diagnostic, Refusal, Source};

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

/// What an `<xi:include>` asks for.
pub(super) struct Inclusion<'a> {
    pub(super) href: Attribute<'a>,
    /// The id of the element to take, in place of the root.
    pub(super) pointer: Option<Attribute<'a>>,
    pub(super) is_text: bool,
    /// What `encoding` says of a text.
    pub(super) decoding: Option<Decoding>,
    /// Why the file cannot be read, if it is not there.
    pub(super) missing: Option<Diagnostic>,
}

impl<'r> Reader<'r> {
    /// The file that a reference on `element` is relative to. `reference` is `None` if it is computed.
    pub(super) fn base(
        &mut self,
        element: Element<'_, '_>,
        reference: Option<&str>,
    ) -> Option<PathBuf> {
        let file = self.open.last().map(|file| &**file);
        match xml::base(self.files, file, element, reference) {
            Ok(base) => base,
            Err((span, warning)) => {
                self.report.add(span, warning);
                file.map(PathBuf::from)
            }
        }
    }

    /// Parses a source, and calls `read` with its root element; `None` if it cannot be parsed.
    pub(super) fn with_document<T>(
        &mut self,
        source: Source,
        read: impl FnOnce(&mut Self, Element<'_, '_>) -> T,
    ) -> Option<T> {
        let source = Arc::new(source);
        let id = self.report.sources.add(Arc::clone(&source));
        let charged = self.files.charge_document(&source);
        match charged.and_then(|()| Document::parse(&source, id, &[EXTENSION_PREFIX], self.files)) {
            Ok(document) => {
                for warning in document.warnings() {
                    self.report.add_placed(warning.clone());
                }
                Some(read(self, document.root()))
            }
            Err(error) => {
                if let Some(warning) = source.warning() {
                    self.report.add_placed(warning);
                }
                self.report.add_placed(error);
                None
            }
        }
    }

    /// Calls `read` with the root element of the file that an attribute of `element` names, or with the
    /// element whose id is after its `#`, or else is `pointer`.
    pub(super) fn with_included(
        &mut self,
        element: Element<'_, '_>,
        Attribute { value, span }: Attribute<'_>,
        pointer: Option<Attribute<'_>>,
        read: &mut Visitor<'_, 'r>,
    ) {
        let (file, fragment) = match value.split_once('#') {
            Some((file, id)) => (file, Some(id)),
            None => (value, pointer.map(|pointer| pointer.value)),
        };
        // The size limit has had its error already.
        if self.files.is_over_size() {
            return;
        }
        let opened = self.open_included(element, file);
        let Some(source) = self.report.ok(span, opened) else { return };
        self.with_document(source, |reader, root| {
            let has_id = |element: &Element<'_, '_>| {
                let ids = [element.attribute("id"), element.xml_attribute("id")];
                fragment.is_none() || ids.into_iter().flatten().any(|id| Some(id.value) == fragment)
            };
            match root.node.descendants().map(|node| root.at(node)).find(has_id) {
                Some(found) => with_stack(|| read(reader, found)),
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
    fn open_included(
        &mut self,
        element: Element<'_, '_>,
        reference: &str,
    ) -> Result<Source, Diagnostic> {
        self.files.charge(INCLUDE_COST)?;
        let base = self.base(element, Some(reference));
        let (path, source) = self.files.read(base.as_deref(), reference)?;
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
            let span = parent.span_of(start..stray.range().end);
            self.report.warning(span, code::MISPLACED, message);
        }
        for child in parent.children() {
            self.visit(child, read);
        }
    }

    fn visit(&mut self, element: Element<'_, '_>, read: &mut Visitor<'_, 'r>) {
        if element.is_include() {
            self.include(element, read);
        } else if element.is_of_xinclude() {
            let message =
                format!("`<{}>` means nothing here, so it is ignored", element.written_name());
            self.report.warning(element.span(), code::BAD_INCLUDE, message);
        } else if !element.belongs_to_an_editor() || self.is_of_the_host(element) {
            if element.is_scxml() {
                self.check_attributes(element);
            }
            read(self, element);
        } else if element.is_editor_info() && element.name() == "editorinfo" {
            self.editor_info(element);
        }
    }

    /// Reads the attributes of an `<xi:include>`; `None` if they have an error.
    pub(super) fn inclusion<'a>(&mut self, include: Element<'a, '_>) -> Option<Inclusion<'a>> {
        let href = self.required(include, "href")?;
        let is_text =
            self.choice(include.attribute("parse"), "value", &[("xml", false), ("text", true)]);
        let known: &[&str] = if is_text {
            &["href", "parse", "encoding"]
        } else {
            &["href", "parse", "xpointer", "encoding"]
        };
        for (name, attribute) in include.attributes().filter(|(name, _)| !known.contains(name)) {
            let warning =
                code::UNSUPPORTED_XML.warning(format!("`{name}` is ignored on this include"));
            self.report.unknown(attribute.span, warning, name, known.iter().copied());
        }
        let mut pointer = if is_text { None } else { include.attribute("xpointer") };
        if let Some(Attribute { value, span }) = &mut pointer {
            let id = value.strip_prefix("element(").and_then(|rest| rest.strip_suffix(')'));
            *value = id.filter(|id| !id.contains('/')).unwrap_or(value);
            if value.contains('(') {
                self.report.error(
                    *span,
                    code::BAD_INCLUDE,
                    "`xpointer` can only be the id of an element",
                );
                return None;
            }
        }
        // An XML file says its own encoding.
        let mut decoding: Option<Decoding> = None;
        if is_text && let Some(Attribute { value, span }) = include.attribute("encoding") {
            decoding = Decoding::named(value);
            if decoding.is_none() {
                self.report.warning(
                    span,
                    code::ENCODING,
                    format!("the unknown encoding `{value}` is ignored"),
                );
            }
        }
        let file = if is_text { href.value } else { href.value.split('#').next()? };
        let base = self.base(include, Some(file));
        let missing = match self.files.locate(base.as_deref(), file) {
            Err(Refusal::Missing(reason)) => Some(reason),
            _ => None,
        };
        Some(Inclusion { href, pointer, is_text, decoding, missing })
    }

    /// Reads an `<xi:include>` among states or actions. An included `<scxml>` stands for its children.
    fn include(&mut self, include: Element<'_, '_>, read: &mut Visitor<'_, 'r>) {
        let Some(Inclusion { href, pointer, is_text, missing, .. }) = self.inclusion(include)
        else {
            return;
        };
        if is_text {
            let span = include.attribute("parse").map_or(include.span(), |parse| parse.span);
            return self.report.error(span, code::BAD_INCLUDE, "only XML can be included here");
        }
        if let (Some(_), Some(fallback)) = (missing, include.fallback()) {
            return with_stack(|| self.each_child(fallback, read));
        }
        self.with_included(include, href, pointer, &mut |reader, root| {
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
