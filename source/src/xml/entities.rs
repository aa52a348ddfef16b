//! The entities that a DOCTYPE declares, and how large they are, found without expanding them.

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, character_number};
use crate::code;
use crate::diagnostic::Diagnostic;

/// How many entities may refer to one another in a chain.
pub(super) const DEPTH: usize = 32;
/// What following a reference counts toward the size limit, so that empty entities cannot multiply for long.
pub(super) const REFERENCE_COST: usize = 16;

/// An entity whose value is in the document.
#[derive(Debug)]
pub(super) struct Entity {
    /// The value, with its character references replaced.
    text: String,
    /// The offset of the value in the file.
    at: usize,
    pub(super) had_character_references: bool,
}

impl Entity {
    pub(super) fn new(mut value: Cursor<'_>) -> Self {
        let mut entity =
            Self { text: String::new(), at: value.at, had_character_references: false };
        loop {
            entity.text.push_str(value.take_until(|c| c == '&').rest);
            if value.rest.is_empty() {
                return entity;
            }
            let mut ahead = value;
            match ahead.reference("&").and_then(character_number).and_then(char::from_u32) {
                Some(character) => {
                    entity.text.push(character);
                    entity.had_character_references = true;
                    value = ahead;
                }
                None => entity.text.push_str(value.take(1).rest),
            }
        }
    }

    pub(super) fn value(&self) -> Cursor<'_> {
        Cursor { rest: &self.text, at: self.at }
    }
}

/// The general entities by their names. One that is in another file is `None`.
pub(super) type Entities = FxHashMap<String, Option<Entity>>;

/// The sizes of entities, with all that they refer to.
#[derive(Default)]
pub(super) struct Sizes<'d> {
    /// For each entity, its bytes and the length of its longest chain of references.
    known: FxHashMap<&'d str, (usize, usize)>,
    /// The entities that are being measured, the outermost first.
    open: Vec<&'d str>,
}

impl<'d> Sizes<'d> {
    /// An upper bound on the bytes that a reference to `name` adds.
    pub(super) fn of(&mut self, name: &str, entities: &'d Entities) -> Result<usize, Diagnostic> {
        Ok(self.measure(name, entities)?.0)
    }

    fn measure(
        &mut self,
        name: &str,
        entities: &'d Entities,
    ) -> Result<(usize, usize), Diagnostic> {
        let Some((name, Some(entity))) = entities.get_key_value(name) else { return Ok((0, 0)) };
        let known = self.known.get(name.as_str()).copied();
        if self.open.contains(&name.as_str()) {
            let message = format!("malformed XML: the entity `{name}` refers to itself");
            return Err(code::MALFORMED_XML.error(message));
        }
        if self.open.len() + known.map_or(1, |(_, depth)| depth) > DEPTH {
            return Err(code::LIMIT.error(format!("past the limit of {DEPTH} nested entities")));
        }
        if let Some(known) = known {
            return Ok(known);
        }
        self.open.push(name);
        let (mut size, mut depth) = (entity.text.len() + REFERENCE_COST, 1);
        for (at, _) in entity.text.match_indices('&') {
            if let Some(inner) = (Cursor { rest: &entity.text[at..], at }).reference("&") {
                let (inner_size, inner_depth) = self.measure(inner, entities)?;
                size = size.saturating_add(inner_size);
                depth = depth.max(inner_depth + 1);
            }
        }
        self.open.pop();
        self.known.insert(name, (size, depth));
        Ok((size, depth))
    }
}
