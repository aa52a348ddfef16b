//! Parsing a document, and saying what is wrong with one that is not XML.

use std::ops::Range;

use roxmltree::{Document as Tree, Error};

use super::element::Element;
use super::expand::expand;
use super::origins::Origins;
use super::prolog;
use crate::code;
use crate::diagnostic::Diagnostic;
use crate::files::Files;
use crate::span::SourceId;
use crate::text::Source;

/// An entity repeats its faults wherever it is used, and more warnings than this help nobody.
const MOST_WARNINGS: usize = 20;

/// The advice for a document that uses a well-known prefix without declaring it.
#[derive(Clone, Copy, Debug)]
pub struct PrefixHint<'a> {
    /// The prefix, without its colon.
    pub prefix: &'a str,
    /// What to write.
    pub hint: &'a str,
}

/// A parsed document.
#[derive(Debug)]
pub struct Document {
    parsed: TextAndTree,
    origins: Origins,
    id: SourceId,
    warnings: Vec<Diagnostic>,
}

self_cell::self_cell!(
    struct TextAndTree {
        owner: String,
        #[covariant]
        dependent: Tree,
    }

    impl {Debug}
);

/// What the steps of parsing one document share.
pub(super) struct Parsing<'s> {
    pub(super) source: &'s Source,
    files: &'s mut Files,
    warnings: Vec<Diagnostic>,
}

impl Document {
    /// Parses `source`, whose spans are to have `id`. What its DOCTYPE adds to it counts toward the
    /// size limit of `files`.
    ///
    /// # Errors
    ///
    /// If the text is not well-formed XML, needs an external entity, or grows past the limit.
    pub fn parse(
        source: &Source,
        id: SourceId,
        hints: &[PrefixHint<'_>],
        files: &mut Files,
    ) -> Result<Self, Diagnostic> {
        let mut parsing = Parsing { source, files, warnings: Vec::from_iter(source.warning()) };
        parsing.check_version();
        let start = prolog::after_comments(source.text());
        let (mut text, origins) = if start.rest.starts_with("<!DOCTYPE") {
            expand(start, &mut parsing)?
        } else {
            (source.text().to_owned(), Origins::default())
        };
        prolog::mend_declaration(&mut text);
        match TextAndTree::try_new_or_recover(text, |text| Tree::parse(text)) {
            Ok(parsed) => Ok(Self { parsed, origins, id, warnings: parsing.warnings }),
            Err((text, error)) => {
                let offset = offset_of(&error, &text);
                Err(explain(&parsing, origins.range(offset..offset).start, &error, hints))
            }
        }
    }

    /// The root element.
    pub fn root(&self) -> Element<'_, '_> {
        let node = self.parsed.borrow_dependent().root_element();
        Element { node, source: self.id, origins: &self.origins }
    }

    /// What the document has that is not honoured, and any doubt about its encoding.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Parsing<'_> {
    pub(super) fn warn(&mut self, range: Range<usize>, warning: Diagnostic) {
        let is_repeat =
            |known: &Diagnostic| known.range().is_some_and(|at| at.start == range.start);
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(is_repeat) {
            self.warnings.push(warning.at(self.source, range));
        }
    }

    /// Counts the `bytes` that the text at `range` adds to the document.
    pub(super) fn charge(&mut self, bytes: usize, range: Range<usize>) -> Result<(), Diagnostic> {
        self.files.charge(bytes).map_err(|error| error.at(self.source, range))
    }

    pub(super) fn malformed(&self, offset: usize, reason: &str) -> Diagnostic {
        code::MALFORMED_XML
            .error(format!("malformed XML: {reason}"))
            .at(self.source, offset..offset)
    }

    fn check_version(&mut self) {
        if let Some(version) = prolog::version(self.source.text())
            && version.rest != "1.0"
        {
            let message = format!("XML {} is read by the rules of XML 1.0", version.rest);
            let warning = code::UNSUPPORTED_XML.warning(message).with_hint("write version=\"1.0\"");
            self.warn(version.range(), warning);
        }
    }
}

/// Where in `text` the parser has found an error.
fn offset_of(error: &Error, text: &str) -> usize {
    if matches!(error, Error::UnclosedRootNode | Error::UnexpectedEndOfStream) {
        return text.trim_end().len();
    }
    let position = error.pos();
    let lines_before = text.split_inclusive('\n').take((position.row as usize).saturating_sub(1));
    let start: usize = lines_before.map(str::len).sum();
    let within = text[start..].char_indices().nth((position.col as usize).saturating_sub(1));
    within.map_or(text.len(), |(offset, _)| start + offset)
}

fn explain(
    parsing: &Parsing<'_>,
    offset: usize,
    error: &Error,
    hints: &[PrefixHint<'_>],
) -> Diagnostic {
    let reason = error.to_string().replace(&format!(" at {}", error.pos()), "");
    let diagnostic = parsing.malformed(offset, &reason);
    let at_fault = parsing.source.text().get(offset..).unwrap_or_default();
    match error {
        Error::InvalidAttributeValue(_) | Error::InvalidChar(_, b'<', _) => {
            diagnostic.with_hint("in XML, write `<` as `&lt;`")
        }
        Error::MalformedEntityReference(_) if at_fault.starts_with("&#") => diagnostic
            .with_hint("a reference needs the number of a whole character that XML 1.0 allows"),
        Error::MalformedEntityReference(_) => diagnostic.with_hint("in XML, write `&` as `&amp;`"),
        Error::UnknownNamespace(prefix, _) => {
            match hints.iter().find(|known| known.prefix == prefix) {
                Some(known) => diagnostic.with_hint(known.hint),
                None => diagnostic,
            }
        }
        _ => diagnostic,
    }
}
