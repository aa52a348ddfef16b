//! Version 1 of the snapshot format. What a release has written must open for ever: add fields
//! only with defaults, and for anything else raise the version and migrate.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use smol_str::SmolStr;

use super::SnapshotError;
use crate::Overrides;
use crate::chart::{Definition, Kind, StateId};
use crate::data::Destination;
use crate::event::{self, Data, Envelope, EventKind, Notes, SessionId};
use crate::text::Span;

pub(super) const NAME: &str = "harelay-snapshot";
pub(super) const VERSION: u64 = 1;

pub(crate) type Damage = SnapshotError;

pub(crate) fn damage(what: impl std::fmt::Display) -> Damage {
    SnapshotError::new(format!("the snapshot is damaged: {what}"))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Instance {
    pub(crate) time_ns: u64,
    pub(crate) overrides: Overrides,
    /// The host's context, if it has one.
    pub(crate) context: Option<[Value; 1]>,
    /// Those that the host has not taken.
    pub(crate) outputs: Vec<Output>,
    pub(crate) charts_invoked: u64,
    /// The chart itself, then those that it has invoked, each after its parent.
    pub(crate) sessions: Vec<Session>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Output {
    pub(crate) time_ns: u64,
    pub(crate) event: Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Session {
    pub(crate) id: SessionId,
    pub(crate) chart: Option<String>,
    pub(crate) fingerprint: String,
    pub(crate) network: Network,
    pub(crate) data_model: DataModel,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    /// The atomic states.
    pub(crate) active: Vec<String>,
    pub(crate) has_ended: bool,
    /// For each state with a history, the atomic states that it was last left in.
    pub(crate) history: BTreeMap<String, Vec<String>>,
    /// How many turns each parallel state has had.
    pub(crate) turns: BTreeMap<String, u64>,
    pub(crate) timers: Vec<Timer>,
    pub(crate) delayed: Vec<Delayed>,
    pub(crate) deferred: Vec<Deferred>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timer {
    pub(crate) state: String,
    /// Which of the state's transitions it is, where an `h:defer` counts as the first.
    pub(crate) transition: u32,
    pub(crate) due_ns: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Delayed {
    pub(crate) due_ns: u64,
    pub(crate) to: Target,
    pub(crate) event: Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Target {
    Internal,
    External,
    Host,
    Session(SessionId),
    Processor { kind: String, target: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Deferred {
    pub(crate) held_by: Vec<String>,
    pub(crate) event: Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DataModel {
    /// `_event`.
    pub(crate) event: Option<Event>,
    /// As `snapshot.js` writes them.
    pub(crate) variables: Option<Value>,
    /// The states whose late-bound data has its values.
    pub(crate) bound: Vec<String>,
    pub(crate) generated_ids: u64,
    pub(crate) invocations: Vec<Invocation>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Invocation {
    pub(crate) state: String,
    /// Which of the state's `<invoke>`s it is.
    pub(crate) index: usize,
    pub(crate) id: String,
    pub(crate) session: SessionId,
    /// The file's name or the text that the chart came from, unless it is written inline.
    pub(crate) source: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Event {
    name: String,
    #[serde(rename = "type")]
    kind: EventKind,
    /// In an array of one, so that `null` is not taken for none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    data: Option<[Value; 1]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_xml: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<SessionId>,
    /// Any of `sendid`, `invokeid`, `to` and `raw`.
    #[serde(flatten)]
    texts: BTreeMap<String, String>,
}

impl From<&Envelope> for Event {
    fn from(envelope: &Envelope) -> Self {
        let Envelope { event, kind, origin, notes } = envelope;
        let Notes { send_id, invoke_id, audience, .. } =
            notes.as_deref().cloned().unwrap_or_default();
        let texts = [
            ("sendid", send_id.as_deref()),
            ("invokeid", invoke_id.as_deref()),
            ("to", audience.as_deref()),
            ("raw", event.raw()),
        ];
        Self {
            name: event.name().to_owned(),
            kind: *kind,
            data: event.data().map(|data| [data.clone()]),
            is_xml: event.data.as_ref().is_some_and(|data| data.is_xml),
            origin: *origin,
            texts: texts
                .into_iter()
                .filter_map(|(name, text)| Some((name.to_owned(), text?.to_owned())))
                .collect(),
        }
    }
}

impl From<&Event> for Envelope {
    fn from(saved: &Event) -> Self {
        let data = saved.data.clone().map(|[value]| Arc::new(Data { value, is_xml: saved.is_xml }));
        let event = event::Event {
            name: saved.name.as_str().into(),
            data,
            raw: saved.texts.get("raw").cloned().map(Arc::new),
        };
        let [send_id, invoke_id, audience] =
            ["sendid", "invokeid", "to"].map(|name| saved.texts.get(name).map(SmolStr::new));
        let notes = Some(Arc::new(Notes { send_id, invoke_id, audience, error: None }));
        Self { event, kind: saved.kind, origin: saved.origin, notes }
    }
}

impl From<&Destination> for Target {
    fn from(destination: &Destination) -> Self {
        match destination {
            Destination::Internal => Self::Internal,
            Destination::External => Self::External,
            Destination::Host => Self::Host,
            Destination::Session(session, _) => Self::Session(*session),
            Destination::Processor(address, _) => {
                Self::Processor { kind: address.0.to_string(), target: address.1.to_string() }
            }
        }
    }
}

impl Destination {
    /// Places in the text are not saved, so an error in delivering is put at `span`.
    pub(crate) fn restored(target: &Target, span: Span) -> Self {
        match target {
            Target::Internal => Self::Internal,
            Target::External => Self::External,
            Target::Host => Self::Host,
            Target::Session(session) => Self::Session(*session, span),
            Target::Processor { kind, target } => {
                Self::Processor(Box::new((kind.into(), target.into())), span)
            }
        }
    }
}

impl Definition {
    pub(crate) fn state(&self, id: &str) -> Result<StateId, Damage> {
        self.ids.get(id).copied().ok_or_else(|| damage(format!("the chart has no state `{id}`")))
    }

    /// A digest of the states, the variables' names and the transitions, without any action, and
    /// without what an editor changes by itself: layout, comments, encoding.
    pub(crate) fn fingerprint(&self) -> String {
        let id = |state: &StateId| self[*state].id.as_str();
        let states = self.tree.0.iter().map(|state| {
            let variables: Vec<&str> = state
                .behaviour
                .iter()
                .flat_map(|own| &own.data)
                .map(|datum| datum.id.as_str())
                .collect();
            let kind = match state.kind {
                Kind::Basic | Kind::Compound => "state",
                Kind::Parallel => "parallel",
                Kind::Final => "final",
                Kind::ShallowHistory => "shallow",
                Kind::DeepHistory => "deep",
            };
            serde_json::json!([state.id.as_str(), kind, id(&state.parent), variables])
        });
        let transitions = self.transitions.iter().map(|transition| {
            let events: Vec<&str> = transition
                .keys
                .ranges()
                .iter()
                .filter_map(|keys| self.triggers.name(keys))
                .collect();
            let guard =
                transition.cond.map(|cond| self[cond].text.split_whitespace().collect::<String>());
            let targets: Vec<&str> = transition.targets.iter().map(id).collect();
            serde_json::json!([
                id(&transition.source),
                events,
                transition.after.is_some(),
                guard,
                targets
            ])
        });
        super::digest(&states.chain(transitions).collect())
    }
}
