//! The points on which statechart dialects differ.

use std::str::FromStr;

use harelay_source::{Diagnostic, choose};
use serde::{Deserialize, Serialize};

use crate::code;

/// Whose transition takes an event that a state and one of its ancestors both could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Priority {
    /// The inner state's transition, as in the W3C standard and in UML.
    #[default]
    InnerFirst,
    /// The outer state's transition, as in STATEMATE.
    OuterFirst,
}

/// The order in which the regions of a parallel state act, and win conflicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RegionOrder {
    /// In the order in which the regions are written.
    #[default]
    Document,
    /// The last region first.
    Reverse,
    /// In the order written, from a first region that moves on after each microstep for which two or
    /// more regions had a transition enabled.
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
    /// Before its source is left, so that it still counts as active.
    BeforeExit,
}

/// When a state with `h:defer` holds an event, and for how long.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Deferral {
    /// If no transition takes the event, and until the state is left.
    #[default]
    Untaken,
    /// As in UML: also if only an ancestor's transition would take it, and until any state is left.
    Uml,
}

/// What a `Loader` puts in place of a chart's own semantics. Snapshots and
/// recordings keep the overrides, since a run depends on them.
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
    /// These overrides, with those of `others` wherever these have none.
    pub fn or(self, others: Self) -> Self {
        Self {
            priority: self.priority.or(others.priority),
            regions: self.regions.or(others.regions),
            action: self.action.or(others.action),
            seed: self.seed.or(others.seed),
        }
    }
}

/// Sets `priority`, `regions`, `action` or `seed` from its text, as on the command line.
///
/// # Errors
///
/// If there is no such setting, or `value` is not one of its values.
pub fn set_override(overrides: &mut Overrides, name: &str, value: &str) -> Result<(), Diagnostic> {
    let names = ["priority", "regions", "action", "seed"].map(|name| (name, name));
    match choose(name, "setting", &names)? {
        "priority" => overrides.priority = Some(value.parse()?),
        "regions" => overrides.regions = Some(value.parse()?),
        "action" => overrides.action = Some(value.parse()?),
        _ => {
            let refuse =
                |_| code::UNKNOWN_VALUE.error(format!("the seed `{value}` is not a whole number"));
            overrides.seed = Some(value.parse().map_err(refuse)?);
        }
    }
    Ok(())
}

/// The names and values of the overrides that are set, as [`set_override`] takes them.
pub fn override_settings(overrides: &Overrides) -> Vec<(String, String)> {
    let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(overrides) else {
        return Vec::new();
    };
    let given = fields.into_iter().filter(|(_, value)| !value.is_null());
    given.map(|(name, value)| (name, value.to_string().replace('"', ""))).collect()
}

/// The choices that hold for one chart.
#[derive(Clone, Copy, Debug, Default)]
pub struct Semantics {
    /// Whose transition takes an event that nested states both could.
    pub priority: Priority,
    /// The order in which regions act.
    pub regions: RegionOrder,
    /// When a transition's actions run.
    pub action: ActionOrder,
    /// When a state holds an event that it defers.
    pub deferral: Deferral,
    /// The seed of [`RegionOrder::Random`] and of `Math.random()`.
    pub seed: u64,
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

impl FromStr for Deferral {
    type Err = Diagnostic;

    /// Reads `untaken` or `uml`.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose(text, "deferral", &[("untaken", Self::Untaken), ("uml", Self::Uml)])
    }
}
