//! The search through all runs of a chart, with every timing of its inputs.
//!
//! The machine of generated code makes each step, in a `world` that has the chart's data and makes a choice wherever
//! something is not known. `explore` gives all successors of a state, each with the `zone` of its timers, and `search`
//! visits them breadth first. `decide` runs such searches until each check has a verdict.
//!
//! A *narrow* search has only runs that a script can bring about, and finds counterexamples. A *wide* one has every run
//! that could be, and more, and gives proofs. For a chart in which nothing is unknown or unbounded, they are the same.
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

pub mod code;
mod decide;
mod doubt;
mod explore;
mod inputs;
mod question;
#[cfg(test)]
mod random;
mod search;
mod setting;
mod tour;
mod trace;
mod warnings;
mod world;
mod zone;

pub use decide::decide;
pub use inputs::{examples, inferred_inputs};
pub use question::{Answer, Check, Condition, Decision, Progress, Question, Replay, Verdict};
pub use tour::tour;
pub use trace::{HostAnswer, Step, Stimulus, Trace};

/// What the generator of random charts takes from the tests of the network.
#[cfg(test)]
mod harness {
    pub(crate) fn document(attributes: &str, body: &str) -> String {
        let namespaces = r#"xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1""#;
        format!("<scxml {namespaces} {attributes}>\n{body}</scxml>")
    }
}
