//! A file's text, and the way from a byte offset to a line and a column.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::decode::{Decoded, Undecodable, decode};
use crate::limits::size_in_words;
use crate::{Diagnostic, Place};

/// A named text, such as a chart or an event script, to which a [`Diagnostic`] can point.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    first_line: usize,
    guessed_at: Option<usize>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A text that is in memory. A byte-order mark is dropped, and every line end becomes `\n`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self {
            name: name.into(),
            text,
            first_line: 1,
            guessed_at: None,
            line_starts: OnceLock::new(),
        }
    }

    /// Decodes bytes as UTF-8, UTF-16, or whatever an XML declaration at their start names.
    /// What is none of these is read as Windows-1252, with a [`warning`](Self::warning).
    #[doc(hidden)]
    pub fn decode(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        match decode(bytes.into()) {
            Ok(Decoded { text, guessed_at }) => {
                let guessed_at = guessed_at.map(|at| at - text[..at].matches("\r\n").count());
                Ok(Self { guessed_at, ..Self::new(name, text) })
            }
            Err(Undecodable { text, reason }) => {
                let source = Self::new(name, text);
                Err(Diagnostic::error(reason).at(&source, source.text.len()..source.text.len()))
            }
        }
    }

    /// Reads and [decodes](Self::decode) a file of at most `size_limit` bytes.
    #[doc(hidden)]
    pub fn read(path: &Path, size_limit: usize) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let refuse = |reason: String| Diagnostic::error(reason).at(&Self::new(&name, ""), 0..0);
        let mut bytes: Vec<u8> = Vec::new();
        File::open(path)
            .and_then(|file| {
                let most = (size_limit as u64).saturating_add(1);
                bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
                file.take(most).read_to_end(&mut bytes)
            })
            .map_err(|error| refuse(format!("cannot read the file: {error}")))?;
        if bytes.len() > size_limit {
            return Err(refuse(format!(
                "past the file size limit of {}",
                size_in_words(size_limit)
            )));
        }
        Self::decode(&name, bytes)
    }

    /// Numbers the lines from `line`, for a text that is part of a stream.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn starting_at_line(self, line: usize) -> Self {
        Self { first_line: line, ..self }
    }

    /// The name, as diagnostics give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// That the encoding had to be guessed, if so.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::warning("this is not UTF-8, so the file is read as Windows-1252");
        self.guessed_at.map(|at| warning.at(self, at..at).with_hint("save the file as UTF-8"))
    }

    /// The place of a byte offset, and the extent of its line.
    pub(super) fn locate(&self, offset: usize) -> (Place, Range<usize>) {
        let offset = self.text.floor_char_boundary(offset);
        let starts = self.line_starts();
        let index = starts.partition_point(|start| *start <= offset) - 1;
        let line = starts[index]..starts.get(index + 1).map_or(self.text.len(), |next| next - 1);
        let column = self.text[line.start..offset].chars().count() + 1;
        (Place { file: self.name.clone(), line: self.first_line + index, column }, line)
    }

    /// The byte offset of a line and a column, both counted from one.
    pub(crate) fn offset(&self, line: usize, column: usize) -> usize {
        let start =
            self.line_starts().get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        let within = self.text[start..].char_indices().nth(column.saturating_sub(1));
        within.map_or(self.text.len(), |(offset, _)| start + offset)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }
}
