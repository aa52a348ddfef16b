//! Version 2 of the snapshot format. What a release has written must open for ever: add fields
//! only with defaults, and for anything else raise the version and migrate.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use harelay_model::{Data, Overrides, SessionId, StateId, Statechart, Tags};
use harelay_source::Span;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use smol_str::SmolStr;

use super::SnapshotError;
use super::heap::Heap;
use super::outline::Outline;
use crate::envelope::{Destination, Envelope, EventKind, Notes, ProcessorAddress};
use crate::event;

pub(super) const NAME: &str = "harelay-snapshot";
pub(super) const VERSION: u64 = 2;

pub(crate) fn damage(what: impl std::fmt::Display) -> SnapshotError {
    SnapshotError::new(format!("the snapshot is damaged: {what}"))
}

/// The error for a chart that is not the snapshot's.
pub(crate) fn difference(what: impl std::fmt::Display) -> SnapshotError {
    SnapshotError::new(format!(
        "the snapshot is of a different chart: {what}; an upgrade, such as --upgrade, restores into an edited chart"
    ))
}

/// The state that a snapshot names.
pub(crate) fn find_state(chart: &Statechart, id: &str) -> Result<StateId, SnapshotError> {
    chart.state(id).ok_or_else(|| damage(format!("the chart has no state `{id}`")))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Instance {
    pub(crate) time_ns: u64,
    pub(crate) overrides: Overrides,
    /// The host's context, if it has one.
    pub(crate) context: Option<[Value; 1]>,
    /// The outputs that the host has not taken.
    pub(crate) outputs: Vec<Output>,
    pub(crate) charts_invoked: u64,
    /// The chart itself, then those that it has invoked, each after its parent.
    pub(crate) sessions: Vec<Session>,
    /// The outlines of their charts, by fingerprint. Version 1 has none.
    #[serde(default)]
    pub(crate) outlines: BTreeMap<String, Outline>,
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
    /// The key of the chart's outline, if another chart with that fingerprint has taken it for its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) outline: Option<String>,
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
    /// Whether an upgrade may have enabled a transition, so that a macrostep must be completed first.
    #[serde(skip)]
    pub(crate) is_unsettled: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timer {
    pub(crate) state: String,
    /// Which of the state's transitions the timer is of, where an `h:defer` counts as the first.
    pub(crate) transition: u32,
    pub(crate) due_ns: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Delayed {
    pub(crate) due_ns: u64,
    pub(crate) to: Target,
    /// Which of the chart's `<send>`s has sent the event, and is to blame if it cannot be delivered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) send: Option<usize>,
    pub(crate) event: Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Target {
    Internal,
    External,
    Host,
    Session(SessionId),
    /// What follows `#_` in an address that is looked up when the delay is over.
    Named(String),
    Processor {
        kind: String,
        target: String,
    },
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
    /// `None` if no expression has needed the interpreter.
    pub(crate) variables: Option<Variables>,
    /// The states whose late-bound data has its values.
    pub(crate) bound: Vec<String>,
    pub(crate) generated_ids: u64,
    pub(crate) invocations: Vec<Invocation>,
    /// The active states to which an upgrade has added an `<invoke>`.
    #[serde(skip)]
    pub(crate) invoking: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variables {
    /// How far `Math.random` has come.
    pub(crate) random_draws: u64,
    pub(crate) heap: Heap,
    /// `None` for variables that were migrated from version 1.
    pub(crate) declarations: Option<Declarations>,
}

/// What the chart's ECMAScript declares, by which an edit of it is found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Declarations {
    /// A digest of the top-level scripts, without their comments and indentation.
    pub(crate) scripts: String,
    /// The ids of the `<data>`, and all that the top-level scripts declare.
    pub(crate) variables: BTreeSet<String>,
    /// The names under which the chart defines functions.
    pub(crate) functions: BTreeSet<String>,
    /// What the chart assigns to each name that may hold a function: another name, or `#` and a digest.
    #[serde(default)]
    pub(crate) definitions: BTreeMap<String, String>,
}

impl Declarations {
    /// The first difference of a chart whose top-level scripts have the digest `scripts`, and which
    /// declares these `variables`.
    pub(crate) fn difference(&self, scripts: &str, variables: &BTreeSet<String>) -> Option<String> {
        if self.scripts == scripts {
            None
        } else if let Some(name) = variables.difference(&self.variables).next() {
            Some(format!("the variable `{name}` is new"))
        } else if let Some(name) = self.variables.difference(variables).next() {
            Some(format!("the variable `{name}` has been removed"))
        } else {
            Some("a `<script>` of `<scxml>` has been edited".to_owned())
        }
    }
}

impl Variables {
    /// The variables of a chart that has none.
    pub(crate) fn none() -> Self {
        Self { random_draws: 0, heap: Heap::new(), declarations: Some(Declarations::default()) }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Invocation {
    pub(crate) state: String,
    /// Which of the state's `<invoke>`s has started the child.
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
    /// The data is in an array of one, so that `null` is not taken for none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    data: Option<[Value; 1]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_xml: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<SessionId>,
    /// Any of `sendid`, `invokeid`, `to`, `raw` and `origintype`.
    #[serde(flatten)]
    texts: BTreeMap<String, String>,
}

impl From<&Envelope> for Event {
    fn from(envelope: &Envelope) -> Self {
        let Envelope { event, kind, origin, .. } = envelope;
        let texts = [
            ("sendid", envelope.send_id().map(SmolStr::as_str)),
            ("invokeid", envelope.invoke_id().map(SmolStr::as_str)),
            ("to", envelope.audience().map(SmolStr::as_str)),
            ("raw", event.raw()),
            ("origintype", event.processor()),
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
        let mut event = event::Event::named(saved.name.as_str().into(), data);
        if let Some(raw) = saved.texts.get("raw") {
            event = event.with_raw(raw);
        }
        if let Some(processor) = saved.texts.get("origintype") {
            event.transport_mut().processor = Some(processor.clone());
        }
        let [send_id, invoke_id, audience] =
            ["sendid", "invokeid", "to"].map(|name| saved.texts.get(name).map(SmolStr::new));
        let tags = Some(Arc::new(Tags { send_id, audience }));
        let notes = Some(Arc::new(Notes { invoke_id, error: None }));
        Self { event, kind: saved.kind, origin: saved.origin, tags, notes }
    }
}

impl From<&Destination> for Target {
    fn from(destination: &Destination) -> Self {
        match destination {
            Destination::Internal => Self::Internal,
            Destination::External => Self::External,
            Destination::Host => Self::Host,
            Destination::Session(session, _) => Self::Session(*session),
            Destination::Named(name, _) => Self::Named(name.to_string()),
            Destination::Processor(address, _) => Self::Processor {
                kind: address.kind.to_string(),
                target: address.target.to_string(),
            },
        }
    }
}

impl Destination {
    /// The `<send>` that fails if the event cannot be delivered.
    pub(crate) fn send(&self) -> Option<Span> {
        match self {
            Self::Internal | Self::External | Self::Host => None,
            Self::Session(_, span) | Self::Named(_, span) | Self::Processor(_, span) => Some(*span),
        }
    }

    /// An error in delivering is put at `span`.
    pub(crate) fn restored(target: &Target, span: Span) -> Self {
        match target {
            Target::Internal => Self::Internal,
            Target::External => Self::External,
            Target::Host => Self::Host,
            Target::Session(session) => Self::Session(*session, span),
            Target::Named(name) => Self::Named(Box::new(name.into()), span),
            Target::Processor { kind, target } => Self::Processor(
                Box::new(ProcessorAddress { kind: kind.into(), target: target.into() }),
                span,
            ),
        }
    }
}
