//! Writing a document out without its DOCTYPE: entities are replaced, and attributes get their defaults.
//!
//! What is not well-formed is copied as it is, for the parser to report.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::doctype::{AttributeList, Doctype, is_predefined};
use super::entities::{Entity, Sizes};
use super::origins::Origins;
use super::parse::Parsing;
use crate::code;
use crate::diagnostic::Diagnostic;

struct Expander<'d, 'p, 's> {
    doctype: &'d Doctype,
    parsing: &'p mut Parsing<'s>,
    sizes: Sizes<'d>,
    text: String,
    origins: Origins,
}

/// A start tag, up to the end of its last attribute.
struct Tag<'t> {
    name: &'t str,
    /// Each attribute's name, and its value as it is written.
    attributes: Vec<(&'t str, Cursor<'t>)>,
    /// The text after the last attribute, or after the name if there is none.
    after: Cursor<'t>,
}

/// Expands the source of `parsing`. `cursor` is at its DOCTYPE.
pub(super) fn expand(
    mut cursor: Cursor<'_>,
    parsing: &mut Parsing<'_>,
) -> Result<(String, Origins), Diagnostic> {
    let before = Cursor { rest: parsing.source.text(), at: 0 }.up_to(cursor);
    let start = cursor.at;
    let doctype = Doctype::read(&mut cursor, parsing)?;
    let (sizes, origins) = (Sizes::default(), Origins::default());
    let mut expander = Expander { doctype: &doctype, parsing, sizes, text: String::new(), origins };
    expander.copy(before);
    expander.write(" ", start..cursor.at);
    expander.content(cursor, None)?;
    Ok((expander.text, expander.origins))
}

impl<'t> Tag<'t> {
    /// Reads the start tag at `cursor`; `None` if there is none, or it is malformed.
    fn read(mut cursor: Cursor<'t>) -> Option<Self> {
        if !cursor.skip("<") || cursor.rest.starts_with(|c: char| c.is_ascii_whitespace()) {
            return None;
        }
        let mut tag = Self { name: cursor.name()?, attributes: Vec::new(), after: cursor };
        while let Some(name) = cursor.name() {
            cursor.skip_space();
            if !cursor.skip("=") {
                return None;
            }
            tag.attributes.push((name, cursor.quoted()?));
            tag.after = cursor;
        }
        if cursor.skip(">") || cursor.skip("/>") { Some(tag) } else { None }
    }
}

impl<'d> Expander<'d, '_, '_> {
    fn write(&mut self, text: &str, origin: Range<usize>) {
        if !text.is_empty() {
            self.text.push_str(text);
            self.origins.add(self.text.len(), origin);
        }
    }

    fn copy(&mut self, text: Cursor<'_>) {
        self.write(text.rest, text.range());
    }

    /// Writes elements and text: those of the file, or those of the entity that they are `within`.
    fn content(
        &mut self,
        mut cursor: Cursor<'_>,
        within: Option<&Entity>,
    ) -> Result<(), Diagnostic> {
        loop {
            self.copy(cursor.take_until(|c| c == '<' || c == '&'));
            let start = cursor;
            if cursor.rest.is_empty() {
                return Ok(());
            } else if let Some(verbatim) = cursor.take_verbatim() {
                self.copy(verbatim);
            } else if let Some(tag) = Tag::read(cursor) {
                self.tag(start, &tag, within)?;
                cursor = tag.after;
            } else if let Some(entity) = self.entity(&mut cursor, within)? {
                self.content(entity.value(), Some(entity))?;
            } else if cursor.at > start.at || cursor.skip("</") {
                self.copy(start.up_to(cursor));
            } else if within.is_some_and(|entity| entity.had_character_references) {
                let escaped = self.stray(&mut cursor);
                self.write(escaped, start.up_to(cursor).range());
            } else {
                self.copy(cursor);
                return Ok(());
            }
        }
    }

    /// Writes the start tag at `start` up to the end of its attributes, and then those that it has by default.
    fn tag(
        &mut self,
        mut start: Cursor<'_>,
        tag: &Tag<'_>,
        within: Option<&Entity>,
    ) -> Result<(), Diagnostic> {
        let list = self.doctype.attributes.get(tag.name);
        for (name, value) in &tag.attributes {
            self.copy(start.take(value.at - start.at));
            start.take(value.rest.len());
            self.value(*value, list.is_some_and(|list| is_tokens(list, name)), within)?;
        }
        self.copy(start.up_to(tag.after));

        let Some(list) = list else { return Ok(()) };
        let given: FxHashSet<&str> = tag.attributes.iter().map(|(name, _)| *name).collect();
        for default in list.defaults.iter().filter(|default| !given.contains(&*default.name)) {
            let value = Cursor { rest: &default.value, at: default.at };
            let (name, end) = (default.name_range.clone(), value.range().end);
            self.parsing.charge(default.name.len() + default.value.len() + 4, name.clone())?;
            self.write(" ", name.start..name.start);
            self.write(&default.name, name);
            self.write("=\"", value.at..value.at);
            self.value(value, is_tokens(list, &default.name), None)?;
            self.write("\"", end..end);
        }
        Ok(())
    }

    /// Writes an attribute's value, with its spaces collapsed if it `is_tokens`.
    fn value(
        &mut self,
        value: Cursor<'_>,
        is_tokens: bool,
        within: Option<&Entity>,
    ) -> Result<(), Diagnostic> {
        if value.rest.contains('<') {
            self.copy(value);
            return Ok(());
        }
        let mut text = String::new();
        self.value_text(value, within, &mut text)?;
        if is_tokens {
            text = text.split_ascii_whitespace().collect::<Vec<&str>>().join(" ");
        }
        self.write(&text, value.range());
        Ok(())
    }

    /// Adds an attribute's value, or an entity in one, to `text`, in a form that can stand in any quotes.
    fn value_text(
        &mut self,
        mut cursor: Cursor<'_>,
        within: Option<&Entity>,
        text: &mut String,
    ) -> Result<(), Diagnostic> {
        loop {
            text.push_str(cursor.take_until(|c| "<&\"'".contains(c)).rest);
            let start = cursor;
            if cursor.rest.is_empty() {
                return Ok(());
            } else if cursor.skip("\"") {
                text.push_str("&quot;");
            } else if cursor.skip("'") {
                text.push_str("&apos;");
            } else if let Some(entity) = self.entity(&mut cursor, within)? {
                self.value_text(entity.value(), Some(entity), text)?;
            } else if cursor.at > start.at {
                text.push_str(start.up_to(cursor).rest);
            } else if cursor.rest.starts_with('<')
                || within.is_some_and(|entity| entity.had_character_references)
            {
                text.push_str(self.stray(&mut cursor));
            } else {
                text.push_str(cursor.take(1).rest);
            }
        }
    }

    /// Takes the reference at `cursor`, if there is one, and gives its entity. A character's reference and
    /// a predefined one are taken too, but give none, since the parser replaces those.
    fn entity(
        &mut self,
        cursor: &mut Cursor<'_>,
        within: Option<&Entity>,
    ) -> Result<Option<&'d Entity>, Diagnostic> {
        let start = *cursor;
        let Some(name) = cursor.reference("&") else { return Ok(None) };
        let (range, source) = (start.up_to(*cursor).range(), self.parsing.source);
        match self.doctype.entities.get(name) {
            Some(Some(entity)) => {
                // An entity's size has those within it.
                if within.is_none() {
                    let size = self.sizes.of(name, &self.doctype.entities);
                    self.parsing
                        .charge(size.map_err(|error| error.at(source, range.clone()))?, range)?;
                }
                Ok(Some(entity))
            }
            Some(None) => Err(code::UNSUPPORTED_XML
                .error(format!("`&{name};` is an external entity, and those are not read"))
                .with_hint("in a chart, use `<xi:include>`")
                .at(source, range)),
            None if name.starts_with('#') || is_predefined(name) => Ok(None),
            None if within.is_some_and(|entity| entity.had_character_references) => {
                *cursor = start;
                Ok(None)
            }
            None => {
                Err(self.parsing.malformed(start.at, &format!("unknown entity reference '{name}'")))
            }
        }
    }

    /// Takes a `<` or a `&` of an entity's value that starts no markup, and gives its escape.
    fn stray(&mut self, cursor: &mut Cursor<'_>) -> &'static str {
        let stray = cursor.take(1);
        let escaped = if stray.rest == "<" { "&lt;" } else { "&amp;" };
        let message =
            format!("XML does not allow this `{}` in an entity; it is read as text", stray.rest);
        let warning = code::MALFORMED_XML.warning(message).with_hint(format!("write `{escaped}`"));
        self.parsing.warn(stray.range(), warning);
        escaped
    }
}

fn is_tokens(list: &AttributeList, name: &str) -> bool {
    list.is_tokens.get(name) == Some(&true)
}
