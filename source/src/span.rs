//! Ranges of text in a model that is spread over several files.

use std::ops::{Index, Range};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::text::{Place, Source};

/// Which of some [`Sources`] is meant. The default is the first, a model's own file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(u32);

impl SourceId {
    /// How many files were added before this one.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in the text of one of some [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub source: SourceId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// A span of `source`. [`Files`](crate::Files) refuses a text whose offsets would not fit.
    #[inline]
    pub fn new(source: SourceId, range: Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }

    /// The bytes, as a range of the source's text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether `inner` begins within this span.
    pub fn contains(self, inner: Self) -> bool {
        self.source == inner.source && (self.start..self.end).contains(&inner.start)
    }
}

/// A model's own file, and those that it includes.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a file.
    pub fn add(&mut self, source: Arc<Source>) -> SourceId {
        self.0.push(source);
        SourceId(self.0.len() as u32 - 1)
    }

    /// The files' names, in the order in which they were added.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|source| source.name())
    }

    /// Points `diagnostic` at `span`.
    pub fn point(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        diagnostic.at(&self[span.source], span.range())
    }

    /// The text of `span`.
    #[inline]
    pub fn text(&self, span: Span) -> &str {
        self[span.source].text().get(span.range()).unwrap_or_default()
    }

    /// The file, line and column at which `span` begins.
    pub fn place(&self, span: Span) -> Place {
        self[span.source].place(span.start as usize)
    }

    /// The empty span at a line and a column of the file with that [index](SourceId::index), if there is such a file.
    pub fn span_at(&self, file: usize, line: usize, column: usize) -> Option<Span> {
        let offset = self.0.get(file)?.offset(line, column);
        Some(Span::new(SourceId(file as u32), offset..offset))
    }

    /// The bytes of `span` in the file as it was read, with its own encoding and line ends.
    pub fn file_range(&self, span: Span) -> Range<usize> {
        let source = &self[span.source];
        source.file_offset(span.start as usize)..source.file_offset(span.end as usize)
    }

    /// The span of `part`, which is a slice of the text of `source`.
    pub fn span_of(&self, source: SourceId, part: &str) -> Span {
        let start = part.as_ptr().addr() - self[source].text().as_ptr().addr();
        Span::new(source, start..start + part.len())
    }

    /// The line that is `count` lines below the start of `span`, without the spaces around it.
    pub fn line_below(&self, span: Span, count: usize) -> Span {
        let text = self[span.source].text();
        let rest = &text[text.floor_char_boundary(span.start as usize)..];
        self.span_of(span.source, rest.split('\n').nth(count).unwrap_or(rest).trim())
    }
}

impl Index<SourceId> for Sources {
    type Output = Source;

    #[inline]
    fn index(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }
}
