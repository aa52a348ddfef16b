//! Changing a start tag: its name, its attributes and the namespaces that those need.

use std::ops::Range;

use harelay_source::Diagnostic;

use super::Draft;
use super::layout::{SPACES, indent_at, quote_of};
use super::transplant::declaration;
use crate::code;
use crate::document::{Attribute, Element, QT_NAMESPACE, resolve};
use crate::value::{Quoting, Value};

/// The words of an attribute that is a list, each with where it is written.
pub(crate) fn words(element: Element<'_>, name: &str) -> Vec<(String, Range<usize>)> {
    let Some(attribute) = element.find_attribute(name) else { return Vec::new() };
    let value = Value::of_attribute(element, &attribute);
    let words = value.words(element.is(&["couple"])).into_iter();
    words.map(|word| (value.text[word.clone()].to_owned(), value.locate(word).0)).collect()
}

/// The quote of an attribute that may be changed.
fn writable(element: Element<'_>, attribute: &Attribute<'_>) -> Result<char, Diagnostic> {
    match &attribute.value_range {
        Some(value) if Value::of_attribute(element, attribute).is_writable() => {
            Ok(char::from(element.document.text().as_bytes()[value.end]))
        }
        _ => {
            let message =
                format!("`{}` comes from the DOCTYPE, so it is read-only", attribute.name);
            Err(element.error(code::READ_ONLY, &message))
        }
    }
}

/// The offset just past the last attribute or namespace declaration of a start tag.
fn end_of_attributes(element: Element<'_>) -> usize {
    let tag = &element.document.text()[..element.start_tag_end() - ">".len()];
    tag.trim_end_matches('/').trim_end_matches(SPACES).len()
}

impl<'d> Draft<'d> {
    pub(crate) fn set_attribute(
        &mut self,
        element: Element<'d>,
        name: &str,
        value: &str,
    ) -> Result<(), Diagnostic> {
        element.check_writable()?;
        if let Some(attribute) = element.find_attribute(name)
            && let Some(range) = attribute.value_range.clone()
        {
            let quote = writable(element, &attribute)?;
            if attribute.value != value {
                self.write(range, Quoting::Quote(quote).escape(value)?);
            }
            return Ok(());
        }
        let text = self.document.text();
        let last = element.attributes().filter(|attribute| attribute.value_range.is_some()).last();
        let space = match last.and_then(|last| indent_at(text, last.range.start)) {
            Some(indent) => format!("{}{indent}", self.document.line_end()),
            None => " ".to_owned(),
        };
        let written = self.attribute_text(element, name, value)?;
        let end = end_of_attributes(element);
        self.write(end..end, space + &written);
        Ok(())
    }

    /// Removes an attribute, if the element has it.
    pub(crate) fn remove_attribute(
        &mut self,
        element: Element<'d>,
        name: &str,
    ) -> Result<(), Diagnostic> {
        element.check_writable()?;
        if let Some(attribute) = element.find_attribute(name) {
            writable(element, &attribute)?;
            let before = self.document.text()[..attribute.range.start].trim_end_matches(SPACES);
            self.write(before.len()..attribute.range.end, "");
        }
        Ok(())
    }

    /// Takes out of a list the words that are `unwanted`, unless that is all of them. Returns whether
    /// it is all of them; the caller then decides what else must go.
    pub(crate) fn remove_words(
        &mut self,
        element: Element<'d>,
        name: &str,
        unwanted: impl Fn(&str, &Range<usize>) -> bool,
    ) -> Result<bool, Diagnostic> {
        let words = words(element, name);
        let goes: Vec<bool> = words.iter().map(|(word, range)| unwanted(word, range)).collect();
        let (Some(attribute), true) = (element.find_attribute(name), goes.contains(&true)) else {
            return Ok(false);
        };
        let Some(first_kept) = goes.iter().position(|goes| !goes) else { return Ok(true) };
        writable(element, &attribute)?;
        for (index, (_, range)) in words.iter().enumerate().filter(|(index, _)| goes[*index]) {
            if index < first_kept {
                self.write(range.start..words[index + 1].1.start, "");
            } else {
                self.write(words[index - 1].1.end..range.end, "");
            }
        }
        Ok(false)
    }

    /// Changes an element's name in both its tags, and keeps the prefix.
    pub(crate) fn rename_element(
        &mut self,
        element: Element<'d>,
        name: &str,
    ) -> Result<(), Diagnostic> {
        element.check_writable()?;
        let start_tag = element.range().start + "<".len();
        let end_tag = element.content().map(|content| content.end + "</".len());
        for tag in [Some(start_tag), end_tag].into_iter().flatten() {
            let end = tag + element.parsed.written_name().len();
            self.write(end - element.name().len()..end, name);
        }
        Ok(())
    }

    /// `name="value"`, as it is to be written on `element` or inside it.
    pub(super) fn attribute_text(
        &mut self,
        element: Element<'d>,
        name: &str,
        value: &str,
    ) -> Result<String, Diagnostic> {
        let quote = quote_of(element);
        let value = Quoting::Quote(quote).escape(value)?;
        Ok(format!("{}={quote}{value}{quote}", self.written_name(element, name)?))
    }

    /// A name such as `h:after`, with the prefix that its namespace has at `element`.
    pub(super) fn written_name(
        &mut self,
        element: Element<'d>,
        name: &str,
    ) -> Result<String, Diagnostic> {
        let (namespace, local) = resolve(name);
        let is_legal = local.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && local.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        if !is_legal || local == "xmlns" {
            let message = format!("an element or an attribute cannot be called `{name}`");
            return Err(code::INVALID_NAME.error(message));
        }
        match (namespace, name.split_once(':')) {
            (Some(namespace), Some((usual, _))) if usual != "xml" => {
                Ok(format!("{}:{local}", self.prefix(element, namespace, usual)?))
            }
            _ => Ok(name.to_owned()),
        }
    }

    /// The prefix of a namespace at `element`. If there is none, one is declared on the root.
    fn prefix(
        &mut self,
        element: Element<'d>,
        namespace: &str,
        usual: &str,
    ) -> Result<String, Diagnostic> {
        let node = element.parsed.node;
        // Qt Creator goes by the prefix, and not by the namespace.
        let needs_usual = namespace == QT_NAMESPACE;
        for known in node.namespaces().filter(|known| known.uri() == namespace) {
            if let Some(prefix) = known.name()
                && (prefix == usual || !needs_usual)
            {
                return Ok(prefix.to_owned());
            }
        }
        let mut prefix = usual.to_owned();
        while node.lookup_namespace_uri(Some(&prefix)).is_some() {
            if needs_usual {
                let message = format!("the prefix `{usual}` stands for another namespace here");
                return Err(element.error(code::INVALID_EDIT, &message));
            }
            prefix += usual;
        }
        if !self.declared.contains(&prefix) {
            let root = self.document.root();
            let end = end_of_attributes(root);
            self.write(end..end, declaration(Some(&prefix), namespace, quote_of(root))?);
            self.declared.push(prefix.clone());
        }
        Ok(prefix)
    }
}
