//! The messages of the protocol, and the ports that they pass through.

use harelay_engine::Port;
use harelay_model::{QueryId, StateId, TransitionId, TriggerKey};

use super::parcels::{Bids, Left, Parcel, Targets};

/// The input and the output port toward a model's parent. For the root, that is the host.
pub(super) const UP: Port = Port(0);

/// A relay's input and output port toward its child at `position`.
#[inline]
pub(super) fn down(position: u32) -> Port {
    Port(position + 1)
}

/// What a relay and its children say to one another. A message is a tag and one number, so that it travels in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ProtocolMessage {
    /// Mail on its way into or out of the chart.
    Mail(Parcel),
    /// Who would take this trigger?
    Offer(TriggerKey),
    /// These transitions would take the offer.
    Bid(Bids),
    /// χ: all that is inside this domain is to be left.
    Chi(StateId),
    /// χ*: the domain has been left, and these were its atomic states.
    ChiStar(Left),
    /// The transition's source is to run its actions.
    Act(TransitionId),
    /// α: these states are to be entered. A receiver that has none of them enters its default.
    Alpha(Targets),
    /// Is the query's subject in scope?
    Csq(QueryId),
    CsrYes(QueryId),
    CsrNo(QueryId),
    /// The `h:after` of this transition has run out.
    Timeout(TransitionId),
}

impl ProtocolMessage {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Mail(_) => "mail",
            Self::Offer(_) => "offer",
            Self::Bid(_) => "bid",
            Self::Chi(_) => "chi",
            Self::ChiStar(_) => "chi*",
            Self::Act(_) => "act",
            Self::Alpha(_) => "alpha",
            Self::Csq(_) => "csq",
            Self::CsrYes(_) | Self::CsrNo(_) => "csr",
            Self::Timeout(_) => "timeout",
        }
    }
}
