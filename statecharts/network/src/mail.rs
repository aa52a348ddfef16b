//! What passes through the ports of a chart's network: events, and the starting and stopping of
//! the charts that it invokes.

use std::sync::Arc;

use harelay_model::{SessionId, Statechart};
use harelay_source::Span;
use smol_str::SmolStr;

use crate::envelope::Envelope;
use crate::relations::Relations;

// With a tag of its own, an envelope is moved in and out whole.
#[derive(Debug)]
#[repr(u64)]
pub(crate) enum Mail {
    /// An event that goes into a chart, or out of it to the host.
    Event(Envelope),
    /// An error that goes on a chart's internal queue, though its `<send>` is long over.
    Error(Box<Envelope>),
    /// An event for another session, with the `<send>` that is to fail if that has ended.
    Letter(Box<Envelope>, SessionId, Option<Span>),
    /// An order to start a chart as a child.
    Invoke(Arc<Statechart>, Box<Relations>),
    /// An order to start the host's service of this name, for the `<invoke>` at the span.
    Serve(SmolStr, Span, Box<Relations>),
    /// Going out, an order to stop that session. Coming in, the order to stop.
    Cancel(SessionId),
}
