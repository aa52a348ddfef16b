//! The model of a basic or final state.

use harelay_engine::Time;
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
                let left = shared.parcels.list(&[node.state]);
                node.outbox = Outbox::One(UP, ProtocolMessage::ChiStar(left));
                node.task = Task::Exit;
            }
            ProtocolMessage::Alpha(_) => node.task = Task::Enter,
            _ => node.receive(message, shared),
        }
    }
}
