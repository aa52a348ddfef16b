//! An edit in the making. This module knows how XML is written, and nothing of what it means.

mod attributes;
mod children;
mod layout;
mod transplant;

use std::ops::Range;

use harelay_source::Diagnostic;

pub(crate) use self::attributes::words;
pub(crate) use self::children::Place;
pub(crate) use self::layout::with_comments;
pub(crate) use self::transplant::{declaration, transplant};
use crate::document::Document;
use crate::edit::{Edit, Replacement};

/// Collects the replacements of one operation. All ranges are those of the unchanged document.
pub(crate) struct Draft<'d> {
    document: &'d Document,
    replacements: Vec<Replacement>,
    /// The ranges of the elements that are removed.
    removed: Vec<Range<usize>>,
    /// The prefixes that this edit has declared on the root.
    declared: Vec<String>,
}

impl<'d> Draft<'d> {
    pub(crate) fn new(document: &'d Document) -> Self {
        Self { document, replacements: Vec::new(), removed: Vec::new(), declared: Vec::new() }
    }

    fn write(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.replacements.push(Replacement::new(range, text));
    }

    /// The edit, without the changes to what is removed anyway.
    pub(crate) fn finish(mut self) -> Result<Edit, Diagnostic> {
        self.replacements.retain(|Replacement { range, .. }| {
            !self.removed.iter().any(|gone| gone.start < range.start && range.end < gone.end)
        });
        Edit::new(self.replacements)
    }
}
