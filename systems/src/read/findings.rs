//! The diagnostics of a system. Each copy of a template repeats the template's faults, so, unlike a
//! [`Report`](harelay_source::Report), this drops repeats before it counts toward its bound.

use harelay_source::{Diagnostic, Severity};

/// How many diagnostics of one severity are kept.
const MOST_DIAGNOSTICS: usize = 100;

#[derive(Default)]
pub(super) struct Findings {
    kept: Vec<Diagnostic>,
    errors: usize,
}

impl Findings {
    pub(super) fn add(&mut self, diagnostic: Diagnostic) {
        let severity = diagnostic.severity();
        if severity == Severity::Error {
            self.errors += 1;
        }
        let alike = self.kept.iter().filter(|known| known.severity() == severity).count();
        if alike < MOST_DIAGNOSTICS && !self.kept.contains(&diagnostic) {
            self.kept.push(diagnostic);
        }
    }

    /// How many errors have been added, repeats included.
    pub(super) fn errors(&self) -> usize {
        self.errors
    }

    /// The diagnostics, in the order of the text.
    pub(super) fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by(|a, b| a.place().cmp(&b.place()));
        self.kept
    }
}
