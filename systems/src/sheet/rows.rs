//! Splitting a file into rows and cells, and pointing at a cell.

use csv::{ReaderBuilder, StringRecord};
use harelay_source::{Diagnostic, Source};

use super::number::is_number;
use crate::code;

/// The separators that are tried. The comma is last, since it may stand within numbers too.
const SEPARATORS: [u8; 3] = [b'\t', b';', b','];

/// A file whose separator is known.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'s> {
    pub(super) source: &'s Source,
    pub(super) separator: u8,
    /// The offset of the first row, which is after any line `sep=;`.
    pub(super) start: usize,
}

/// A row in which some cell is not empty.
pub(super) struct Row<'s> {
    sheet: Sheet<'s>,
    record: StringRecord,
    /// The offset of the row in the text.
    pub(super) start: usize,
}

impl<'s> Sheet<'s> {
    /// Takes the separator that is `given`, or else that of Excel's first line `sep=;`, or else the
    /// one that first makes a row of numbers.
    pub(super) fn new(source: &'s Source, given: Option<u8>) -> Self {
        let text = source.text();
        let first_line = text.split_inclusive('\n').next().unwrap_or_default();
        let (declared, start) = match first_line.trim_start_matches('"').as_bytes() {
            [b's', b'e', b'p', b'=', separator, ..] if separator.is_ascii() => {
                (Some(*separator), first_line.len())
            }
            _ => (None, 0),
        };
        if let Some(separator) = given.or(declared) {
            return Self { source, separator, start };
        }
        let mut best = Self { source, separator: b',', start };
        let mut earliest = (usize::MAX, true);
        for separator in SEPARATORS {
            let sheet = Self { separator, ..best };
            let first = sheet.rows_from(start).take(1000).find(Row::has_time_and_value);
            // Without a row of numbers, a separator that occurs at all gives the clearest error.
            let is_absent = !text.as_bytes().contains(&separator);
            let rank = (first.map_or(usize::MAX, |row| row.start), is_absent);
            if rank < earliest {
                (best, earliest) = (sheet, rank);
            }
        }
        best
    }

    /// The rows from an offset on, without the empty ones.
    pub(super) fn rows_from(self, offset: usize) -> impl Iterator<Item = Row<'s>> {
        let text = &self.source.text()[offset..];
        let reader = ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let rows = reader.into_records().map(move |record| {
            let record = record.expect("a text that is split at ASCII stays UTF-8");
            // A record's position is before the empty lines that precede it.
            let before = record.position().map_or(0, |position| position.byte() as usize);
            let start = offset + text.len() - text[before..].trim_start_matches('\n').len();
            Row { sheet: self, record, start }
        });
        rows.filter(|row| row.width() > 0)
    }
}

impl Row<'_> {
    /// A cell without the spaces round it. A cell beyond the end of the row is empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        let cell = self.record.get(column).unwrap_or_default().trim();
        // Quotes that follow a space are still there.
        match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) => inner.trim(),
            None => cell,
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.record.len()).map(|column| self.cell(column))
    }

    /// How many cells there are, up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.record.len())
            .rfind(|column| !self.cell(*column).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// How many cells there are, with the empty ones.
    pub(super) fn length(&self) -> usize {
        self.record.len()
    }

    pub(super) fn has_time(&self) -> bool {
        is_number(self.cell(0))
    }

    pub(super) fn has_value(&self) -> bool {
        self.cells().skip(1).any(is_number)
    }

    fn has_time_and_value(&self) -> bool {
        self.has_time() && self.has_value()
    }

    /// Refuses a quotation mark that has made the next rows of data part of its cell.
    pub(super) fn check_quotes(&self) -> Result<(), Diagnostic> {
        let is_data = |line: &str| match line.split_once(char::from(self.sheet.separator)) {
            Some((time, _)) => is_number(time.trim()),
            None => false,
        };
        match self.cells().position(|cell| cell.lines().skip(1).any(is_data)) {
            Some(column) => Err(self.error(column, "this quotation mark is not closed in its row")),
            None => Ok(()),
        }
    }

    pub(super) fn error(&self, column: usize, message: impl Into<String>) -> Diagnostic {
        self.point(code::INVALID_TABLE.error(message), column)
    }

    /// Points a diagnostic at a cell, or at the end of the row if that is too short.
    pub(super) fn point(&self, diagnostic: Diagnostic, column: usize) -> Diagnostic {
        let Sheet { source, separator, .. } = self.sheet;
        let text = source.text().as_bytes();
        let (mut start, mut end) = (self.start, self.start);
        let (mut passed, mut is_quoted) = (0, false);
        while let Some(&byte) = text.get(end) {
            if byte == b'"' && text[start] == b'"' {
                is_quoted = !is_quoted;
            } else if !is_quoted && (byte == b'\n' || (byte == separator && passed == column)) {
                break;
            } else if !is_quoted && byte == separator {
                (start, passed) = (end + 1, passed + 1);
            }
            end += 1;
        }
        diagnostic.at(source, if passed == column { start..end } else { end..end })
    }
}
