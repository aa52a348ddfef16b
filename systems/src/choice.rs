//! Choosing by patterns, in which `*` is any text and `?` any character.

use harelay_source::Diagnostic;
use indexmap::IndexSet;
use wildmatch::WildMatch;

use crate::code;

/// Some patterns, which remember whether they have matched.
pub(crate) struct Choice<'a>(Vec<Pattern<'a>>);

struct Pattern<'a> {
    text: &'a str,
    wildcard: WildMatch,
    has_matched: bool,
}

impl<'a> Choice<'a> {
    pub(crate) fn new(patterns: impl IntoIterator<Item = &'a String>) -> Self {
        let pattern =
            |text: &'a String| Pattern { text, wildcard: WildMatch::new(text), has_matched: false };
        Self(patterns.into_iter().map(pattern).collect())
    }

    /// Whether there are no patterns, so that everything is chosen.
    pub(crate) fn is_open(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a pattern matches a path, or something that the path lies in. `full` is the path with
    /// its owner's name in front, and has to match as a whole.
    pub(crate) fn takes(&mut self, path: &str, full: &str) -> bool {
        let mut is_taken = self.is_open();
        for Pattern { text, wildcard, has_matched } in &mut self.0 {
            let matches = |path: &str| {
                wildcard.matches(path)
                    || path.match_indices('.').any(|(dot, _)| wildcard.matches(&path[..dot]))
            };
            if matches(path) || (text.contains('.') && wildcard.matches(full)) {
                (is_taken, *has_matched) = (true, true);
            }
        }
        is_taken
    }

    /// An error for the first pattern that has matched nothing.
    pub(crate) fn check<'k>(
        &self,
        what: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Result<(), Diagnostic> {
        let Some(Pattern { text: pattern, .. }) = self.0.iter().find(|own| !own.has_matched) else {
            return Ok(());
        };
        let known: IndexSet<&str> = known.collect();
        let some: Vec<&str> = known.iter().copied().take(12).collect();
        let error = code::UNKNOWN_PATH
            .error(format!("there is no {what} `{pattern}`"))
            .with_hint(format!("some are {}", some.join(", ")));
        Err(error.with_suggestion(pattern, known))
    }
}
