//! The model of a basic or final state.

use harelay_engine::{Port, Time};
use harelay_model::StateId;

use super::Shared;
use super::message::{ProtocolMessage, UP};
use super::node::{Node, Outbox, Task};
use super::parcels::Bids;

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub(super) node: Node,
}

impl Terminal {
    pub(super) fn new(state: StateId) -> Self {
        Self { node: Node::new(state) }
    }

    /// δext, and the steps after it. A terminal that is passive has no timer running, so the time
    /// does not matter to χ, α and `act`.
    #[inline(always)]
    pub(super) fn pass_on(
        &mut self,
        elapsed: Time,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) -> Option<(Port, ProtocolMessage)> {
        match message {
            ProtocolMessage::Chi(_) => {
                let left = shared.parcels.leave(self.node.state);
                self.node.exit(shared);
                Some((UP, ProtocolMessage::ChiStar(left)))
            }
            ProtocolMessage::Alpha(_) => {
                self.node.enter(shared);
                None
            }
            ProtocolMessage::Act(transition) => {
                self.node.act(transition, shared);
                None
            }
            _ => {
                self.external(elapsed, message, shared);
                self.node.go_on(shared)
            }
        }
    }

    #[inline(always)]
    pub(super) fn external(
        &mut self,
        elapsed: Time,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) {
        let node = &mut self.node;
        node.elapse(elapsed);
        match message {
            ProtocolMessage::Offer(offer) => {
                node.offer = offer;
                node.bid(Bids::NONE, shared);
            }
            ProtocolMessage::Chi(_) => {
                let left = shared.parcels.leave(node.state);
                node.outbox = Outbox::One(UP, ProtocolMessage::ChiStar(left));
                node.task = Task::Exit;
            }
            ProtocolMessage::Alpha(_) => node.task = Task::Enter,
            _ => node.receive(message, shared),
        }
    }
}
