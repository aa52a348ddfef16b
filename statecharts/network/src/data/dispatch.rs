//! Sending off an event that has been put together.

use harelay_engine::Time;
use harelay_model::{SessionId, Statechart};
use harelay_source::{Place, Span};

use super::{DataModel, Effect, errors};
use crate::envelope::{Destination, Envelope, EventKind, ProcessorAddress};
use crate::relations::Relations;
use crate::transport::Sender;

/// Sends off an event of the element at `span`.
pub(super) fn dispatch(
    chart: &Statechart,
    data: &mut DataModel,
    span: Span,
    mut envelope: Envelope,
    destination: Destination,
    delay: Time,
) {
    if envelope.is_error() && destination != Destination::Host {
        errors::note_cause(chart, &data.journal, &mut envelope, span, "the chart raised it here");
    }
    if let Destination::Session(receiver, _) = destination {
        sign(&data.relations, &mut envelope, receiver);
    }
    data.cause(chart, span, Effect::Send(envelope, destination, delay));
}

/// Where `#_parent` leads: to the chart that invoked this one, or else to the host.
pub(super) fn to_parent(relations: &Relations, span: Span) -> Destination {
    match relations.parent() {
        Some(parent) => Destination::Session(parent.session, span),
        None => Destination::Host,
    }
}

/// Where `#_NAME` leads now; `None` if no running chart has that address.
pub(super) fn to_named(relations: &Relations, name: &str, span: Span) -> Option<Destination> {
    Some(match relations.session_named(name)? {
        own if own == relations.session => Destination::External,
        session => Destination::Session(session, span),
    })
}

/// Finds the receiver of a `letter` to `#_NAME` whose delay is over. The error is the event to raise
/// if there is none.
pub(crate) fn find_receiver(
    chart: &Statechart,
    data: &mut DataModel,
    name: &str,
    span: Span,
    letter: &mut Envelope,
) -> Result<Destination, Envelope> {
    let Some(destination) = to_named(&data.relations, name, span) else {
        // The standard gives the error of any `<send>` an id.
        if letter.send_id().is_none() {
            letter.tags_mut().send_id = Some(data.relations.generate_id("send"));
        }
        let reason =
            format!("no running chart has the address `#_{name}` now that the delay is over");
        return Err(errors::undeliverable(chart, &data.journal, letter, span, reason));
    };
    if let Destination::Session(receiver, _) = destination {
        sign(&data.relations, letter, receiver);
    }
    Ok(destination)
}

/// Gives an event its `invokeid`, if it is for the parent.
pub(super) fn sign(relations: &Relations, envelope: &mut Envelope, receiver: SessionId) {
    if let Some(parent) = relations.parent()
        && parent.session == receiver
    {
        envelope.notes_mut().invoke_id = Some(parent.invoke_id.clone());
    }
}

/// What came of handing an event to one of the host's processors.
pub(crate) enum Handover {
    Sent,
    /// The target was the chart itself, which receives this event.
    Returned(Envelope),
    /// The event could not be sent, so this error is raised.
    Failed(Envelope),
}

/// Hands the `letter` of the `<send>` at `span` to one of the host's processors.
pub(crate) fn hand_over(
    chart: &Statechart,
    data: &mut DataModel,
    ProcessorAddress { kind, target }: &ProcessorAddress,
    span: Span,
    letter: &Envelope,
) -> Handover {
    let Place { line, column, .. } = chart.sources.place(span);
    let sender = Sender {
        session: data.relations.session,
        send_id: letter.send_id().map(ToString::to_string),
        file: span.source.index(),
        line,
        column,
    };
    let mut event = letter.event.clone();
    event.transport_mut().processor = Some(kind.to_string());
    event.transport_mut().sender = Some(sender.clone());
    let sent = match &mut data.host {
        Some(host) => host.post(data.journal.now, kind, target, &event),
        None => Err(format!("the send type `{kind}` is not supported")),
    };
    match sent {
        Ok(None) => Handover::Sent,
        Ok(Some(event)) => Handover::Returned(Envelope::new(event, EventKind::External)),
        Err(reason) => Handover::Failed(errors::not_carried(chart, data, &sender, reason)),
    }
}
