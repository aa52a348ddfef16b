//! Errors and warnings for people: the cause, the place, the line itself and a hint.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Source;

/// How many bytes of a line are kept on each side of the place.
const EXCERPT_MARGIN: usize = 120;

/// An error or a warning. It displays as `file:line:column: error: message`, followed by the
/// source line, underlined, and the hint.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    severity: Severity,
    message: String,
    hint: Option<String>,
    place: Option<Place>,
    excerpt: String,
    underline: Range<usize>,
}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It cannot go on.
    Error,
    /// It goes on, but perhaps not as its author meant.
    Warning,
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

impl Diagnostic {
    /// An error that has no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity: Severity::Error,
            message: message.into(),
            hint: None,
            place: None,
            excerpt: String::new(),
            underline: 0..0,
        }))
    }

    /// A warning that has no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        let mut warning = Self::error(message);
        warning.0.severity = Severity::Warning;
        warning
    }

    /// Points at a range of bytes of a source.
    pub fn at(mut self, source: &Source, range: Range<usize>) -> Self {
        let text = source.text();
        let (place, line) = source.locate(range.start);
        let start = text.floor_char_boundary(range.start);
        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_MARGIN).max(line.start));
        let to = text.floor_char_boundary((start + EXCERPT_MARGIN).min(line.end));
        self.0.place = Some(place);
        self.0.excerpt = text[from..to].to_owned();
        self.0.underline =
            start - from..text.floor_char_boundary(range.end.clamp(start, to)) - from;
        self
    }

    /// Points where another diagnostic does.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn at_place_of(mut self, other: &Self) -> Self {
        let Details { place, excerpt, underline, .. } = (*other.0).clone();
        *self.0 = Details { place, excerpt, underline, ..*self.0 };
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
        let given = given.to_lowercase();
        let tolerance = given.chars().count().div_ceil(4).clamp(1, 3);
        let closest = known
            .into_iter()
            .filter(|name| name.len() < 200 && name.len().abs_diff(given.len()) <= 2 * tolerance)
            .map(|name| (strsim::osa_distance(&given, &name.to_lowercase()), name))
            .min_by_key(|(distance, _)| *distance);
        match closest {
            Some((distance, name)) if distance <= tolerance => {
                self.with_hint(format!("did you mean `{name}`?"))
            }
            _ => self,
        }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn prepend(&mut self, words: &str) {
        self.0.message.insert_str(0, words);
    }

    /// The place, the message and the hint, on one line.
    pub(crate) fn summary(&self) -> String {
        let place = self.place().map(|place| format!("{place}: ")).unwrap_or_default();
        let hint = self.hint().map(|hint| format!("; {hint}")).unwrap_or_default();
        format!("{place}{}{hint}", self.message())
    }

    /// What might mend it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Where it is.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { severity, message, hint, place, excerpt, underline } = &*self.0;
        if let Some(place) = place {
            write!(f, "{place}: ")?;
        }
        f.write_str(if *severity == Severity::Error { "error: " } else { "warning: " })?;
        write_printable(f, message)?;
        if let Some(place) = place.as_ref().filter(|_| !excerpt.trim().is_empty()) {
            let snippet = Snippet::source(excerpt.as_str())
                .line_start(place.line)
                .annotation(AnnotationKind::Primary.span(underline.clone()));
            let lines =
                Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
            // The first line is an empty gutter.
            lines.lines().skip(1).try_for_each(|line| write!(f, "\n{line}"))?;
        }
        if let Some(hint) = hint {
            f.write_str("\n  hint: ")?;
            write_printable(f, hint)?;
        }
        Ok(())
    }
}

/// Messages quote users' text, which must not reach a terminal as control characters.
pub(crate) fn write_printable(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    text.chars().try_for_each(|c| {
        if c.is_control() { write!(f, "{}", c.escape_default()) } else { write!(f, "{c}") }
    })
}

/// The same as it displays, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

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

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&all.join("\n"))
    }
}

/// The same as it displays, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for LoadError {}
