//! What stands inside `<data>`, `<assign>`, `<content>` and `<script>`, with included files in their places.

use std::fmt::Write;

use harelay_source::xml::{Context, Element, escape};
use harelay_source::{Decoding, Span, without_ecmascript_comments};

use super::includes::Inclusion;
use super::markup::{Setting, markup};
use super::vocabulary::ScxmlElement;
use super::{Reader, with_stack};
use crate::chart::Operand;
use crate::code;
use crate::data::Data;

/// The text and the elements that stand in one place.
#[derive(Default)]
struct Content {
    /// The text that is outside all elements.
    text: String,
    /// All of it as XML, in which each element declares the namespaces that it inherits.
    markup: String,
    elements: usize,
    /// An included file that is missing, and the reason.
    missing: Option<(Span, String)>,
}

impl Content {
    fn add_text(&mut self, text: &str) {
        self.text.push_str(text);
        self.markup.push_str(&escape(text, Context::Content));
    }
}

impl Reader<'_> {
    /// The value that an element gives by what is inside it; `None` if that is blank.
    pub(super) fn content(&mut self, element: Element<'_, '_>) -> Option<Operand> {
        let mut content = Content::default();
        self.add_children(element, Setting::Alone, &mut content);
        if let Some((span, reason)) = content.missing {
            return Some(Operand::Unreadable(span, reason.into()));
        }
        let data = match (content.elements, content.text.trim().is_empty()) {
            (0, true) => return None,
            (0, false) => {
                let data = self.constant(&content.text, element.span());
                self.check_space(element, &content.text, &data);
                data
            }
            (1, true) => Data::xml(content.markup.trim().to_owned()),
            // Several elements are no document, so the element around them is its root.
            _ => {
                let mut whole = Content::default();
                self.add_element(element, Setting::Alone, &mut whole);
                Data::xml(whole.markup)
            }
        };
        Some(Operand::Constant(data))
    }

    /// Warns if `xml:space` asks for spaces to be kept that a string has lost.
    fn check_space(&mut self, element: Element<'_, '_>, text: &str, data: &Data) {
        let mut around = std::iter::successors(Some(element), |inner| inner.parent());
        if let Some(space) = around.find_map(|element| element.xml_attribute("space"))
            && space.value == "preserve"
            && !data.is_xml
            && data.value.as_str().is_some_and(|string| string != text)
            && !text.trim_start().starts_with('"')
        {
            let message = "SCXML normalises the spaces of this text, whatever `xml:space` says";
            let warning = code::UNSUPPORTED_XML.warning(message);
            self.report
                .add(element.span(), warning.with_hint("write it as a JSON string, in quotes"));
        }
    }

    fn add_children(&mut self, parent: Element<'_, '_>, setting: Setting, content: &mut Content) {
        for node in parent.node.children() {
            if node.is_text() {
                content.add_text(node.text().unwrap_or_default());
            } else if node.is_element() && !parent.at(node).is_editor_info() {
                with_stack(|| self.add_element_or_include(parent.at(node), setting, content));
            }
        }
    }

    fn add_element_or_include(
        &mut self,
        element: Element<'_, '_>,
        setting: Setting,
        content: &mut Content,
    ) {
        if !element.is_include() {
            return self.add_element(element, setting, content);
        }
        let Some(Inclusion { href, pointer, is_text, decoding, missing }) = self.inclusion(element)
        else {
            return;
        };
        if let Some(reason) = missing {
            if let Some(fallback) = element.fallback() {
                return self.add_children(fallback, setting, content);
            }
            self.report.warning(href.span, code::UNREADABLE_FILE, reason.message());
            content.missing = Some((href.span, reason.message().to_owned()));
        } else if is_text {
            let file = self.file(element, href, decoding.unwrap_or_default());
            if let Some(source) = self.report.ok(href.span, file) {
                content.add_text(source.text());
            }
        } else {
            self.with_included(element, href, pointer, &mut |reader, root| {
                reader.add_element_or_include(root, setting, content);
            });
        }
    }

    /// Adds `root` with all that is in it. A chart keeps its includes, which are read when it is invoked.
    fn add_element(&mut self, root: Element<'_, '_>, setting: Setting, content: &mut Content) {
        let markup = markup(root.node, setting, &mut |node, setting| {
            if node.is_pi() {
                let message = "an XML value does not keep its processing instructions";
                self.report.warning(root.span_of(node.range()), code::UNSUPPORTED_XML, message);
            }
            if !root.at(node).is_include() || root.name() == "scxml" {
                return None;
            }
            let mut included = Content::default();
            with_stack(|| self.add_element_or_include(root.at(node), setting, &mut included));
            content.missing = content.missing.take().or(included.missing);
            Some(included.markup)
        });
        content.markup.push_str(&markup);
        content.elements += 1;
    }

    /// Adds the text of a `<script>`, or of an `<xi:fallback>` in one, to `text`.
    pub(super) fn add_script(&mut self, parent: Element<'_, '_>, text: &mut String) {
        for node in parent.node.children() {
            let child = parent.at(node);
            if node.is_text() {
                text.push_str(node.text().unwrap_or_default());
            } else if child.is_include() {
                with_stack(|| self.add_included_script(child, text));
            } else if node.is_element() && !child.belongs_to_an_editor() {
                self.report.error(child.span(), code::MISPLACED, "`<script>` can only hold text");
            }
        }
    }

    fn add_included_script(&mut self, include: Element<'_, '_>, text: &mut String) {
        let Some(inclusion) = self.inclusion(include) else { return };
        if let (Some(_), Some(fallback)) = (&inclusion.missing, include.fallback()) {
            return self.add_script(fallback, text);
        }
        if !inclusion.is_text && include.attribute("parse").or(inclusion.pointer).is_some() {
            let message = "a script is text, so all of this file is included as text";
            let warning = code::BAD_INCLUDE.warning(message).with_hint("write parse=\"text\"");
            self.report.add(include.span(), warning);
        }
        let decoding = inclusion.decoding.unwrap_or(Decoding::Detect(without_ecmascript_comments));
        let file = self.file(include, inclusion.href, decoding);
        if let Some(source) = self.report.ok(include.span(), file) {
            // With `parse="text"` the file can be part of a line. Without, it is a script by itself.
            let line_end = if inclusion.is_text { "" } else { "\n" };
            _ = write!(text, "{line_end}{}{line_end}", source.text());
        }
    }
}
