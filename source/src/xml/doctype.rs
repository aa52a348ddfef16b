//! Reading a DOCTYPE, as far as it changes what the document says: entities, and attributes' defaults and types.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::entities::{DEPTH, Entities, Entity, REFERENCE_COST};
use super::parse::Parsing;
use crate::code;
use crate::diagnostic::Diagnostic;

#[derive(Debug, Default)]
pub(super) struct Doctype {
    pub(super) entities: Entities,
    /// The declared attributes, by the name of their element as it is written.
    pub(super) attributes: FxHashMap<String, AttributeList>,
    /// The parameter entities. One that is in another file is `None`.
    parameters: FxHashMap<String, Option<Rc<Entity>>>,
}

#[derive(Debug, Default)]
pub(super) struct AttributeList {
    /// Whether each attribute has a type other than `CDATA`, so that its spaces are collapsed.
    pub(super) is_tokens: FxHashMap<String, bool>,
    pub(super) defaults: Vec<DefaultValue>,
}

#[derive(Debug)]
pub(super) struct DefaultValue {
    pub(super) name: String,
    pub(super) name_range: Range<usize>,
    /// The value as it is written, and its offset in the file.
    pub(super) value: String,
    pub(super) at: usize,
}

impl Doctype {
    /// Reads the DOCTYPE at `cursor`, and moves the cursor past it.
    pub(super) fn read(
        cursor: &mut Cursor<'_>,
        parsing: &mut Parsing<'_>,
    ) -> Result<Self, Diagnostic> {
        let mut doctype = Self::default();
        cursor.skip("<!DOCTYPE");
        if cursor.name().is_none() {
            return Err(parsing.malformed(cursor.at, "the DOCTYPE has no name"));
        }
        if let Some(file) = external_id(cursor) {
            let message = "the external DTD is not read, so its entities and defaults do not apply";
            let hint = "put the declarations that matter into the DOCTYPE, between `[` and `]`";
            parsing.warn(file.range(), code::UNSUPPORTED_XML.warning(message).with_hint(hint));
        }
        cursor.skip_space();
        if cursor.skip("[") {
            doctype.declarations(cursor, 0, parsing)?;
            cursor.skip("]");
            cursor.skip_space();
        }
        if !cursor.skip(">") {
            return Err(parsing.malformed(cursor.at, "expected the end of the DOCTYPE"));
        }
        Ok(doctype)
    }

    /// Reads up to a `]` or the end. `depth` counts the parameter entities around the cursor.
    fn declarations(
        &mut self,
        cursor: &mut Cursor<'_>,
        depth: usize,
        parsing: &mut Parsing<'_>,
    ) -> Result<(), Diagnostic> {
        loop {
            cursor.skip_space();
            let start = *cursor;
            if cursor.rest.is_empty() || (depth == 0 && cursor.rest.starts_with(']')) {
                return Ok(());
            } else if cursor.rest.starts_with("<![") {
                let reason = "a conditional section can only stand in an external DTD";
                return Err(parsing.malformed(start.at, reason));
            } else if let Some(name) = cursor.reference("%") {
                self.parameter(name, start.up_to(*cursor).range(), depth, parsing)?;
            } else if cursor.skip("<!ENTITY") {
                if self.entity(cursor, parsing).is_none() {
                    return Err(
                        parsing.malformed(cursor.at, "this is not a declaration of an entity")
                    );
                }
            } else if cursor.skip("<!ATTLIST") {
                if self.attribute_list(cursor).is_none() {
                    let message = "the rest of this ATTLIST cannot be read, so it is ignored";
                    parsing.warn(cursor.at..cursor.at, code::UNSUPPORTED_XML.warning(message));
                    cursor.take_until(|c| c == '>');
                    cursor.skip(">");
                }
            } else if cursor.skip("<!ELEMENT") || cursor.skip("<!NOTATION") {
                // These serve only to validate a document.
                if skip_declaration(cursor).is_none() {
                    return Err(parsing.malformed(start.at, "this declaration has no end"));
                }
            } else if cursor.take_verbatim().is_none() {
                return Err(parsing.malformed(start.at, "this is not a declaration"));
            }
        }
    }

    /// Reads the declarations of the parameter entity that the reference at `range` names.
    fn parameter(
        &mut self,
        name: &str,
        range: Range<usize>,
        depth: usize,
        parsing: &mut Parsing<'_>,
    ) -> Result<(), Diagnostic> {
        let error = match self.parameters.get(name).cloned() {
            Some(Some(entity)) if depth < DEPTH => {
                parsing.charge(entity.value().rest.len() + REFERENCE_COST, range)?;
                return self.declarations(&mut entity.value(), depth + 1, parsing);
            }
            Some(Some(_)) => {
                code::LIMIT.error(format!("past the limit of {DEPTH} nested entities"))
            }
            Some(None) => code::UNSUPPORTED_XML
                .error(format!("`%{name};` is an external entity, and those are not read"))
                .with_hint("put its declarations here"),
            None => code::MALFORMED_XML.error(format!("malformed XML: `%{name};` is not declared")),
        };
        Err(error.at(parsing.source, range))
    }

    /// Reads what follows `<!ENTITY`. Of two declarations of one name, the first counts.
    fn entity(&mut self, cursor: &mut Cursor<'_>, parsing: &mut Parsing<'_>) -> Option<()> {
        cursor.skip_space();
        let is_parameter = cursor.skip("%");
        let name = cursor.name()?.to_owned();
        let mut entity: Option<Entity> = None;
        if let Some(value) = cursor.quoted() {
            self.warn_of_parameters(value, parsing);
            entity = Some(Entity::new(value));
        } else {
            external_id(cursor)?;
            if cursor.name() == Some("NDATA") {
                cursor.name()?;
            }
        }
        cursor.skip_space();
        if !cursor.skip(">") {
            return None;
        }
        if is_parameter {
            self.parameters.entry(name).or_insert(entity.map(Rc::new));
        } else if !is_predefined(&name) {
            self.entities.entry(name).or_insert(entity);
        }
        Some(())
    }

    fn warn_of_parameters(&self, mut value: Cursor<'_>, parsing: &mut Parsing<'_>) {
        while !value.rest.is_empty() {
            let start = value;
            match value.reference("%") {
                Some(name) if self.parameters.contains_key(name) => {
                    let message = format!("`%{name};` is not replaced inside a declaration");
                    parsing
                        .warn(start.up_to(value).range(), code::UNSUPPORTED_XML.warning(message));
                }
                _ => _ = value.skip("%"),
            }
            value.take_until(|c| c == '%');
        }
    }

    /// Reads what follows `<!ATTLIST`. Of two declarations of one attribute, the first counts.
    fn attribute_list(&mut self, cursor: &mut Cursor<'_>) -> Option<()> {
        let list = self.attributes.entry(cursor.name()?.to_owned()).or_default();
        loop {
            cursor.skip_space();
            if cursor.skip(">") {
                return Some(());
            }
            let start = cursor.at;
            let name = cursor.name()?.to_owned();
            let name_range = start..cursor.at;

            let kind = cursor.name();
            cursor.skip_space();
            if cursor.skip("(") {
                cursor.take_until(|c| c == ')' || c == '>');
                cursor.skip(")");
            } else if kind.is_none() {
                return None;
            }
            cursor.skip_space();
            let mut default: Option<Cursor<'_>> = None;
            if !cursor.skip("#REQUIRED") && !cursor.skip("#IMPLIED") {
                cursor.skip("#FIXED");
                default = Some(cursor.quoted()?);
            }

            if list.is_tokens.contains_key(&name) {
                continue;
            }
            list.is_tokens.insert(name.clone(), kind != Some("CDATA"));
            if let Some(Cursor { rest, at }) = default {
                list.defaults.push(DefaultValue { name, name_range, value: rest.to_owned(), at });
            }
        }
    }
}

/// Whether every document has an entity of this name.
pub(super) fn is_predefined(name: &str) -> bool {
    matches!(name, "lt" | "gt" | "amp" | "apos" | "quot")
}

/// Reads `SYSTEM "file"` or `PUBLIC "id" "file"`, and gives the file.
fn external_id<'t>(cursor: &mut Cursor<'t>) -> Option<Cursor<'t>> {
    let mut ahead = *cursor;
    match ahead.name()? {
        "PUBLIC" => _ = ahead.quoted()?,
        "SYSTEM" => {}
        _ => return None,
    }
    let file = ahead.quoted()?;
    *cursor = ahead;
    Some(file)
}

/// Moves past the `>` that ends a declaration. A DOCTYPE's brackets are passed over with all that is in them.
pub(super) fn skip_declaration(cursor: &mut Cursor<'_>) -> Option<()> {
    let mut is_in_brackets = false;
    loop {
        cursor.take_until(|c| "\"'<>[]".contains(c));
        if cursor.rest.starts_with(['"', '\'']) {
            cursor.quoted()?;
        } else if cursor.rest.is_empty() {
            return None;
        } else if cursor.take_verbatim().is_none() {
            match cursor.take(1).rest {
                "[" => is_in_brackets = true,
                "]" => is_in_brackets = false,
                ">" if !is_in_brackets => return Some(()),
                _ => {}
            }
        }
    }
}
