//! What passes through the ports of a chart's network: events, and the starting and stopping of
//! the charts that it invokes.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::data::Birth;
use crate::event::{Envelope, SessionId};
use crate::network::Blueprint;
use crate::text::Span;

// With a tag of its own, an envelope is moved in and out whole.
#[derive(Debug)]
#[repr(u64)]
pub(crate) enum Mail {
    /// Into a chart, or out of it to the host.
    Event(Envelope),
    /// Out, to another session. With the `<send>` that is to fail if that has ended.
    Letter(Box<Envelope>, SessionId, Option<Span>),
    /// Out: start this chart.
    Invoke(Arc<Blueprint>, Box<Birth>),
    /// Out: start the host's service of this name, for this `<invoke>`.
    Serve(SmolStr, Span, Box<Birth>),
    /// Out: stop this session. In: it is this one that is to stop.
    Cancel(SessionId),
}
