//! The points on which statechart dialects differ.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Diagnostic;

/// Whose transition takes an event that a state and one of its ancestors both could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Priority {
    /// The inner state's, as in the W3C standard and in UML.
    #[default]
    InnerFirst,
    /// The outer state's, as in STATEMATE.
    OuterFirst,
}

/// The order in which the regions of a parallel state act, and win conflicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ActionOrder {
    /// After its source is left, as in the W3C standard.
    #[default]
    AfterExit,
    /// Before its source is left, as in Borland's transformation.
    BeforeExit,
}

/// What a [`Loader`](crate::Loader) puts in place of a chart's own semantics. Snapshots and
/// recordings keep it, since a run depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrides {
    /// For `h:priority`.
    pub priority: Option<Priority>,
    /// For `h:regions`.
    pub regions: Option<RegionOrder>,
    /// For `h:action`.
    pub action: Option<ActionOrder>,
    /// The seed of [`RegionOrder::Random`] and of `Math.random()`, in place of 0.
    pub seed: Option<u64>,
}

impl Overrides {
    /// These, and of `others` what these leave open.
    pub fn or(self, others: Self) -> Self {
        Self {
            priority: self.priority.or(others.priority),
            regions: self.regions.or(others.regions),
            action: self.action.or(others.action),
            seed: self.seed.or(others.seed),
        }
    }

    /// Sets `priority`, `regions`, `action` or `seed` from its text, as on the command line.
    #[doc(hidden)]
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Diagnostic> {
        match choose(
            name,
            "setting",
            &[("priority", 0), ("regions", 1), ("action", 2), ("seed", 3)],
        )? {
            0 => self.priority = Some(value.parse()?),
            1 => self.regions = Some(value.parse()?),
            2 => self.action = Some(value.parse()?),
            _ => {
                self.seed = Some(value.parse().map_err(|_| {
                    Diagnostic::error(format!("the seed `{value}` is not a whole number"))
                })?)
            }
        }
        Ok(())
    }

    /// The names and values that are set, as [`set`](Self::set) takes them.
    #[doc(hidden)]
    pub fn settings(&self) -> Vec<(String, String)> {
        let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(self) else {
            return Vec::new();
        };
        let given = fields.into_iter().filter(|(_, value)| !value.is_null());
        given.map(|(name, value)| (name, value.to_string().replace('"', ""))).collect()
    }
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
