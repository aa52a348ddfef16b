//! A parsed text, whose ranges count the bytes of that very text.
//!
//! The parser reads a [`Source`], which has no byte-order mark and `\n` for each line end. An edit
//! must keep both, so this module leads from the parser's offsets to those of the text as it was given.

mod element;

use std::ops::Range;

use harelay_source::{Access, Code, Diagnostic, Files, Source, SourceId, xml};

pub use self::element::Element;
pub(crate) use self::element::{Attribute, QT_NAMESPACE, resolve};

/// The most bytes that entities may add to a document.
const MOST_FROM_ENTITIES: usize = 16 << 20;

/// A chart or a system that is well-formed XML. It may have any other error.
#[derive(Debug)]
pub struct Document {
    text: String,
    source: Source,
    parsed: xml::Document,
    /// The length of the byte-order mark at the start of `text`.
    mark: usize,
    /// The offset in `source` of each line end that is `\r\n` in `text`.
    long_line_ends: Vec<usize>,
}

impl Document {
    /// Parses `text`. Diagnostics call it `name`. No other file is read.
    ///
    /// # Errors
    ///
    /// If the text is not well-formed XML, or its entities add more than 16 MiB to it.
    pub fn parse(name: &str, text: &str) -> Result<Self, Diagnostic> {
        let source = Source::new(name, text);
        let mut files = Files::new(&Access::default(), None, MOST_FROM_ENTITIES);
        let parsed = xml::Document::parse(&source, SourceId::default(), &[], &mut files)?;
        let body = text.strip_prefix('\u{feff}').unwrap_or(text);
        let line_ends = body.match_indices("\r\n").enumerate();
        let long_line_ends = line_ends.map(|(earlier, (at, _))| at - earlier).collect();
        let mark = text.len() - body.len();
        Ok(Self { text: text.to_owned(), source, parsed, mark, long_line_ends })
    }

    /// The text, as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The root element.
    pub fn root(&self) -> Element<'_> {
        Element { document: self, parsed: self.parsed.root() }
    }

    /// The innermost element around an offset in the text.
    pub fn element_at(&self, offset: usize) -> Option<Element<'_>> {
        self.root().descendants().filter(|element| element.range().contains(&offset)).last()
    }

    /// The offset in the text of an offset in its [`Source`], such as a span or a diagnostic has.
    pub fn offset_in_text(&self, offset: usize) -> usize {
        self.mark + offset + self.long_line_ends.partition_point(|end| *end < offset)
    }

    /// The text's first line end, which new lines copy.
    pub(crate) fn line_end(&self) -> &'static str {
        match self.text.find(['\r', '\n']).map(|at| &self.text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// An error at a range of the text.
    pub(crate) fn error(&self, code: Code, range: Range<usize>, message: &str) -> Diagnostic {
        let in_source = |offset: usize| {
            let before = self.text.get(self.mark..offset).unwrap_or_default();
            before.len() - before.matches("\r\n").count()
        };
        code.error(message).at(&self.source, in_source(range.start)..in_source(range.end))
    }
}
