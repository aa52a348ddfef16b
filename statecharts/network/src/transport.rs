//! What an event carries besides its name and data, on its way to or from an event processor.

use harelay_model::SessionId;
use serde::{Deserialize, Serialize};

/// How an event travels. It can be written as JSON, so that a recording can keep it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Transport {
    /// The message that the event was decoded from, which a chart reads as `_event.raw`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub raw: Option<String>,
    /// The type of the processor: `_event.origintype` of an event that comes in, and the `type` of
    /// the `<send>` of one that goes out.
    #[serde(rename = "origintype", skip_serializing_if = "Option::is_none")]
    pub processor: Option<String>,
    /// On an event that is handed to a processor, the `<send>` that it is from.
    #[serde(skip)]
    pub sender: Option<Sender>,
    /// On an `error.communication` from a processor, the `<send>` whose event did not arrive. An
    /// instance that is sent such an event puts the error on the internal queue of that sender's chart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed: Option<Sender>,
}

/// A `<send>` that has handed an event to a processor.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sender {
    /// The chart that has run the element.
    pub(crate) session: SessionId,
    #[serde(rename = "sendid", default, skip_serializing_if = "Option::is_none")]
    pub(crate) send_id: Option<String>,
    /// Which of the chart's files has the element; 0 is the chart's own.
    #[serde(default)]
    pub(crate) file: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}
