//! All that has been found wrong in the files of one model.

use crate::code;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::span::{Sources, Span};

/// More diagnostics of one severity than this help nobody, and each takes time to place.
const MOST_DIAGNOSTICS: usize = 1000;
/// A suggestion searches all names, so only the first diagnostics get one.
const MOST_SUGGESTIONS: usize = 100;

/// Collects diagnostics, so that a file's errors can all be shown at once.
#[derive(Debug, Default)]
pub struct Report {
    /// The files that spans refer to.
    pub sources: Sources,
    found: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Report {
    /// Adds an error at `span`.
    pub fn error(&mut self, span: Span, code: Code, message: impl Into<String>) {
        self.add(span, code.error(message));
    }

    /// Adds a warning at `span`.
    pub fn warning(&mut self, span: Span, code: Code, message: impl Into<String>) {
        self.add(span, code.warning(message));
    }

    /// Adds a diagnostic about the unknown name `given`, with the closest `known` one as a hint.
    pub fn unknown<'a>(
        &mut self,
        span: Span,
        mut diagnostic: Diagnostic,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) {
        if self.errors + self.warnings < MOST_SUGGESTIONS {
            diagnostic = diagnostic.with_suggestion(given, known);
        }
        self.add(span, diagnostic);
    }

    /// Adds a diagnostic at `span`.
    pub fn add(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.count(diagnostic.severity()) <= MOST_DIAGNOSTICS {
            self.found.push(self.sources.point(diagnostic, span));
        }
    }

    /// Adds a diagnostic that has its place already.
    pub fn add_placed(&mut self, diagnostic: Diagnostic) {
        if self.count(diagnostic.severity()) <= MOST_DIAGNOSTICS {
            self.found.push(diagnostic);
        }
    }

    /// The value of `result`. If that is an error, it is added at `span`.
    pub fn ok<T>(&mut self, span: Span, result: Result<T, impl Into<Diagnostic>>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.add(span, error.into());
                None
            }
        }
    }

    /// How many errors have been added.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// All that was found, in the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.found.sort_by(|a, b| a.place().cmp(&b.place()));
        self.found.dedup();
        if let Some(more @ 1..) = self.errors.checked_sub(MOST_DIAGNOSTICS) {
            self.found.push(code::LIMIT.error(format!("{more} further errors are not shown")));
        }
        if let Some(more @ 1..) = self.warnings.checked_sub(MOST_DIAGNOSTICS) {
            self.found.push(code::LIMIT.warning(format!("{more} further warnings are not shown")));
        }
        self.found
    }

    /// Counts one more diagnostic, and returns how many of its severity there now are.
    fn count(&mut self, severity: Severity) -> usize {
        let count = if severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        *count
    }
}
