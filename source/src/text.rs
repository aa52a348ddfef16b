//! A file's text, and the way from a byte offset to a line and a column.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use crate::encoding::{BYTE_ORDER_MARK, Decoded, Original};

/// A named text, such as a chart or an event script, to which a [`Diagnostic`](crate::Diagnostic) can point.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    first_line: usize,
    /// The offset at which the encoding had to be guessed, or of a `�` in a comment.
    pub(crate) guessed_at: Option<usize>,
    original: Option<Original>,
    /// Found when the first place is asked for, which in a file without faults is never.
    line_starts: OnceLock<Vec<usize>>,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// The line, counted from one.
    pub line: usize,
    /// The column, in characters, counted from one.
    pub column: usize,
}

/// Numbers the lines of `source` from `line`, for a text that is part of a stream.
pub fn starting_at_line(source: Source, line: usize) -> Source {
    Source { first_line: line, ..source }
}

impl Source {
    /// A text that is in memory. A byte-order mark is dropped, and every line end becomes `\n`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::normalised(
            name.into(),
            Decoded { text: text.into(), guessed_at: None, original: None },
        )
    }

    pub(crate) fn normalised(name: String, decoded: Decoded) -> Self {
        let Decoded { mut text, guessed_at, mut original } = decoded;
        let mark = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let guessed_at = guessed_at.map(|at| at - mark - text[..at].matches("\r\n").count());
        if text.starts_with(BYTE_ORDER_MARK) || text.contains('\r') {
            original.get_or_insert_with(|| Original::utf8(&text));
            let body = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text);
            text = body.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name, text, first_line: 1, guessed_at, original, line_starts: OnceLock::new() }
    }

    /// The name, as diagnostics give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and the column of a byte offset.
    pub(crate) fn place(&self, offset: usize) -> Place {
        let offset = self.text.floor_char_boundary(offset);
        let index = self.line_index(offset);
        let column = self.text[self.line_starts()[index]..offset].chars().count() + 1;
        Place { file: self.name.clone(), line: self.first_line + index, column }
    }

    /// The line that a byte offset lies in, without its end.
    pub(crate) fn line_around(&self, offset: usize) -> Range<usize> {
        let (starts, index) = (self.line_starts(), self.line_index(offset));
        starts[index]..starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// The byte offset of a line and a column, both counted from one.
    pub(crate) fn offset(&self, line: usize, column: usize) -> usize {
        let start =
            self.line_starts().get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        let within = self.text[start..].char_indices().nth(column.saturating_sub(1));
        within.map_or(self.text.len(), |(offset, _)| start + offset)
    }

    /// The offset in the file's own bytes of an offset in the text.
    pub(crate) fn file_offset(&self, offset: usize) -> usize {
        match &self.original {
            Some(original) => original.offset(offset),
            None => offset,
        }
    }

    fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|start| *start <= offset) - 1
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
