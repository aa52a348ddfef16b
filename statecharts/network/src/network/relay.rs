//! The model that speaks for a compound or parallel state, and passes messages to its children.

use harelay_engine::{Outputs, Port, Time};
use harelay_model::{Kind, StateId, Tree, TriggerKey};
use smallvec::SmallVec;

use super::Shared;
use super::message::{ProtocolMessage, UP, down};
use super::node::{Node, Outbox, Task};
use super::parcels::{Bids, States};

// `node` comes first, as in a terminal, so that the same code serves both.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Relay {
    pub(super) node: Node,
    child_count: u32,
    /// The position of the child in scope; among regions, of the one that was last spoken to.
    pub(super) active: u32,
    /// `None` for a compound state.
    regions: Option<Box<Regions>>,
    /// `None` for a state without a history.
    pub(super) memory: Option<Box<Memory>>,
}

/// The answers that a parallel state has collected so far.
#[derive(Clone, Debug)]
struct Regions {
    bids: Box<[Bids]>,
    bids_awaited: u32,
    /// The domain of the χ whose answer is awaited.
    domain: StateId,
    /// While the state is being left: how many regions have yet to get χ.
    still_in_scope: u32,
    /// The χ* of the region that was left first.
    first_left: Option<States>,
}

/// What was active when the state was last left. Both are empty until then.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    pub(super) children: SmallVec<[StateId; 4]>,
    pub(super) atomic_states: SmallVec<[StateId; 4]>,
}

/// The states that a history stands for.
struct Recalled {
    states: States,
    /// Whether they are its default ones, since its parent has never been left.
    is_default: bool,
}

impl Relay {
    pub(super) fn new(state: StateId, tree: &Tree) -> Self {
        let child_count = tree[state].children.len();
        let regions = || Regions {
            bids: vec![Bids::NONE; child_count].into(),
            bids_awaited: 0,
            domain: StateId::ROOT,
            still_in_scope: 0,
            first_left: None,
        };
        Self {
            node: Node::new(state),
            child_count: child_count as u32,
            active: 0,
            regions: if tree[state].kind == Kind::Parallel {
                Some(Box::new(regions()))
            } else {
                None
            },
            memory: tree.histories(state).next().map(|_| Box::default()),
        }
    }

    pub(super) fn child_count(&self) -> u32 {
        self.child_count
    }

    /// The child in scope of a compound state.
    #[inline]
    pub(super) fn active_child(&self, tree: &Tree) -> StateId {
        tree[self.node.state].children[self.active as usize]
    }

    #[inline(always)]
    pub(super) fn output(&self, outputs: &mut Outputs<'_, ProtocolMessage>, shared: &Shared) {
        match self.node.outbox {
            Outbox::Offers => self.offer_to_regions(outputs, shared),
            Outbox::Alphas(targets) => {
                for region in 0..self.child_count {
                    outputs.send(down(region), ProtocolMessage::Alpha(targets));
                }
            }
            _ => self.node.output(outputs),
        }
    }

    #[inline(always)]
    pub(super) fn external(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) {
        self.node.elapse(elapsed);
        match message {
            ProtocolMessage::Offer(offer) => self.on_offer(offer, shared),
            ProtocolMessage::Bid(bids) => self.on_bid(port, bids, shared),
            ProtocolMessage::Chi(domain) => self.on_chi(domain, shared),
            ProtocolMessage::ChiStar(left) => self.on_chi_star(left, shared),
            ProtocolMessage::Alpha(targets) => self.on_alpha(targets, shared),
            _ => self.node.receive(message, shared),
        }
    }

    #[inline(always)]
    pub(super) fn on_offer(&mut self, offer: TriggerKey, shared: &mut Shared) {
        self.node.offer = offer;
        if shared.select.relay_bids_first(offer) && shared.parcels.offer_is_for(self.node.state) {
            self.node.bid(Bids::NONE, shared);
        } else {
            self.offer_to_children(shared);
        }
    }

    #[inline(always)]
    pub(super) fn offer_to_children(&mut self, shared: &mut Shared) {
        let Shared { chart, parcels, .. } = shared;
        if self.regions.is_some() && !parcels.offer_is_for(self.node.state) {
            // Only the region of the audience has anything to do with it.
            let position = chart.tree.position_toward(self.node.state, parcels.audience());
            if parcels.offer_concerns(chart[self.node.state].children[position as usize], chart) {
                return self.node.send(down(position), ProtocolMessage::Offer(self.node.offer));
            }
        } else if let Some(regions) = &mut self.regions {
            let children = chart[self.node.state].children.iter();
            regions.bids.fill(Bids::NONE);
            regions.bids_awaited =
                children.filter(|child| parcels.offer_concerns(**child, chart)).count() as u32;
            if regions.bids_awaited > 0 {
                (self.node.outbox, self.node.task) = (Outbox::Offers, Task::Send);
                return;
            }
        } else if parcels.offer_concerns(self.active_child(&chart.tree), chart) {
            return self.node.send(down(self.active), ProtocolMessage::Offer(self.node.offer));
        }
        self.answer(Bids::NONE, shared);
    }

    /// Passes its children's bids up, with its own unless it has tried that already.
    #[inline(always)]
    fn answer(&mut self, bids: Bids, shared: &mut Shared) {
        if shared.select.relay_bids_first(self.node.offer) {
            self.node.send(UP, ProtocolMessage::Bid(bids));
        } else {
            self.node.bid(bids, shared);
        }
    }

    #[inline(always)]
    fn offer_to_regions(&self, outputs: &mut Outputs<'_, ProtocolMessage>, shared: &Shared) {
        for &child in &shared.chart[self.node.state].children {
            if shared.parcels.offer_concerns(child, &shared.chart) {
                outputs.send(
                    down(shared.chart[child].position),
                    ProtocolMessage::Offer(self.node.offer),
                );
            }
        }
    }

    #[inline(always)]
    pub(super) fn on_bid(&mut self, port: Port, mut bids: Bids, shared: &mut Shared) {
        if let Some(regions) = &mut self.regions
            && regions.bids_awaited > 0
        {
            regions.bids[port.0 as usize - 1] = bids;
            regions.bids_awaited -= 1;
            if regions.bids_awaited > 0 {
                return;
            }
            let Shared { parcels, select, .. } = shared;
            let (own, count) = (self.node.state, self.child_count);
            let mut bidders =
                regions.bids.iter().filter(|bids| !parcels.transitions(**bids).is_empty());
            if bidders.nth(1).is_some() && !self.node.offer.is_deferral() {
                select.note_contest(own);
            }
            bids = parcels
                .join((0..count).map(|nth| regions.bids[select.region(own, nth, count) as usize]));
        }
        self.answer(bids, shared);
    }

    /// χ comes either from a domain around this state, or on its way to one that is not above it.
    #[inline(always)]
    pub(super) fn on_chi(&mut self, domain: StateId, shared: &Shared) {
        self.node.is_leaving = domain < self.node.state;
        if let Some(regions) = &mut self.regions {
            regions.domain = domain;
            regions.still_in_scope = self.child_count - 1;
            self.active = if self.node.is_leaving {
                shared.select.region(self.node.state, regions.still_in_scope, self.child_count)
            } else {
                shared.chart.tree.position_toward(self.node.state, domain)
            };
        }
        self.node.send(down(self.active), ProtocolMessage::Chi(domain));
    }

    #[inline(always)]
    fn on_chi_star(&mut self, mut left: States, shared: &mut Shared) {
        if !self.node.is_leaving {
            return self.node.send(UP, ProtocolMessage::ChiStar(left));
        }
        if let Some(regions) = &mut self.regions {
            let first = regions.first_left.take().unwrap_or(left);
            if regions.still_in_scope > 0 {
                regions.first_left = Some(first);
                regions.still_in_scope -= 1;
                self.active =
                    shared.select.region(self.node.state, regions.still_in_scope, self.child_count);
                return self.node.send(down(self.active), ProtocolMessage::Chi(regions.domain));
            }
            left = shared.parcels.list_between(first, left);
        }
        (self.node.outbox, self.node.task) =
            (Outbox::One(UP, ProtocolMessage::ChiStar(left)), Task::Exit);
        if self.memory.is_some() {
            self.remember(left, shared);
        }
    }

    fn remember(&mut self, left: States, shared: &Shared) {
        let Some(memory) = &mut self.memory else { return };
        let children = &shared.chart[self.node.state].children;
        let active = self.active as usize;
        memory.children.clear();
        memory.children.extend_from_slice(if self.regions.is_some() {
            children
        } else {
            &children[active..=active]
        });
        memory.atomic_states.clear();
        memory.atomic_states.extend_from_slice(shared.parcels.states(left));
    }

    /// α enters a relay that is out of scope. A relay that is in scope only passes it on.
    #[inline(always)]
    pub(super) fn on_alpha(&mut self, mut targets: States, shared: &mut Shared) {
        let mut task = Task::Enter;
        let mut first = self.first_inside(targets, shared);
        if first.is_none()
            && let Some(initial) = &shared.chart[self.node.state].default
        {
            (task, targets) = (Task::EnterByInitial, shared.parcels.list(&initial.targets));
            first = self.first_inside(targets, shared);
        }
        if self.memory.is_some()
            && let Some(history) = first
            && let Some(recalled) = self.recall(history, shared)
        {
            if recalled.is_default {
                task = match task {
                    Task::EnterByInitial => Task::EnterByInitialAndHistory(history),
                    _ => Task::EnterByHistory(history),
                };
            }
            targets = recalled.states;
            first = self.first_inside(targets, shared);
        }
        self.node.outbox = match first {
            Some(first) if self.regions.is_none() || self.node.in_scope => {
                self.active = shared.chart.tree.position_toward(self.node.state, first);
                Outbox::One(down(self.active), ProtocolMessage::Alpha(targets))
            }
            _ => Outbox::Alphas(targets),
        };
        self.node.task = if self.node.in_scope { Task::Send } else { task };
    }

    /// The first of the targets that lies inside this state.
    #[inline(always)]
    fn first_inside(&self, targets: States, shared: &Shared) -> Option<StateId> {
        let (own, targets) = (self.node.state, shared.parcels.states(targets));
        let first = match targets {
            [only] => *only,
            _ => *targets.get(targets.partition_point(|target| *target <= own))?,
        };
        (own < first && first < shared.chart[own].end).then_some(first)
    }

    /// What `target` stands for, if it is a history of this state.
    fn recall(&self, target: StateId, shared: &mut Shared) -> Option<Recalled> {
        let (history, memory) = (&shared.chart[target], self.memory.as_ref()?);
        let recorded = match history.kind {
            Kind::ShallowHistory if history.parent == self.node.state => &memory.children[..],
            Kind::DeepHistory if history.parent == self.node.state => &memory.atomic_states,
            _ => return None,
        };
        let states =
            if recorded.is_empty() { &history.default.as_ref()?.targets } else { recorded };
        Some(Recalled { states: shared.parcels.list(states), is_default: recorded.is_empty() })
    }
}
