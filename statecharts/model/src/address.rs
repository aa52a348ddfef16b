//! Where `<send>` can send an event, and what `<invoke>` can start.

use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

/// The `type` of `<send>` that is the default: events between charts.
pub const SCXML_PROCESSOR: &str = "http://www.w3.org/TR/scxml/#SCXMLEventProcessor";

/// Whether the `type` of an `<invoke>` means an SCXML chart.
pub fn is_scxml_type(name: &str) -> bool {
    name == "scxml" || name.trim_end_matches('/') == "http://www.w3.org/TR/scxml"
}

/// The `target` of a `<send>` to a chart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// `#_internal`: the chart's own internal queue.
    Internal,
    /// No target: the chart's own external queue.
    External,
    /// `#_parent`: the chart that invoked this one, or else the host.
    Parent,
    /// What follows `#_` in any other: the id of an `<invoke>`, or `scxml_` and a session's number.
    Named(SmolStr),
}

impl Address {
    /// Reads a target; `None` if it is not an address.
    #[inline]
    pub fn parse(target: &str) -> Option<Self> {
        match target {
            "" => Some(Self::External),
            "#_internal" | "_internal" => Some(Self::Internal),
            "#_parent" => Some(Self::Parent),
            _ => Some(Self::Named(target.strip_prefix("#_")?.into())),
        }
    }
}

/// `_sessionid`. Sessions are counted within one instance, so that a replay gives the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SessionId(pub NonZeroU64);

impl SessionId {
    /// The chart that the host runs.
    pub const TOP: Self = Self(NonZeroU64::MIN);

    /// The session that an [`Address::Named`] gives by its number, if it does.
    pub fn named(name: &str) -> Option<Self> {
        name.strip_prefix("scxml_")?.parse().ok().map(Self)
    }

    /// The `<send>` target that reaches this session.
    pub fn address(self) -> String {
        format!("#_scxml_{}", self.0)
    }
}
