//! Telling a new diagnostic from one that another way into the same text has already given.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use harelay_source::{Code, Diagnostic};

use crate::code;

/// The kinds of diagnostic whose messages name a copy, and so differ from one user to the next.
const NAMING_A_COPY: [Code; 3] =
    [code::INVALID_COUPLING, code::ALGEBRAIC_LOOP, code::SIGNAL_AS_EVENTS];

/// The diagnostics that have been reported so far.
#[derive(Debug, Default)]
pub struct Seen(HashSet<Key>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    /// The real path, the line and the column.
    place: Option<(PathBuf, usize, usize)>,
    what: String,
}

impl Seen {
    /// Returns those of the diagnostics that no earlier call has been given.
    pub fn keep_new(&mut self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let new: Vec<Diagnostic> = diagnostics
            .iter()
            .filter(|diagnostic| !self.0.contains(&key(diagnostic)))
            .cloned()
            .collect();
        self.0.extend(new.iter().map(key));
        new
    }
}

fn key(diagnostic: &Diagnostic) -> Key {
    let place = diagnostic.place().map(|place| {
        let path = Path::new(&place.file);
        (path.canonicalize().unwrap_or_else(|_| path.to_owned()), place.line, place.column)
    });
    let what = match NAMING_A_COPY.iter().find(|code| diagnostic.code() == Some(code.name())) {
        Some(code) => code.name(),
        None => diagnostic.message(),
    };
    Key { place, what: what.to_owned() }
}
