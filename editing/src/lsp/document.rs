//! A text as an editor has it, and the way between its byte offsets and the protocol's positions.

use std::ops::Range;
use std::path::PathBuf;

use harelay_source::Place;
use harelay_source::xml::root_name;
use serde_json::{Value, json};

use super::outline::Outline;
use super::uri;

pub(super) struct Document {
    pub(super) uri: String,
    /// `None` for a text that has no file name yet.
    pub(super) path: Option<PathBuf>,
    /// The editor's number for this text; `None` if the file is not open.
    pub(super) version: Option<i64>,
    text: String,
    /// A line ends with `\n`, `\r\n` or `\r`.
    line_starts: Vec<usize>,
    /// The offset after each character that is not ASCII, in bytes and in UTF-16 units. With these, a
    /// position in a long line is found without reading the line.
    wide_ends: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Chart,
    System,
    Modelica,
}

impl Document {
    pub(super) fn new(uri: String, text: String, version: Option<i64>) -> Self {
        let mut line_starts: Vec<usize> = vec![0];
        for (at, _) in text.match_indices(['\n', '\r']) {
            if !text[at..].starts_with("\r\n") {
                line_starts.push(at + 1);
            }
        }
        let mut wide_ends: Vec<(usize, usize)> = Vec::new();
        let mut units: usize = 0;
        for (at, character) in text.char_indices() {
            units += character.len_utf16();
            if !character.is_ascii() {
                wide_ends.push((at + character.len_utf8(), units));
            }
        }
        Self { path: uri::to_path(&uri), uri, version, text, line_starts, wide_ends }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// What the text is written in; `None` if it is not a model, as other programs' XML is not.
    pub(super) fn language(&self) -> Option<Language> {
        let ending = self.uri.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
        match (ending.as_str(), root_name(self.text.trim_start_matches('\u{feff}'))) {
            ("mo", _) => Some(Language::Modelica),
            (_, Some("system")) if !self.has_foreign_root() => Some(Language::System),
            ("scxml", _) | (_, Some("scxml")) => Some(Language::Chart),
            _ => None,
        }
    }

    fn has_foreign_root(&self) -> bool {
        let outline = Outline::of(&self.text);
        let Some(root) = outline.tags.first() else { return false };
        let namespace = match root.written_name.split_once(':') {
            Some((prefix, _)) => root.value(&format!("xmlns:{prefix}")),
            None => root.value("xmlns"),
        };
        namespace.is_some_and(|namespace| !namespace.contains("harelay"))
    }

    /// The offset of a position, whose column counts UTF-16 units; `None` if it is not a position. A
    /// column past the end of its line means that end.
    pub(super) fn offset(&self, position: &Value) -> Option<usize> {
        let line = self.line(usize::try_from(position["line"].as_u64()?).ok()?);
        let mut units = position["character"].as_u64()?;
        for (at, character) in self.text[line.clone()].char_indices() {
            match units.checked_sub(character.len_utf16() as u64) {
                Some(left) => units = left,
                None => return Some(line.start + at),
            }
        }
        Some(line.end)
    }

    /// The offset of a loader's place, whose column counts characters and leaves out a byte-order mark.
    pub(super) fn offset_of_place(&self, place: &Place) -> usize {
        let line = self.line(place.line.saturating_sub(1));
        let mark = usize::from(line.start == 0 && self.text.starts_with('\u{feff}'));
        let mut characters = self.text[line.clone()].char_indices();
        match characters.nth(place.column.saturating_sub(1) + mark) {
            Some((at, _)) => line.start + at,
            None => line.end,
        }
    }

    /// A range of bytes, as the protocol writes it.
    pub(super) fn range(&self, range: Range<usize>) -> Value {
        json!({"start": self.position(range.start), "end": self.position(range.end)})
    }

    /// A range of bytes with this document's URI, as the protocol writes it.
    pub(super) fn location(&self, range: Range<usize>) -> Value {
        json!({"uri": self.uri, "range": self.range(range)})
    }

    fn position(&self, offset: usize) -> Value {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|start| *start <= offset) - 1;
        let units = self.units_before(offset) - self.units_before(self.line_starts[line]);
        json!({"line": line, "character": units})
    }

    /// How many UTF-16 units the text has before `offset`.
    fn units_before(&self, offset: usize) -> usize {
        let earlier = &self.wide_ends[..self.wide_ends.partition_point(|(end, _)| *end <= offset)];
        earlier.last().map_or(offset, |(end, units)| units + offset - end)
    }

    /// The bytes of a line, without its end. Lines after the last are empty.
    fn line(&self, index: usize) -> Range<usize> {
        let Some(&start) = self.line_starts.get(index) else {
            return self.text.len()..self.text.len();
        };
        let end = self.line_starts.get(index + 1).copied().unwrap_or(self.text.len());
        start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len()
    }
}
