//! What the standard records about where an event came from, and where a chart can send one.

use std::sync::Arc;

use harelay_model::{SCXML_PROCESSOR, SessionId, Tags};
use harelay_source::{Diagnostic, Span};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::event::Event;

/// An event with the fields of `_event` that are not the sender's to choose.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    pub(crate) event: Event,
    pub(crate) kind: EventKind,
    /// The session that sent the event with `<send>`.
    pub(crate) origin: Option<SessionId>,
    /// The `id` and the `h:to` of the element that sent the event.
    pub(crate) tags: Option<Arc<Tags>>,
    pub(crate) notes: Option<Arc<Notes>>,
}

/// What few events have, and a run finds out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// For an event from an invoked chart or a service, the id of its `<invoke>`.
    pub(crate) invoke_id: Option<SmolStr>,
    /// For an `error.*` event, what went wrong.
    pub(crate) error: Option<Diagnostic>,
}

/// `_event.type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum EventKind {
    Platform,
    Internal,
    External,
}

/// Where an event goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Internal,
    External,
    Host,
    /// Another session. The `<send>` at the span fails if that has ended.
    Session(SessionId, Span),
    /// Whoever has the address `#_NAME` once the delay is over. The `<send>` at the span fails if nobody has.
    Named(Box<SmolStr>, Span),
    /// An event processor of the host's. The `<send>` at the span fails if that does.
    Processor(Box<ProcessorAddress>, Span),
}

/// The `type` and the `target` of a `<send>` through an event processor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ProcessorAddress {
    pub(crate) kind: SmolStr,
    pub(crate) target: SmolStr,
}

impl Envelope {
    #[inline]
    pub(crate) fn new(event: Event, kind: EventKind) -> Self {
        Self { event, kind, origin: None, tags: None, notes: None }
    }

    pub(crate) fn send_id(&self) -> Option<&SmolStr> {
        self.tags.as_ref()?.send_id.as_ref()
    }

    pub(crate) fn audience(&self) -> Option<&SmolStr> {
        self.tags.as_ref()?.audience.as_ref()
    }

    pub(crate) fn invoke_id(&self) -> Option<&SmolStr> {
        self.notes.as_ref()?.invoke_id.as_ref()
    }

    pub(crate) fn error(&self) -> Option<&Diagnostic> {
        self.notes.as_ref()?.error.as_ref()
    }

    pub(crate) fn tags_mut(&mut self) -> &mut Tags {
        Arc::make_mut(self.tags.get_or_insert_default())
    }

    pub(crate) fn notes_mut(&mut self) -> &mut Notes {
        Arc::make_mut(self.notes.get_or_insert_default())
    }

    /// The fields that `_event` has before `data`, in their order. `None` is `undefined`.
    pub(crate) fn fields(&self) -> Vec<(&'static str, Option<SmolStr>)> {
        let kind = match self.kind {
            EventKind::Platform => "platform",
            EventKind::Internal => "internal",
            EventKind::External => "external",
        };
        let origin_type =
            if self.origin.is_some() { Some(SCXML_PROCESSOR) } else { self.event.processor() };
        let mut fields = vec![
            ("name", Some(self.event.name.clone())),
            ("type", Some(kind.into())),
            ("sendid", self.send_id().cloned()),
            ("origin", self.origin.map(|origin| origin.address().into())),
            ("origintype", origin_type.map(Into::into)),
            ("invokeid", self.invoke_id().cloned()),
        ];
        if let Some(raw) = self.event.raw() {
            fields.push(("raw", Some(raw.into())));
        }
        fields
    }

    /// Whether the event is `error` or `error.*`.
    pub(crate) fn is_error(&self) -> bool {
        is_error(&self.event.name)
    }
}

pub(crate) fn is_error(name: &str) -> bool {
    name.strip_prefix("error").is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
