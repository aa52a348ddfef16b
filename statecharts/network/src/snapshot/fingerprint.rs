//! Digests, by which a snapshot knows its chart and its own content.

use harelay_model::{Kind, StateId, Statechart};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

/// A digest of the states, the variables' names and the transitions, without any action, and
/// without what an editor changes by itself: layout, comments, encoding.
pub(crate) fn fingerprint(chart: &Statechart) -> String {
    let id = |state: &StateId| chart[*state].id.as_str();
    let mut rows: Vec<Value> = Vec::new();
    for state in chart.tree.states() {
        let variables: Vec<&str> = state.data().iter().map(|datum| datum.id.as_str()).collect();
        let kind = match state.kind {
            Kind::Basic | Kind::Compound => "state",
            Kind::Parallel => "parallel",
            Kind::Final => "final",
            Kind::ShallowHistory => "shallow",
            Kind::DeepHistory => "deep",
        };
        rows.push(json!([state.id.as_str(), kind, id(&state.parent), variables]));
    }
    for transition in &chart.transitions {
        let ranges = transition.keys.ranges().iter();
        let events: Vec<&str> = ranges.filter_map(|keys| chart.triggers.name(keys)).collect();
        let guard: Option<String> =
            transition.guard.map(|guard| chart[guard].text.split_whitespace().collect());
        let targets: Vec<&str> = transition.targets.iter().map(id).collect();
        rows.push(json!([
            id(&transition.source),
            events,
            transition.after.is_some(),
            guard,
            targets
        ]));
    }
    digest(&rows.into())
}

/// SHA-256 of the value as JSON without spaces.
pub(super) fn digest(value: &Value) -> String {
    Sha256::digest(value.to_string()).iter().map(|byte| format!("{byte:02x}")).collect()
}
