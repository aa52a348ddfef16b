//! `<send>`, for the SCXML event I/O processor.

use std::sync::Arc;

use harelay_engine::Time;
use smol_str::{SmolStr, format_smolstr};

use super::{DataModel, Destination, Effect, Failure, Outcome};
use crate::chart::{Definition, Operand, Send, Text};
use crate::event::{Data, Envelope, EventKind, Notes, SessionId};
use crate::host::Host;
use crate::text::Span;
use crate::{Event, EventProcessor};

pub(super) const SCXML_PROCESSOR: &str = "http://www.w3.org/TR/scxml/#SCXMLEventProcessor";

impl DataModel {
    pub(super) fn send(&mut self, chart: &Arc<Definition>, send: &Send) -> Outcome<()> {
        let mut notes = send.notes.clone();
        if let Some(location) = send.id_location {
            let id = self.generate_id("send");
            self.assign(chart, location, &Operand::Constant(Data::json(id.as_str().into())))?;
            notes = Some(Arc::new(Notes {
                send_id: Some(id),
                ..notes.as_deref().cloned().unwrap_or_default()
            }));
        }
        match self.address(chart, send) {
            Ok((envelope, destination, delay)) => {
                self.dispatch(chart, send.span, Envelope { notes, ..envelope }, destination, delay);
                Ok(())
            }
            Err(mut failure) => {
                // The standard gives the error of any `<send>` an id.
                let id = notes.and_then(|notes| notes.send_id.clone());
                failure.send_id = id.or_else(|| Some(self.generate_id("send")));
                Err(failure)
            }
        }
    }

    /// Sends off the event of a `<send>` or a `<raise>`.
    pub(super) fn dispatch(
        &mut self,
        chart: &Definition,
        span: Span,
        mut envelope: Envelope,
        destination: Destination,
        delay: Time,
    ) {
        if envelope.is_error() && destination != Destination::Host {
            self.note_error(chart, &mut envelope, span, "the chart raised it here");
        }
        if let Destination::Session(receiver, _) = destination {
            self.sign(&mut envelope, receiver);
        }
        self.cause(chart, span, Effect::Send(envelope, destination, delay));
    }

    fn processor(&self, kind: &str) -> Option<&dyn EventProcessor> {
        let mut processors = self.host.iter().flat_map(|host| &host.processors);
        processors.find(|processor| processor.types().contains(&kind)).map(|processor| &**processor)
    }

    /// Hands an event to a processor. The result is what comes straight back: the event itself if
    /// it was for this chart, or an error.
    pub(crate) fn send_through(
        &self,
        chart: &Definition,
        (kind, target): &(SmolStr, SmolStr),
        span: Span,
        letter: &Envelope,
    ) -> Option<Envelope> {
        let missing = || Err(format!("the send type `{kind}` is not supported"));
        match self
            .processor(kind)
            .map_or_else(missing, |processor| processor.send(target, &letter.event))
        {
            Ok(own) => own.map(|event| Envelope::new(event, EventKind::External)),
            Err(reason) => Some(self.undeliverable(chart, letter, span, reason)),
        }
    }

    /// The error for an event that could not be delivered.
    pub(crate) fn undeliverable(
        &self,
        chart: &Definition,
        letter: &Envelope,
        span: Span,
        reason: String,
    ) -> Envelope {
        self.error_event(
            chart,
            Failure { send_id: letter.send_id().cloned(), ..*Failure::communication(span, reason) },
        )
    }

    pub(super) fn generate_id(&mut self, prefix: &str) -> SmolStr {
        self.generated_ids = self.generated_ids.wrapping_add(1);
        format_smolstr!("{prefix}.{}_{}", self.session.0, self.generated_ids)
    }

    pub(super) fn address(
        &mut self,
        chart: &Arc<Definition>,
        send: &Send,
    ) -> Outcome<(Envelope, Destination, Time)> {
        let mut optional =
            |text: &Option<Text>| text.as_ref().map(|text| self.text(chart, text)).transpose();
        let (processor, name, target) =
            (optional(&send.processor)?, optional(&send.event)?, optional(&send.target)?);
        let is_scxml = |kind: &SmolStr| ["scxml", SCXML_PROCESSOR].contains(&kind.as_str());
        let processor = processor.filter(|kind| !is_scxml(kind));
        if let Some(kind) = processor.as_ref().filter(|kind| self.processor(kind).is_none()) {
            let hint = if kind.to_lowercase().contains("http") {
                "; HTTP is off unless the host turns it on, as --http does"
            } else {
                ""
            };
            return Err(Failure::execution(
                send.span,
                format!("the send type `{kind}` is not supported{hint}"),
            ));
        }
        let name = name.unwrap_or_default();
        if name.is_empty() && processor.is_none() {
            return Err(Failure::execution(send.span, "the event has no name"));
        }
        let delay = send.delay.map_or(Ok(Time::ZERO), |delay| self.delay(chart, delay))?;
        let event = Event::named(name, self.payload(chart, &send.payload)?);
        if let Some(kind) = processor {
            let target = target
                .ok_or_else(|| Failure::communication(send.span, "the event has no target"))?;
            return Ok((
                Envelope::new(event, EventKind::External),
                Destination::Processor(Box::new((kind, target)), send.span),
                delay,
            ));
        }
        let destination = match target.as_deref().unwrap_or_default() {
            "#_internal" | "_internal" => {
                return Ok((
                    Envelope::new(event, EventKind::Internal),
                    Destination::Internal,
                    delay,
                ));
            }
            "" => Destination::External,
            "#_parent" if self.parent().is_none() => Destination::Host,
            other if other.starts_with("#_") => match self.session_at(other) {
                Some(own) if own == self.session => Destination::External,
                Some(session) => Destination::Session(session, send.span),
                None => {
                    let reason = format!(
                        "no running chart has the address `{other}`; one that is invoked starts when the macrostep ends"
                    );
                    return Err(Failure::communication(send.span, reason));
                }
            },
            other => {
                return Err(Failure::execution(
                    send.span,
                    format!("`{other}` is not a valid target"),
                ));
            }
        };
        let envelope =
            Envelope { origin: Some(self.session), ..Envelope::new(event, EventKind::External) };
        Ok((envelope, destination, delay))
    }
}

/// The entries of `_ioprocessors`: each type, with the location at which it reaches the chart.
pub(super) fn processors(session: SessionId, host: Option<&Host>) -> Vec<(String, String)> {
    let others = host.iter().flat_map(|host| &host.processors).flat_map(|processor| {
        processor.types().iter().map(|kind| ((*kind).to_owned(), processor.location().to_owned()))
    });
    [SCXML_PROCESSOR, "scxml"]
        .map(|kind| (kind.to_owned(), session.address()))
        .into_iter()
        .chain(others)
        .collect()
}
