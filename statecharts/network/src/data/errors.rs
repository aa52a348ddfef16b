//! From an element that has failed to its `error.*` event.

use harelay_engine::Time;
use harelay_model::{Failure, Outcome, StateId, Statechart};
use harelay_source::xml::tag_name_at;
use harelay_source::{Place, Span};
use serde_json::json;

use super::{DataModel, Effect};
use crate::code;
use crate::envelope::{Destination, Envelope, EventKind};
use crate::event::Event;
use crate::journal::Journal;
use crate::record::RecordKind;
use crate::transport::Sender;

/// The value of an outcome. If there is none, its `error.*` event is raised.
#[inline]
pub(super) fn or_raise<T>(
    chart: &Statechart,
    data: &mut DataModel,
    outcome: Outcome<T>,
) -> Option<T> {
    match outcome {
        Ok(value) => Some(value),
        Err(failure) => {
            raise(chart, data, *failure);
            None
        }
    }
}

#[cold]
fn raise(chart: &Statechart, data: &mut DataModel, mut failure: Failure) {
    let further = std::mem::take(&mut failure.further);
    for failure in std::iter::once(failure).chain(further) {
        if data.status.fault.is_some() {
            return;
        }
        let span = failure.span;
        let envelope = event(chart, &data.journal, failure);
        data.cause(chart, span, Effect::Send(envelope, Destination::Internal, Time::ZERO));
    }
}

/// The event for a failure, which is also reported to the listeners.
pub(crate) fn event(chart: &Statechart, journal: &Journal, failure: Failure) -> Envelope {
    let Failure { event, span, exact, reason, send_id, .. } = failure;
    let Place { line, column, .. } = chart.sources.place(exact);
    let tag = tag_name_at(&chart.sources, span);
    let data = json!({"reason": reason, "tagname": tag, "line": line, "column": column});
    let mut envelope = Envelope::new(Event::new(event).with_data(data), EventKind::Platform);
    envelope.tags_mut().send_id = send_id;
    note_cause(chart, journal, &mut envelope, exact, &reason);
    envelope
}

/// The `error.communication` for a `letter` from the `<send>` at `span`, which could not be delivered.
pub(crate) fn undeliverable(
    chart: &Statechart,
    journal: &Journal,
    letter: &Envelope,
    span: Span,
    reason: String,
) -> Envelope {
    let send_id = letter.send_id().cloned();
    event(chart, journal, Failure { send_id, ..*Failure::communication(span, reason) })
}

/// The `error.communication` for an event that a processor could not carry to its target.
pub(crate) fn not_carried(
    chart: &Statechart,
    data: &mut DataModel,
    sender: &Sender,
    reason: String,
) -> Envelope {
    let span = chart.sources.span_at(sender.file, sender.line, sender.column);
    // The standard gives the error of any `<send>` an id.
    let send_id = match &sender.send_id {
        Some(id) => id.into(),
        None => data.relations.generate_id("send"),
    };
    let failure = Failure::communication(span.unwrap_or(chart[StateId::ROOT].span), reason);
    event(chart, &data.journal, Failure { send_id: Some(send_id), ..*failure })
}

/// Reports an `error.*` event, and notes its cause on it in case nothing handles it.
pub(super) fn note_cause(
    chart: &Statechart,
    journal: &Journal,
    envelope: &mut Envelope,
    span: Span,
    message: &str,
) {
    let error = chart.sources.point(code::ERROR_EVENT.error(message), span);
    let line = error.place().map_or(0, |place| place.line);
    journal.write(RecordKind::Error { name: envelope.event.name(), message, line });
    envelope.notes_mut().error = Some(error);
}
