//! Errors and warnings for people: the cause, the place, the line itself and a hint.

use std::ops::Range;

use crate::text::{Place, Source};
use crate::words::closest;

/// How many bytes of a line are kept on each side of the place.
const EXCERPT_MARGIN: usize = 120;

/// An error or a warning. It displays as `file:line:column: error: message`, followed by the
/// source line, underlined, and the hint.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    severity: Severity,
    code: Option<Code>,
    message: String,
    hint: Option<String>,
    location: Option<Location>,
}

/// What a diagnostic points at. It keeps the text that it shows, so that it outlives its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) start: Place,
    end: Place,
    range: Range<usize>,
    /// The line of `start`, or the part of a long one that is around it.
    pub(crate) excerpt: String,
    /// The bytes of `excerpt` that are pointed at.
    pub(crate) underline: Range<usize>,
}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The file cannot be used, or the run cannot go on.
    Error,
    /// The work goes on, but perhaps not as its author meant.
    Warning,
}

/// A kind of fault. Programs tell diagnostics apart by this, since the words of a message may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(&'static str);

impl Code {
    /// A code with a name in lower case and hyphens, such as `unknown-state`.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// The name, as [`Diagnostic::code`] gives it.
    pub const fn name(self) -> &'static str {
        self.0
    }

    /// An error of this kind that has no place yet.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, Some(self), message.into())
    }

    /// A warning of this kind that has no place yet.
    pub fn warning(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, Some(self), message.into())
    }
}

impl Diagnostic {
    fn new(severity: Severity, code: Option<Code>, message: String) -> Self {
        Self(Box::new(Details { severity, code, message, hint: None, location: None }))
    }

    /// An error that has no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, None, message.into())
    }

    /// A warning that has no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, None, message.into())
    }

    /// Points the diagnostic at a range of bytes of a source's text.
    pub fn at(mut self, source: &Source, range: Range<usize>) -> Self {
        let text = source.text();
        let start = text.floor_char_boundary(range.start);
        let end = text.floor_char_boundary(range.end).max(start);
        let line = source.line_around(start);
        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_MARGIN).max(line.start));
        let to = text.floor_char_boundary((start + EXCERPT_MARGIN).min(line.end));
        self.0.location = Some(Location {
            start: source.place(start),
            end: source.place(end),
            range: start..end,
            excerpt: text[from..to].to_owned(),
            underline: start - from..end.min(to) - from,
        });
        self
    }

    /// Adds advice.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds "did you mean …?" if one of the `known` names is close to the `given` one.
    pub fn with_suggestion<'a>(
        self,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match closest(given, known) {
            Some(name) => self.with_hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The kind of fault, such as `unknown-state`. Branch on this, and not on the message.
    ///
    /// A diagnostic that was made with [`error`](Self::error) or [`warning`](Self::warning) has none.
    pub fn code(&self) -> Option<&'static str> {
        self.0.code.map(Code::name)
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend the fault.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Where the text at fault begins.
    pub fn place(&self) -> Option<&Place> {
        self.location().map(|location| &location.start)
    }

    /// The place just after the text at fault.
    pub fn end(&self) -> Option<&Place> {
        self.location().map(|location| &location.end)
    }

    /// The text at fault, as a range of bytes of [`Source::text`].
    pub fn range(&self) -> Option<Range<usize>> {
        self.location().map(|location| location.range.clone())
    }

    pub(crate) fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// This fault as a part of another's message: its place is in the words, and it has none of its own.
    pub(crate) fn quoted(&self) -> Self {
        Self::new(self.0.severity, self.0.code, summary(self))
    }
}

/// Points `diagnostic` where `other` points.
pub fn at_place_of(mut diagnostic: Diagnostic, other: &Diagnostic) -> Diagnostic {
    diagnostic.0.location.clone_from(&other.0.location);
    diagnostic
}

/// Puts `context` and a colon before the message of `diagnostic`.
pub fn with_context(mut diagnostic: Diagnostic, context: &str) -> Diagnostic {
    diagnostic.0.message = format!("{context}: {}", diagnostic.0.message);
    diagnostic
}

/// The place, the message and the hint of `diagnostic`, on one line.
pub fn summary(diagnostic: &Diagnostic) -> String {
    let mut line = match diagnostic.place() {
        Some(place) => format!("{place}: {}", diagnostic.message()),
        None => diagnostic.message().to_owned(),
    };
    if let Some(hint) = diagnostic.hint() {
        line = format!("{line}; {hint}");
    }
    line
}

/// Why a file cannot be loaded: all of its errors, with its warnings, in the order of the text.
#[derive(Clone, PartialEq, Eq)]
pub struct LoadError(Vec<Diagnostic>);

impl LoadError {
    /// The errors and warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for LoadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for LoadError {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }
}
