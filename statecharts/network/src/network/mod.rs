//! The DEVS network that a chart becomes, and the protocol that its models speak.
//!
//! A basic or final state is a [`Terminal`]. A compound or parallel state is a coupled model that
//! holds its children and a [`Relay`]. The document's relay is the [`Root`]. Messages pass only
//! between a relay and its own children. One microstep takes no time:
//!
//! 1. An *offer* goes down to the states in scope, and their *bids* come up.
//! 2. The root settles conflicts among the bids.
//! 3. *χ* goes to each winner's domain and on to all that is in scope there; *χ\** answers it.
//! 4. *act* goes to the source of each winner that has actions.
//! 5. *α* goes to each domain, and on to the targets.
//!
//! Whatever can be seen from outside a model (a guard, an action, a record) happens in its δint,
//! and so in the order of [`select`].
//!
//! The functions on a message's way are `#[inline(always)]`, so that the simulator's loop and the models
//! become one function in which a message stays in registers. Left to the compiler, an event of the
//! benchmarks' charts takes 20 to 45% more instructions. What only some messages need is
//! `#[inline(never)]`, to keep that function small.

mod agenda;
mod audible;
mod blueprint;
mod deferred;
mod delayed;
mod message;
mod node;
mod obstacles;
mod parcels;
mod queues;
mod relay;
mod root;
mod select;
mod settle;
mod snapshot;
mod stall;
mod terminal;
mod watchdog;

use std::sync::Arc;

use harelay_engine::{Atomic, Delivery, ModelId, Observer, Outputs, Port, Ports, Time};
use harelay_model::{StateId, Statechart};

use self::audible::Audible;
pub(crate) use self::blueprint::Blueprint;
pub(crate) use self::message::ProtocolMessage;
use self::node::Leftover;
use self::obstacles::Obstacles;
use self::parcels::Parcels;
use self::relay::Relay;
use self::root::Root;
use self::select::Select;
pub(crate) use self::snapshot::{configuration, save};
use self::terminal::Terminal;
use self::watchdog::Watchdog;
use crate::data::DataModel;
use crate::record::RecordKind;
use crate::relations::Relations;
use crate::trace::Macrostep;

/// What the models of one running chart have in common.
pub(crate) struct Shared {
    pub(crate) chart: Arc<Statechart>,
    pub(crate) data: DataModel,
    pub(crate) parcels: Parcels,
    pub(crate) watchdog: Watchdog,
    pub(crate) macrostep: Macrostep,
    audible: Audible,
    obstacles: Obstacles,
    select: Select,
}

impl Shared {
    fn new(chart: &Arc<Statechart>, relations: Relations) -> Self {
        Self {
            chart: Arc::clone(chart),
            data: DataModel::new(chart, relations),
            parcels: Parcels::new(),
            watchdog: Watchdog::default(),
            macrostep: Macrostep::default(),
            audible: Audible::new(chart),
            obstacles: Obstacles::default(),
            select: Select::new(chart),
        }
    }
}

/// The atomic model that stands for one state.
// A tag of its own is quicker to test than one that is hidden in a field.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum StateModel {
    Terminal(Terminal),
    Relay(Relay),
    Root(Box<Root>),
}

impl StateModel {
    #[inline]
    fn state(&self) -> StateId {
        match self {
            Self::Terminal(Terminal { node }) | Self::Relay(Relay { node, .. }) => node.state,
            Self::Root(_) => StateId::ROOT,
        }
    }
}

impl Atomic<Shared> for StateModel {
    type Message = ProtocolMessage;

    fn ports(&self) -> Ports {
        match self {
            Self::Terminal(_) => blueprint::ports(0),
            Self::Relay(relay) => blueprint::ports(relay.child_count()),
            Self::Root(root) => blueprint::ports(root.relay.child_count()),
        }
    }

    #[inline(always)]
    fn time_advance(&self) -> Time {
        match self {
            Self::Terminal(Terminal { node }) | Self::Relay(Relay { node, .. }) => {
                node.time_advance()
            }
            Self::Root(root) => root.time_advance(),
        }
    }

    #[inline(always)]
    fn output(&self, outputs: &mut Outputs<'_, ProtocolMessage>, shared: &Shared) {
        match self {
            Self::Terminal(Terminal { node }) | Self::Relay(Relay { node, .. }) => {
                node.output(outputs, shared)
            }
            Self::Root(root) => root.output(outputs, shared),
        }
    }

    #[inline(always)]
    fn internal(&mut self, shared: &mut Shared) {
        let leftover = match self {
            Self::Terminal(Terminal { node }) | Self::Relay(Relay { node, .. }) => {
                node.internal(shared)
            }
            Self::Root(root) => return root.internal(shared),
        };
        if leftover == Leftover::OfferToChildren
            && let Self::Relay(relay) = self
        {
            relay.offer_after_own_bid(shared);
        }
    }

    #[inline]
    fn rank(&self, shared: &Shared) -> u32 {
        match shared.select.turns() {
            Some(turns) => turns.rank(self.state(), &shared.chart.tree),
            None => 0,
        }
    }

    #[inline(always)]
    fn pass_on(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) -> Option<(Port, ProtocolMessage)> {
        match self {
            Self::Relay(relay) => relay.pass_on(elapsed, port, message, shared),
            Self::Terminal(terminal) => terminal.pass_on(elapsed, message, shared),
            Self::Root(root) => root.pass_on(elapsed, port, message, shared),
        }
    }

    #[inline(always)]
    fn external(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) {
        match self {
            Self::Terminal(terminal) => terminal.external(elapsed, message, shared),
            Self::Relay(relay) => relay.external(elapsed, port, message, shared),
            Self::Root(root) => root.external(elapsed, port, message, shared),
        }
    }
}

/// Reports the messages that the engine delivers, if a listener has asked for them.
pub(crate) struct Wiretap {
    state_of_model: Arc<[StateId]>,
}

impl Observer<StateModel, Shared> for Wiretap {
    #[inline]
    fn message(&mut self, delivery: Delivery, message: &ProtocolMessage, shared: &mut Shared) {
        if shared.data.journal.with_protocol
            && let (Some(from), Some(to)) = (delivery.from, delivery.to)
        {
            self.report(from, to, *message, shared);
        }
    }
}

impl Wiretap {
    #[cold]
    #[inline(never)]
    fn report(&self, from: ModelId, to: ModelId, message: ProtocolMessage, shared: &Shared) {
        let [from, to] =
            [from, to].map(|model| &*shared.chart[self.state_of_model[model.index()]].id);
        shared.data.journal.write(RecordKind::Message { from, to, message: message.name() });
    }
}
