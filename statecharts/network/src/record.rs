//! What a running chart reports of itself.

use std::fmt;

use harelay_engine::Time;
use harelay_model::PartId;
use harelay_source::{Diagnostic, Printable};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// Something that happened in a run; see [`Instance::listen`](crate::Instance::listen).
///
/// A record serialises to a line of the command's JSON Lines output, and displays as one of its text.
/// The line begins with the time to three decimals, which the format `{:#}` leaves out.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Record<'a> {
    /// The model time.
    #[serde(rename = "t", serialize_with = "as_seconds")]
    pub time: Time,
    /// What happened.
    #[serde(flatten)]
    pub kind: RecordKind<'a>,
    /// In an invoked chart, the id of that invocation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invoke: Option<&'a str>,
    /// In a system, the path of the chart; see [`within`](Self::within).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<&'a str>,
    /// The state that is entered, or the transition that is taken.
    #[serde(skip)]
    pub part: Option<PartId>,
}

/// What a [`Record`] reports. States are given by their ids.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum RecordKind<'a> {
    /// An event is taken from a queue.
    #[non_exhaustive]
    Event {
        /// The event's name.
        name: &'a str,
        /// The event's data.
        data: Option<&'a Value>,
    },
    /// No transition took an event.
    #[non_exhaustive]
    Ignored {
        /// The event's name.
        name: &'a str,
        /// The reason: no transition names the event, or these guards were false.
        reason: &'a str,
        /// For an `error.*` event, what went wrong and where.
        #[serde(skip)]
        error: Option<&'a Diagnostic>,
    },
    /// No transition took an event, and a state with `h:defer` holds it.
    #[non_exhaustive]
    Deferred {
        /// The event's name.
        name: &'a str,
        /// The state.
        state: &'a str,
    },
    /// A state is left.
    #[non_exhaustive]
    Exit {
        /// The state.
        state: &'a str,
    },
    /// A transition is taken. Its actions follow.
    #[non_exhaustive]
    Transition {
        /// The state that the transition belongs to.
        source: &'a str,
        /// The transition's targets, as written.
        targets: &'a [&'a str],
        /// The event that is taken; none if the transition is eventless or timed.
        event: Option<&'a str>,
    },
    /// A state is entered.
    #[non_exhaustive]
    Enter {
        /// The state.
        state: &'a str,
    },
    /// A `<log>` ran.
    #[non_exhaustive]
    Log {
        /// The `label` attribute.
        label: Option<&'a str>,
        /// The value of the `expr` attribute.
        value: Option<&'a Value>,
    },
    /// An event goes to the host.
    #[non_exhaustive]
    Output {
        /// The event's name.
        name: &'a str,
        /// The event's data.
        data: Option<&'a Value>,
    },
    /// An `error.*` event is raised.
    #[non_exhaustive]
    Error {
        /// The event's name.
        name: &'a str,
        /// What went wrong.
        message: &'a str,
        /// The line of the chart that caused it.
        line: usize,
    },
    /// A macrostep is over.
    #[non_exhaustive]
    Stable {
        /// The active atomic states, in document order.
        states: &'a [&'a str],
    },
    /// A message of the protocol passes between a relay and its child.
    #[non_exhaustive]
    Message {
        /// The sender; `#root` is the root relay.
        from: &'a str,
        /// The receiver.
        to: &'a str,
        /// `offer`, `bid`, `chi`, `chi*`, `act`, `alpha`, `csq`, `csr` or `timeout`.
        message: &'a str,
    },
}

impl<'a> Record<'a> {
    /// Marks the record as one of the chart at a path in a system. An empty path is none.
    pub fn within(self, model: &'a str) -> Self {
        Self { model: Some(model).filter(|model| !model.is_empty()), ..self }
    }
}

impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = |data: Option<&Value>| data.map(|data| format!(" {data}")).unwrap_or_default();
        let (kind, detail) = match self.kind {
            RecordKind::Event { name, data } => ("event", format!("{name}{}", json(data))),
            RecordKind::Output { name, data } => ("output", format!("{name}{}", json(data))),
            RecordKind::Ignored { name, reason, .. } => ("ignored", format!("{name}: {reason}")),
            RecordKind::Deferred { name, state } => {
                ("deferred", format!("{name}, until {state} is left"))
            }
            RecordKind::Transition { source, targets: [], .. } => {
                ("transition", format!("{source} (stays)"))
            }
            RecordKind::Transition { source, targets, .. } => {
                ("transition", format!("{source} → {}", targets.join(" ")))
            }
            RecordKind::Log { label, value } => {
                let value = value
                    .map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
                match (label, value) {
                    (Some(label), Some(value)) => ("log", format!("{label}: {value}")),
                    (label, value) => {
                        ("log", value.or(label.map(str::to_owned)).unwrap_or_default())
                    }
                }
            }
            RecordKind::Error { name, message, line } => {
                ("error", format!("{name} at line {line}: {message}"))
            }
            RecordKind::Stable { states } => ("state", states.join(" ")),
            RecordKind::Exit { state } => ("exit", state.to_owned()),
            RecordKind::Enter { state } => ("enter", state.to_owned()),
            RecordKind::Message { from, to, message } => {
                ("message", format!("{message:<7} {from} → {to}"))
            }
        };
        if !f.alternate() {
            write!(f, "{:>9.3}  ", self.time.as_secs_f64())?;
        }
        write!(f, "{kind:<10}  ")?;
        if let Some(model) = self.model {
            write!(f, "{}: ", Printable(model))?;
        }
        if let Some(id) = self.invoke {
            write!(f, "[{}] ", Printable(id))?;
        }
        write!(f, "{}", Printable(&detail))
    }
}

fn as_seconds<S: Serializer>(time: &Time, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(time.as_secs_f64())
}
