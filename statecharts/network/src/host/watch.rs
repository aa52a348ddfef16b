//! What is looked at after each macrostep, for a script's `expect always`.

use harelay_engine::Time;
use serde_json::Value;

#[derive(Debug, Default)]
pub(crate) struct Watch {
    /// The conditions that have held so far, each with the number that its owner knows it by.
    pub(crate) conditions: Vec<(usize, String)>,
    pub(crate) violations: Vec<Violation>,
    /// The chart after each macrostep, if a system wants to judge that by itself.
    pub(crate) moments: Option<Vec<Moment>>,
}

/// A condition has not held.
#[derive(Clone, Debug)]
pub struct Violation {
    /// The number that the condition was given.
    pub number: usize,
    /// The model time of the macrostep.
    pub time: Time,
    /// What was found, in words.
    pub found: String,
}

/// A chart as it was after a macrostep.
#[derive(Clone, Debug)]
pub struct Moment {
    /// The ids of all active states.
    pub states: Vec<String>,
    /// What `Instance::regions` gave.
    pub regions: Vec<(Option<String>, Option<String>)>,
    /// What `Instance::variables` gave.
    pub variables: Vec<(String, Value)>,
}
