//! The messages of the protocol, and the ports that they pass through.

use harelay_engine::Port;

use super::parcels::{List, Parcel};
use crate::chart::{Definition, StateId, TransitionId, TriggerKey};

/// The input and the output port toward a model's parent. For the root, that is the host.
pub(super) const UP: Port = Port(0);

/// A relay's input and output port toward its child at `position`.
#[inline]
pub(super) fn down(position: u32) -> Port {
    Port(position + 1)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Message {
    /// An event on its way into or out of the chart.
    Event(Parcel),
    Offer(Offer),
    Bid(Bids),
    /// χ: all that is inside `domain` is to be left.
    Chi {
        domain: StateId,
    },
    /// χ*: it has been, and these were its atomic states.
    ChiStar {
        domain: StateId,
        left: List,
    },
    /// The transition's source is to run its actions.
    Act(TransitionId),
    /// α: these states are to be entered; with none, the receiver's default ones.
    Alpha {
        targets: List,
    },
    /// Is a state in scope?
    Csq(Query),
    Csr(Query, bool),
    /// The `h:after` of this transition has run out.
    Timeout(TransitionId),
}

impl Message {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Event(_) => "event",
            Self::Offer(_) => "offer",
            Self::Bid(_) => "bid",
            Self::Chi { .. } => "chi",
            Self::ChiStar { .. } => "chi*",
            Self::Act(_) => "act",
            Self::Alpha { .. } => "alpha",
            Self::Csq(_) => "csq",
            Self::Csr(..) => "csr",
            Self::Timeout(_) => "timeout",
        }
    }
}

/// Who would take this trigger?
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub(super) key: TriggerKey,
    /// Only this state and its descendants hear it.
    pub(super) audience: StateId,
}

impl Offer {
    pub(super) const EVENTLESS: Self = Self { key: TriggerKey::EVENTLESS, audience: StateId::ROOT };

    /// Whether `state`, or a state inside it, might take the offer. If not, it need not be sent.
    #[inline]
    pub(super) fn concerns(self, state: StateId, chart: &Definition) -> bool {
        chart[state].listens.meets(chart.triggers.offered(self.key))
            && (self.audience == StateId::ROOT || chart.tree.are_nested(self.audience, state))
    }
}

/// The enabled transitions of a state and its descendants, in the order of their atomic states.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bids {
    pub(super) transitions: List,
    /// Where among them the first atomic state stands that has found none, or `FULL`.
    pub(super) vacancy: u32,
}

impl Bids {
    pub(super) const FULL: u32 = u32::MAX;
    pub(super) const NONE: Self = Self { transitions: List::EMPTY, vacancy: 0 };
}

/// One of the questions on which a transition depends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query {
    pub(super) transition: TransitionId,
    /// Which of the transition's `queries` it is.
    pub(super) index: u32,
}

impl Query {
    pub(super) fn subject(self, chart: &Definition) -> StateId {
        chart[self.transition].queries[self.index as usize]
    }
}
