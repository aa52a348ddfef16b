//! The files of one chart, and what has been found wrong in them.

use std::ops::Range;
use std::sync::Arc;

use crate::{Diagnostic, Place, Severity, Source};

/// More diagnostics of one severity than this help nobody, and each takes time to place.
const MOST_DIAGNOSTICS: usize = 1000;
/// A suggestion searches all names, so only the first diagnostics get one.
const MOST_SUGGESTIONS: usize = 100;

/// A range of bytes in one of a chart's [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) source: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn contains(self, inner: Self) -> bool {
        self.source == inner.source && (self.start..self.end).contains(&inner.start)
    }
    pub(crate) fn new(source: u32, range: Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }
}

/// A chart's own file, and those that it includes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub(crate) fn add(&mut self, source: Arc<Source>) -> u32 {
        self.0.push(source);
        self.0.len() as u32 - 1
    }

    pub(crate) fn get(&self, source: u32) -> &Arc<Source> {
        &self.0[source as usize]
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| source.name())
    }

    pub(crate) fn place(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        diagnostic.at(self.get(span.source), span.start as usize..span.end as usize)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        self.get(span.source).text().get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub(crate) fn describe(&self, span: Span) -> Place {
        self.place(Diagnostic::error(""), span).place().cloned().expect("it has been placed")
    }

    /// The text of the line that is `count` lines below the start of `span`.
    pub(crate) fn lines_below(&self, span: Span, count: usize) -> Span {
        let text = self.get(span.source).text();
        let rest = &text[text.floor_char_boundary(span.start as usize)..];
        let line = rest.split('\n').nth(count).unwrap_or(rest).trim();
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        Span::new(span.source, start..start + line.len())
    }

    /// The name of the element in whose start tag `span` lies.
    pub(crate) fn tag_name(&self, span: Span) -> &str {
        let text = self.get(span.source).text();
        let before = &text[..text.floor_char_boundary(span.start as usize)];
        let tag = &text[before.rfind('<').map_or(0, |at| at + 1)..];
        let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next();
        name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
    }
}

/// Collects diagnostics, so that a file's errors can all be shown at once.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(crate) sources: Sources,
    found: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Report {
    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.add(span, Diagnostic::error(message));
    }

    pub(crate) fn warning(&mut self, span: Span, message: impl Into<String>) {
        self.add(span, Diagnostic::warning(message));
    }

    /// Adds a diagnostic about the unknown name `given`, with the closest `known` one as a hint.
    pub(crate) fn unknown<'a>(
        &mut self,
        span: Span,
        diagnostic: Diagnostic,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) {
        let worth_it = self.errors + self.warnings < MOST_SUGGESTIONS;
        self.add(
            span,
            if worth_it { diagnostic.with_suggestion(given, known) } else { diagnostic },
        );
    }

    pub(crate) fn add(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.count(diagnostic.severity()) {
            self.found.push(self.sources.place(diagnostic, span));
        }
    }

    /// Adds a diagnostic that has its place already.
    pub(crate) fn add_placed(&mut self, diagnostic: Diagnostic) {
        if self.count(diagnostic.severity()) {
            self.found.push(diagnostic);
        }
    }

    /// Counts one more, and says whether it is to be kept.
    fn count(&mut self, severity: Severity) -> bool {
        let count = if severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        *count <= MOST_DIAGNOSTICS
    }

    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// All that was found, in the order of the text.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.found.sort_by(|a, b| a.place().cmp(&b.place()));
        self.found.dedup();
        if let Some(more @ 1..) = self.errors.checked_sub(MOST_DIAGNOSTICS) {
            self.found.push(Diagnostic::error(format!("{more} further errors are not shown")));
        }
        if let Some(more @ 1..) = self.warnings.checked_sub(MOST_DIAGNOSTICS) {
            self.found.push(Diagnostic::warning(format!("{more} further warnings are not shown")));
        }
        self.found
    }
}
