//! Adding and removing elements, on lines of their own where their neighbours have those.

use std::ops::Range;

use harelay_source::Diagnostic;

use super::Draft;
use super::layout::{LINE_ENDS, SPACES, indent_at, indent_of, indent_step};
use super::layout::{with_comments, with_line, with_line_ends_of};
use crate::code;
use crate::document::Element;
use crate::new_element::NewElement;
use crate::value::{Quoting, Value};

/// A place among the children of an element.
#[derive(Clone, Copy)]
pub(crate) struct Place<'d> {
    pub(crate) parent: Element<'d>,
    /// The child that is to follow; `None` for the end.
    pub(crate) before: Option<Element<'d>>,
}

impl<'d> Place<'d> {
    /// Before the first child that has one of these names, or else at the end.
    pub(crate) fn before_first(parent: Element<'d>, names: &[&str]) -> Self {
        Self { parent, before: parent.children().find(|child| child.is(names)) }
    }

    /// After the last child that has one of these names, if there is one.
    pub(crate) fn after_last(parent: Element<'d>, names: &[&str]) -> Option<Self> {
        Self::after(parent.children().filter(|child| child.is(names)).last()?)
    }

    /// Just after an element, unless that is the root.
    pub(crate) fn after(element: Element<'d>) -> Option<Self> {
        let parent = element.parent()?;
        Some(Self {
            parent,
            before: parent.children().skip_while(|child| *child != element).nth(1),
        })
    }

    /// The indentation of an element here; `None` if it is to share a line with its neighbours.
    pub(crate) fn indent(self) -> Option<String> {
        match self.before.or(self.parent.children().last()) {
            Some(neighbour) => indent_of(neighbour).map(str::to_owned),
            None => Some(indent_of(self.parent)?.to_owned() + indent_step(self.parent.document)),
        }
    }
}

impl<'d> Draft<'d> {
    pub(crate) fn insert(&mut self, place: Place<'d>, new: &NewElement) -> Result<(), Diagnostic> {
        let text = self.element_text(place.parent, new, place.indent().as_deref())?;
        self.insert_texts(place, &[text])
    }

    /// Inserts elements that are written out already, for the indentation of `place`.
    pub(crate) fn insert_texts(
        &mut self,
        place: Place<'d>,
        texts: &[String],
    ) -> Result<(), Diagnostic> {
        let Place { parent, before } = place;
        parent.check_writable()?;
        let indent = place.indent();
        let new_line = self.new_line(indent.as_deref());
        let text = texts.join(&new_line);
        if let Some(next) = before {
            if next.parent() != Some(parent) {
                return Err(next.error(code::INVALID_EDIT, "this element has another parent"));
            }
            next.check_writable()?;
            let at = with_comments(next).start;
            self.write(at..at, text + &new_line);
            return Ok(());
        }
        let last_line = self.new_line(indent.and(indent_of(parent)));
        match parent.content() {
            Some(content) => {
                let at = self.document.text()[..content.end].trim_end_matches(SPACES).len();
                let has_last_line = self.document.text()[at..content.end].contains(LINE_ENDS);
                let last_line = if has_last_line { "" } else { &last_line };
                self.write(at..at, format!("{new_line}{text}{last_line}"));
            }
            None => self.open(parent, &format!("{new_line}{text}{last_line}")),
        }
        Ok(())
    }

    /// Gives content to an element such as `<a/>`.
    fn open(&mut self, element: Element<'d>, content: &str) {
        let end = element.range().end;
        let start = self.document.text()[..end - "/>".len()].trim_end_matches(SPACES).len();
        self.write(start..end, format!(">{content}</{}>", element.parsed.written_name()));
    }

    /// Replaces all that is between an element's tags with a text.
    pub(crate) fn set_text(&mut self, element: Element<'d>, text: &str) -> Result<(), Diagnostic> {
        element.check_writable()?;
        if !Value::of_content(element).is_writable() {
            return Err(element
                .error(code::READ_ONLY, "this text comes from an entity, so it is read-only"));
        }
        let escaped = self.content_text(text)?;
        match element.content() {
            Some(content) => self.write(content, escaped),
            None => self.open(element, &escaped),
        }
        Ok(())
    }

    pub(crate) fn replace(&mut self, old: Element<'d>, new: &NewElement) -> Result<(), Diagnostic> {
        let parent = parent_of_removable(old)?;
        let text =
            self.element_text(parent, new, indent_at(self.document.text(), old.range().start))?;
        self.write(old.range(), text);
        Ok(())
    }

    /// Removes an element, and leaves the comments around it.
    pub(crate) fn remove(&mut self, element: Element<'d>) -> Result<(), Diagnostic> {
        self.cut(element, element.range())
    }

    /// Removes a `range` that is an element, with or without its comments.
    pub(crate) fn cut(
        &mut self,
        element: Element<'d>,
        range: Range<usize>,
    ) -> Result<(), Diagnostic> {
        parent_of_removable(element)?;
        let range = with_line(self.document.text(), range);
        if !self.removed.contains(&range) {
            self.removed.push(range.clone());
            self.write(range, "");
        }
        Ok(())
    }

    fn new_line(&self, indent: Option<&str>) -> String {
        match indent {
            Some(indent) => format!("{}{indent}", self.document.line_end()),
            None => String::new(),
        }
    }

    fn content_text(&self, text: &str) -> Result<String, Diagnostic> {
        let escaped = Quoting::Content.escape(&text.replace("\r\n", "\n"))?;
        Ok(with_line_ends_of(self.document, &escaped))
    }

    /// Writes out an element that is to stand somewhere inside `parent`.
    fn element_text(
        &mut self,
        parent: Element<'d>,
        new: &NewElement,
        indent: Option<&str>,
    ) -> Result<String, Diagnostic> {
        let mut name = self.written_name(parent, &new.name)?;
        if let Some((prefix, _)) = parent.parsed.written_name().split_once(':')
            && !name.contains(':')
        {
            name = format!("{prefix}:{name}");
        }
        let mut text = format!("<{name}");
        for (name, value) in &new.attributes {
            text = text + " " + &self.attribute_text(parent, name, value)?;
        }
        if new.text.is_empty() && new.children.is_empty() {
            return Ok(text + "/>");
        }
        text = text + ">" + &self.content_text(&new.text)?;
        let inner = indent.map(|indent| indent.to_owned() + indent_step(self.document));
        for child in &new.children {
            text += &self.new_line(inner.as_deref());
            text += &self.element_text(parent, child, inner.as_deref())?;
        }
        if !new.children.is_empty() {
            text += &self.new_line(indent);
        }
        Ok(format!("{text}</{name}>"))
    }
}

fn parent_of_removable(element: Element<'_>) -> Result<Element<'_>, Diagnostic> {
    element.check_writable()?;
    element.parent().ok_or_else(|| element.error(code::INVALID_EDIT, "a document needs its root"))
}
