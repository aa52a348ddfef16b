//! Choosing by patterns, in which `*` is any text and `?` any character.

use harelay_statecharts::Diagnostic;
use indexmap::IndexSet;
use wildmatch::WildMatch;

/// The patterns, each with whether it has matched anything so far.
pub(crate) struct Choice<'a>(Vec<(&'a str, WildMatch, bool)>);

impl<'a> Choice<'a> {
    pub(crate) fn new(patterns: impl IntoIterator<Item = &'a String>) -> Self {
        Self(
            patterns.into_iter().map(|text| (text.as_str(), WildMatch::new(text), false)).collect(),
        )
    }

    /// Whether there are no patterns, so that it takes everything.
    pub(crate) fn is_open(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a pattern matches a path, or something that this lies in. `full` is the same path with
    /// its owner's name in front, and has to match as a whole.
    pub(crate) fn takes(&mut self, path: &str, full: &str) -> bool {
        let mut is_taken = self.is_open();
        for (text, pattern, has_matched) in &mut self.0 {
            let matches = |path: &str| {
                pattern.matches(path)
                    || path.match_indices('.').any(|(dot, _)| pattern.matches(&path[..dot]))
            };
            if matches(path) || (text.contains('.') && pattern.matches(full)) {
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
        let Some((pattern, ..)) = self.0.iter().find(|(.., has_matched)| !has_matched) else {
            return Ok(());
        };
        let known: IndexSet<&str> = known.collect();
        let some: Vec<&str> = known.iter().copied().take(12).collect();
        let error = Diagnostic::error(format!("there is no {what} `{pattern}`"))
            .with_hint(format!("some are {}", some.join(", ")));
        Err(error.with_suggestion(pattern, known))
    }
}
