//! The model of a basic or final state.

use harelay_engine::Time;

use super::Shared;
use super::message::{Message, UP};
use super::node::{Node, Outbox, Task};
use super::parcels::Bids;
use crate::chart::StateId;

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub(super) node: Node,
}

impl Terminal {
    pub(super) fn new(state: StateId) -> Self {
        Self { node: Node::new(state) }
    }

    #[inline(always)]
    pub(super) fn external(&mut self, elapsed: Time, message: Message, shared: &mut Shared) {
        let node = &mut self.node;
        node.elapse(elapsed);
        match message {
            Message::Offer(offer) => {
                node.offer = offer;
                node.bid(Bids::NONE, shared);
            }
            Message::Chi(_) => {
                let left = shared.parcels.list(&[node.state]);
                node.outbox = Outbox::One(UP, Message::ChiStar(left));
                node.task = Task::Exit;
            }
            Message::Alpha(_) => node.task = Task::Enter,
            _ => node.receive(message, shared),
        }
    }
}
