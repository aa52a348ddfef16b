//! The points on which statechart dialects differ.

use std::str::FromStr;

use crate::Diagnostic;

/// Whose transition takes an event that a state and one of its ancestors both could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Priority {
    /// The inner state's, as in the W3C standard and in UML.
    #[default]
    InnerFirst,
    /// The outer state's, as in STATEMATE.
    OuterFirst,
}

/// The order in which the regions of a parallel state act, and win conflicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegionOrder {
    /// As they are written.
    #[default]
    Document,
    /// The last first.
    Reverse,
    /// As they are written, from a first one that moves on after each microstep for which two or
    /// more of them had a transition enabled.
    RoundRobin,
    /// Shuffled by the seed, at the start and after each such microstep.
    Random,
}

/// When a transition's actions run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ActionOrder {
    /// After its source is left, as in the W3C standard.
    #[default]
    AfterExit,
    /// Before its source is left, as in Borland's transformation.
    BeforeExit,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Semantics {
    pub(crate) priority: Priority,
    pub(crate) regions: RegionOrder,
    pub(crate) action: ActionOrder,
    pub(crate) seed: u64,
}

/// The meaning of one of a few `words`, in any letter case. `what` names the choice in the error.
pub(crate) fn choose<T: Copy>(
    given: &str,
    what: &str,
    words: &[(&str, T)],
) -> Result<T, Diagnostic> {
    let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(given));
    found.map(|(_, meaning)| *meaning).ok_or_else(|| {
        let known: Vec<String> = words.iter().map(|(word, _)| format!("`{word}`")).collect();
        Diagnostic::error(format!("the {what} `{given}` is not supported"))
            .with_hint(format!("use one of {}", known.join(", ")))
            .with_suggestion(given, words.iter().map(|(word, _)| *word))
    })
}

impl FromStr for Priority {
    type Err = Diagnostic;

    /// Reads `inner-first` or `outer-first`.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose(
            text,
            "priority",
            &[("inner-first", Self::InnerFirst), ("outer-first", Self::OuterFirst)],
        )
    }
}

impl FromStr for RegionOrder {
    type Err = Diagnostic;

    /// Reads `document`, `reverse`, `round-robin` or `random`.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let words = [
            ("document", Self::Document),
            ("reverse", Self::Reverse),
            ("round-robin", Self::RoundRobin),
            ("random", Self::Random),
        ];
        choose(text, "region order", &words)
    }
}

impl FromStr for ActionOrder {
    type Err = Diagnostic;

    /// Reads `after-exit` or `before-exit`.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose(
            text,
            "action order",
            &[("after-exit", Self::AfterExit), ("before-exit", Self::BeforeExit)],
        )
    }
}
