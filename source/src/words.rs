//! Pieces of the messages that people read.

use std::fmt::{self, Write};

/// A user's text, displayed with its control characters escaped so that none reaches a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for c in self.0.chars() {
            if c.is_control() {
                write!(f, "{}", c.escape_default())?;
            } else {
                f.write_char(c)?;
            }
        }
        Ok(())
    }
}

/// The one of the `known` names that `given` is likely a misspelling of.
pub fn closest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let tolerance = given.chars().count().div_ceil(4).clamp(1, 3);
    let (distance, name) = known
        .into_iter()
        .filter(|name| name.len() < 200 && name.len().abs_diff(given.len()) <= 2 * tolerance)
        .map(|name| (strsim::osa_distance(&given, &name.to_lowercase()), name))
        .min_by_key(|(distance, _)| *distance)?;
    (distance <= tolerance).then_some(name)
}

/// A size as a limit's error gives it: `64 MiB` or `1000 bytes`.
pub fn size_in_words(bytes: usize) -> String {
    if bytes.is_multiple_of(1 << 20) {
        format!("{} MiB", bytes >> 20)
    } else {
        format!("{bytes} bytes")
    }
}
