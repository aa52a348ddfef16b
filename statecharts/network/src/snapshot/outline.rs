//! What a snapshot keeps of its chart: the states, the variables' names and the transitions. It has no
//! action, and nothing that an editor changes by itself: layout, comments, encoding.

use std::collections::BTreeMap;

use harelay_model::{Child, Given, Invoke, Kind, StateId, Statechart, Transition};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Change, ChangeKind, digest};

/// The search for an earlier outline takes time in the square of its rows.
const MOST_ROWS_TO_SEARCH: usize = 500;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(crate) states: Vec<StateRow>,
    transitions: Vec<TransitionRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StateRow {
    id: String,
    pub(crate) kind: String,
    parent: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<String>,
    /// How many `<invoke>`s the state has.
    pub(crate) invokes: usize,
    /// For each of them, its `id` and its `src`, as far as it has those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    invoked: Vec<[Option<String>; 2]>,
}

/// A transition, or an `h:defer`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TransitionRow {
    source: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    events: Vec<String>,
    /// For an `h:defer`, its descriptors without `*`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    defers: Option<Vec<String>>,
    /// The duration of `h:after`, or the expression for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) after: Option<String>,
    /// The text of `cond`, without spaces.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) guard: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) targets: Vec<String>,
}

impl Outline {
    pub(crate) fn of(chart: &Statechart) -> Self {
        let states = chart.tree.ids().map(|state| StateRow::of(chart, state));
        let transitions = chart.transitions.iter().map(|own| TransitionRow::of(chart, own));
        Self { states: states.collect(), transitions: transitions.collect() }
    }

    /// A digest of all that must be the same for a snapshot to be restored without an upgrade.
    pub(crate) fn fingerprint(&self) -> String {
        let states =
            self.states.iter().map(|row| json!([row.id, row.kind, row.parent, row.variables]));
        digest(&states.chain(self.transitions.iter().map(TransitionRow::essence)).collect())
    }

    /// The outline that has a fingerprint, if it is this one without the variables that `is_new`, and
    /// without at most one state or transition. Version 1 holds no more than the fingerprint.
    pub(crate) fn earlier(&self, fingerprint: &str, is_new: impl Fn(&str) -> bool) -> Option<Self> {
        let mut base = self.clone();
        for state in &mut base.states {
            state.variables.retain(|name| !is_new(name));
        }
        let rows = self.states.len() + self.transitions.len();
        let candidates = if rows <= MOST_ROWS_TO_SEARCH { 0..rows } else { 0..0 };
        let without = |row: usize| {
            let mut outline = base.clone();
            match row.checked_sub(self.states.len()) {
                Some(transition) => _ = outline.transitions.remove(transition),
                None => {
                    let id = outline.states.remove(row).id;
                    outline
                        .transitions
                        .retain(|row| row.source != id && !row.targets.contains(&id));
                }
            }
            outline
        };
        let mut outlines = std::iter::once(base.clone()).chain(candidates.map(without));
        outlines.find(|outline| outline.fingerprint() == fingerprint)
    }

    pub(crate) fn state(&self, id: &str) -> Option<&StateRow> {
        self.states.iter().find(|row| row.id == id)
    }

    /// A state's transitions, in order.
    pub(crate) fn transitions_of(&self, id: &str) -> Vec<&TransitionRow> {
        self.transitions.iter().filter(|row| row.source == id).collect()
    }

    /// The states and the transitions that `new` has dropped and added.
    pub(crate) fn changes(&self, new: &Self) -> Vec<Change> {
        let mut changes = Vec::new();
        let both_ways = [(ChangeKind::Dropped, self, new), (ChangeKind::Added, new, self)];
        for (kind, one, other) in both_ways {
            for row in lacking(&one.states, &other.states, |row| row.id.clone()) {
                changes.push(Change::new(kind, "state", &row.id));
            }
        }
        for (kind, one, other) in both_ways {
            // Rows that are wholly the same are paired first, so that the right timer is named.
            let whole = |row: &&TransitionRow| json!(row).to_string();
            let [one, other] = [one, other].map(|outline| Vec::from_iter(&outline.transitions));
            let [own, others] = [lacking(&one, &other, whole), lacking(&other, &one, whole)];
            for row in lacking(&own, &others, |row| row.essence().to_string()) {
                let noun = if row.defers.is_some() { "`h:defer` of" } else { "transition of" };
                changes.push(Change::new(kind, noun, &row.source).and(row.details()));
            }
        }
        changes
    }

    /// The first difference in words, for an outline with another fingerprint.
    pub(crate) fn first_difference(&self, new: &Self) -> String {
        let in_words = |change: &Change| match change.kind() {
            ChangeKind::Added => format!("{} is new", change.subject()),
            _ => format!("{} has been edited or removed", change.subject()),
        };
        let changes = self.changes(new);
        if let Some(state) = changes.iter().find(|change| change.subject().starts_with("the state"))
        {
            return in_words(state);
        }
        for (old, new) in self.states.iter().zip(&new.states) {
            if let Some(difference) = old.difference(new) {
                return difference;
            }
        }
        if let Some(transition) = changes.first() {
            return in_words(transition);
        }
        let mut pairs = self.transitions.iter().zip(&new.transitions);
        let moved = pairs.find(|(old, new)| old.essence() != new.essence());
        let source = moved.map_or("", |(old, _)| &old.source);
        format!("the transitions of `{source}` are in another order")
    }
}

/// The rows of `one` for which `other` has none with the same key.
fn lacking<'a, Row>(one: &'a [Row], other: &[Row], key: impl Fn(&Row) -> String) -> Vec<&'a Row> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for row in other {
        *counts.entry(key(row)).or_default() += 1;
    }
    let mut lacking = Vec::new();
    for row in one {
        match counts.get_mut(&key(row)) {
            Some(count @ 1..) => *count -= 1,
            _ => lacking.push(row),
        }
    }
    lacking
}

fn identity(invoke: &Invoke) -> [Option<String>; 2] {
    let source = match &invoke.child {
        Child::File(Given::Literal(name)) | Child::Service(name) => Some(name),
        _ => None,
    };
    [invoke.id.as_ref(), source].map(|text| text.map(ToString::to_string))
}

impl StateRow {
    fn of(chart: &Statechart, state: StateId) -> Self {
        let state = &chart[state];
        let kind = match state.kind {
            Kind::Basic | Kind::Compound => "state",
            Kind::Parallel => "parallel",
            Kind::Final => "final",
            Kind::ShallowHistory => "shallow",
            Kind::DeepHistory => "deep",
        };
        Self {
            id: state.id.to_string(),
            kind: kind.to_owned(),
            parent: chart[state.parent].id.to_string(),
            variables: state.data().iter().map(|datum| datum.id.to_string()).collect(),
            invokes: state.invokes().len(),
            invoked: state.invokes().iter().map(identity).collect(),
        }
    }

    /// Whether the state has the same `<invoke>`s in both rows, as far as they tell.
    pub(crate) fn invokes_as(&self, new: &Self) -> bool {
        self.invokes == new.invokes && (self.invoked.is_empty() || self.invoked == new.invoked)
    }

    /// Whether the two rows put the same state at the same place.
    pub(crate) fn is_placed_as(&self, other: &Self) -> bool {
        self.id == other.id && self.parent == other.parent
    }

    fn difference(&self, new: &Self) -> Option<String> {
        if !self.is_placed_as(new) {
            return Some(format!("the state `{}` has been moved", self.id));
        }
        if self.kind != new.kind {
            return Some(format!("the state `{}` is of another kind", self.id));
        }
        if let Some(name) = new.variables.iter().find(|name| !self.variables.contains(name)) {
            return Some(format!("the variable `{name}` is new"));
        }
        let mut old = self.variables.iter().enumerate();
        let (_, name) = old.find(|(place, name)| new.variables.get(*place) != Some(name))?;
        Some(format!("the variable `{name}` has been moved or removed"))
    }
}

impl TransitionRow {
    pub(crate) fn of(chart: &Statechart, transition: &Transition) -> Self {
        let id = |state: &StateId| chart[*state].id.to_string();
        let events = transition.keys.ranges().iter().filter_map(|keys| chart.triggers.name(keys));
        let deferred = transition.keys.events().filter_map(|keys| chart.triggers.name(&keys));
        let deferred = deferred.map(str::to_owned);
        Self {
            source: id(&transition.source),
            events: events.map(str::to_owned).collect(),
            defers: transition.keys.is_deferral().then(|| deferred.collect()),
            after: transition.after.map(|delay| match delay {
                Given::Literal(time) => time.to_string(),
                Given::Computed(expression) => chart[expression].text.to_string(),
            }),
            guard: transition.guard.map(|guard| chart[guard].text.split_whitespace().collect()),
            targets: transition.targets.iter().map(id).collect(),
        }
    }

    /// The row without a timer's duration and the events of an `h:defer`, which do not concern what already waits.
    fn essence(&self) -> Value {
        json!([self.source, self.events, self.after.is_some(), self.guard, self.targets])
    }

    /// The words that tell the transition from the others of its state, each after a space.
    pub(crate) fn details(&self) -> String {
        let (events, targets) =
            (self.defers.as_ref().unwrap_or(&self.events).join(" "), self.targets.join(" "));
        let [after, guard] =
            [&self.after, &self.guard].map(|text| text.as_deref().unwrap_or_default());
        let mut details = String::new();
        for (word, text) in [("on", &*events), ("after", after), ("if", guard), ("to", &*targets)] {
            if !text.is_empty() {
                details += &format!(" {word} `{text}`");
            }
        }
        details
    }
}
