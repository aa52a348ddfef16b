//! What a running chart reports of itself.

use std::sync::{Arc, Mutex, PoisonError};

use harelay_engine::Time;
use serde::{Serialize, Serializer};
use serde_json::Value;
use smol_str::SmolStr;

use crate::Diagnostic;

/// One thing that happened; see [`Instance::listen`](crate::Instance::listen).
///
/// It serialises to a line of the command's JSON Lines output.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Record<'a> {
    /// When it happened.
    #[serde(rename = "t", serialize_with = "as_seconds")]
    pub time: Time,
    /// What happened.
    #[serde(flatten)]
    pub kind: RecordKind<'a>,
    /// If it happened in an invoked chart, the id of that invocation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invoke: Option<&'a str>,
}

/// What a [`Record`] reports. States are given by their ids.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum RecordKind<'a> {
    /// An event is taken from a queue.
    #[non_exhaustive]
    Event {
        /// Its name.
        name: &'a str,
        /// Its data.
        data: Option<&'a Value>,
    },
    /// No transition took an event.
    #[non_exhaustive]
    Ignored {
        /// Its name.
        name: &'a str,
        /// That no transition names it, or which guards were false.
        reason: &'a str,
        /// For an `error.*` event, what went wrong and where.
        #[serde(skip)]
        error: Option<&'a Diagnostic>,
    },
    /// No transition took an event, and a state with `h:defer` holds it.
    #[non_exhaustive]
    Deferred {
        /// Its name.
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
        /// The state that it belongs to.
        source: &'a str,
        /// Its targets, as written.
        targets: &'a [&'a str],
        /// The event that it takes; none if it is eventless or timed.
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
        /// Its label.
        label: Option<&'a str>,
        /// The value of its expression.
        value: Option<&'a Value>,
    },
    /// An event goes to the host.
    #[non_exhaustive]
    Output {
        /// Its name.
        name: &'a str,
        /// Its data.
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

fn as_seconds<S: Serializer>(time: &Time, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(time.as_secs_f64())
}

type Listener = Arc<Mutex<dyn FnMut(&Record<'_>) + Send>>;

/// Passes records to the listener, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    pub(crate) listener: Option<Listener>,
    pub(crate) with_protocol: bool,
    pub(crate) now: Time,
    pub(crate) invoke: Option<SmolStr>,
}

impl Journal {
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.listener.is_some()
    }

    #[inline]
    pub(crate) fn write(&self, kind: RecordKind<'_>) {
        if let Some(listener) = &self.listener {
            self.tell(listener, kind);
        }
    }

    #[cold]
    fn tell(&self, listener: &Listener, kind: RecordKind<'_>) {
        listener.lock().unwrap_or_else(PoisonError::into_inner)(&Record {
            time: self.now,
            kind,
            invoke: self.invoke.as_deref(),
        });
    }
}
