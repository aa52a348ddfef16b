//! An edit: a few replacements in a text, which are made together.

use std::ops::Range;

use harelay_source::Diagnostic;

use crate::code;

/// New text for a range of bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    /// The bytes that go, counted in the text as it is before the whole edit.
    pub range: Range<usize>,
    /// What comes in their place.
    pub text: String,
}

impl Replacement {
    /// Puts `text` in the place of `range`.
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }
}

/// Replacements that do not overlap, in the order of the text. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "an edit changes nothing until it is applied"]
pub struct Edit(Vec<Replacement>);

impl Edit {
    /// Sorts the replacements. Insertions at one place keep their order.
    ///
    /// # Errors
    ///
    /// If two ranges overlap, or one runs backwards.
    pub fn new(mut replacements: Vec<Replacement>) -> Result<Self, Diagnostic> {
        replacements.sort_by_key(|replacement| (replacement.range.start, replacement.range.end));
        let mut end = 0;
        for Replacement { range, .. } in &replacements {
            if range.start < end || range.end < range.start {
                return Err(code::INVALID_EDIT.error("the parts of this edit overlap"));
            }
            end = range.end;
        }
        Ok(Self(replacements))
    }

    /// The replacements, in the order of the text.
    pub fn replacements(&self) -> &[Replacement] {
        &self.0
    }

    /// Changes `text`, and returns the edit that changes it back.
    ///
    /// # Errors
    ///
    /// If a range lies outside the text or splits a character. The text is then unchanged.
    pub fn apply(&self, text: &mut String) -> Result<Self, Diagnostic> {
        let mut edited = String::with_capacity(text.len());
        let mut inverse = Vec::new();
        let mut done = 0;
        for Replacement { range, text: new } in &self.0 {
            let Some(old) = text.get(range.clone()) else {
                return Err(code::INVALID_EDIT.error("this edit was made for another text"));
            };
            edited += &text[done..range.start];
            inverse.push(Replacement::new(edited.len()..edited.len() + new.len(), old));
            edited += new;
            done = range.end;
        }
        edited += &text[done..];
        *text = edited;
        Ok(Self(inverse))
    }
}
