//! `<send>`.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Address, Evaluate, Failure, Outcome, Outgoing, Route, Send, Statechart, Tags};
use harelay_source::Span;

use super::DataModel;
use super::dispatch::{dispatch, to_named, to_parent};
use super::evaluator::Evaluator;
use crate::envelope::{Destination, Envelope, EventKind, ProcessorAddress};
use crate::event::Event;
use crate::relations::Relations;

pub(super) fn send(chart: &Arc<Statechart>, data: &mut DataModel, send: &Send) -> Outcome<()> {
    let mut tags = send.tags.clone();
    if let Some(location) = send.id_location {
        let id = data.relations.generate_id("send");
        Evaluator::new(chart, data).store(location, id.as_str().into())?;
        Arc::make_mut(tags.get_or_insert_default()).send_id = Some(id);
    }
    send_tagged(chart, data, send, &tags).map_err(|mut failure| {
        // The standard gives the error of any `<send>` an id.
        let id = tags.and_then(|tags| tags.send_id.clone());
        failure.send_id = Some(id.unwrap_or_else(|| data.relations.generate_id("send")));
        failure
    })
}

fn send_tagged(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    send: &Send,
    tags: &Option<Arc<Tags>>,
) -> Outcome<()> {
    let Outgoing { name, data: payload, route, delay } =
        Evaluator::new(chart, data).outgoing(send)?;
    let destination = destination(&data.relations, route, delay, send.span)?;
    let (kind, origin) = match destination {
        Destination::Internal => (EventKind::Internal, None),
        Destination::Processor(..) => (EventKind::External, None),
        _ => (EventKind::External, Some(data.relations.session)),
    };
    let envelope =
        Envelope { origin, tags: tags.clone(), ..Envelope::new(Event::named(name, payload), kind) };
    dispatch(chart, data, send.span, envelope, destination, delay);
    Ok(())
}

/// Finds who is at the end of a route. With a delay, a name is looked up only when that is over.
#[inline]
fn destination(
    relations: &Relations,
    route: Route,
    delay: Time,
    span: Span,
) -> Outcome<Destination> {
    Ok(match route {
        Route::Scxml(Address::Internal) => Destination::Internal,
        Route::Scxml(Address::External) => Destination::External,
        Route::Scxml(Address::Parent) => to_parent(relations, span),
        Route::Scxml(Address::Named(name)) if delay > Time::ZERO => {
            Destination::Named(Box::new(name), span)
        }
        Route::Scxml(Address::Named(name)) => {
            to_named(relations, &name, span).ok_or_else(|| Failure::no_receiver(span, &name))?
        }
        Route::Processor { kind, target } => {
            Destination::Processor(Box::new(ProcessorAddress { kind, target }), span)
        }
    })
}
