//! The model that speaks for a compound or parallel state, and passes messages to its children.

use harelay_engine::{Outputs, Port, Time};

use super::Shared;
use super::message::{Bids, Message, Offer, UP, down};
use super::node::{Entry, Node, Outbox, Task};
use super::parcels::List;
use crate::chart::{Kind, StateId, Tree};

#[derive(Clone, Debug)]
pub(crate) struct Relay {
    pub(super) node: Node,
    child_count: u32,
    /// The position of the child in scope; among regions, of the one that was last spoken to.
    active: u32,
    /// `None` for a compound state.
    regions: Option<Box<Regions>>,
    /// `None` for a state without a history.
    memory: Option<Box<Memory>>,
}

/// The answers that a parallel state has collected so far.
#[derive(Clone, Debug)]
struct Regions {
    bids: Box<[Bids]>,
    bids_awaited: u32,
    left: List,
}

/// What was active when the state was last left. Both are empty until then.
#[derive(Clone, Debug, Default)]
struct Memory {
    children: Vec<StateId>,
    atomic_states: Vec<StateId>,
}

impl Relay {
    pub(super) fn new(state: StateId, tree: &Tree) -> Self {
        let child_count = tree[state].children.len();
        let regions = || Regions {
            bids: vec![Bids::NONE; child_count].into(),
            bids_awaited: 0,
            left: List::EMPTY,
        };
        Self {
            node: Node::new(state),
            child_count: child_count as u32,
            active: 0,
            regions: (tree[state].kind == Kind::Parallel).then(regions).map(Box::new),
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
    pub(super) fn output(&self, outputs: &mut Outputs<'_, Message>, shared: &Shared) {
        match self.node.outbox {
            Outbox::Offers => self.offer_to_regions(outputs, shared),
            Outbox::Alphas(targets) => self.enter_regions(targets, outputs, shared),
            _ => self.node.output(outputs),
        }
    }

    #[inline(always)]
    pub(super) fn external(
        &mut self,
        elapsed: Time,
        port: Port,
        message: Message,
        shared: &mut Shared,
    ) {
        self.node.elapse(elapsed);
        match message {
            Message::Offer(offer) => self.on_offer(offer, shared),
            Message::Bid(bids) => self.on_bid(port, bids, shared),
            Message::Chi { domain } => self.on_chi(domain, &shared.chart.tree),
            Message::ChiStar { domain, left } => self.on_chi_star(domain, left, shared),
            Message::Alpha { targets } => self.on_alpha(targets, shared),
            _ => self.node.receive(message, shared),
        }
    }

    #[inline(always)]
    pub(super) fn on_offer(&mut self, offer: Offer, shared: &mut Shared) {
        let chart = &shared.chart;
        self.node.offer = offer;
        if let Some(regions) = &mut self.regions {
            let children = chart[self.node.state].children.iter();
            regions.bids.fill(Bids::NONE);
            regions.bids_awaited =
                children.filter(|child| offer.concerns(**child, chart)).count() as u32;
            if regions.bids_awaited > 0 {
                (self.node.outbox, self.node.task) = (Outbox::Offers, Task::Send);
                return;
            }
        } else if offer.concerns(self.active_child(&chart.tree), chart) {
            return self.node.send(down(self.active), Message::Offer(offer));
        }
        self.node.bid(Bids::NONE, shared);
    }

    fn offer_to_regions(&self, outputs: &mut Outputs<'_, Message>, shared: &Shared) {
        for &child in &shared.chart[self.node.state].children {
            if self.node.offer.concerns(child, &shared.chart) {
                outputs.send(down(shared.chart[child].position), Message::Offer(self.node.offer));
            }
        }
    }

    #[inline(always)]
    pub(super) fn on_bid(&mut self, port: Port, mut bids: Bids, shared: &mut Shared) {
        if let Some(regions) = &mut self.regions {
            regions.bids[port.0 as usize - 1] = bids;
            regions.bids_awaited -= 1;
            if regions.bids_awaited > 0 {
                return;
            }
            bids = shared.parcels.join(regions.bids.iter().copied());
        }
        self.node.bid(bids, shared);
    }

    /// χ comes either from a domain around this state, or on its way to one that is not above it.
    #[inline(always)]
    pub(super) fn on_chi(&mut self, domain: StateId, tree: &Tree) {
        if let Some(regions) = &mut self.regions {
            regions.left = List::EMPTY;
            self.active = if domain < self.node.state {
                self.child_count - 1
            } else {
                tree.position_toward(self.node.state, domain)
            };
        }
        self.node.send(down(self.active), Message::Chi { domain });
    }

    #[inline(always)]
    fn on_chi_star(&mut self, domain: StateId, mut left: List, shared: &mut Shared) {
        let is_left_too = domain < self.node.state;
        if let Some(regions) = self.regions.as_mut().filter(|_| is_left_too) {
            regions.left = regions.left.followed_by(left);
            if self.active > 0 {
                self.active -= 1;
                return self.node.send(down(self.active), Message::Chi { domain });
            }
            left = regions.left;
        }
        self.node.send(UP, Message::ChiStar { domain, left });
        if is_left_too {
            self.node.task = Task::Exit;
            if self.memory.is_some() {
                self.remember(left, shared);
            }
        }
    }

    fn remember(&mut self, left: List, shared: &Shared) {
        let Some(memory) = &mut self.memory else { return };
        let children = &shared.chart[self.node.state].children;
        let active = self.active as usize;
        memory.children.clear();
        memory.children.extend(if self.regions.is_some() {
            children
        } else {
            &children[active..=active]
        });
        memory.atomic_states.clear();
        memory.atomic_states.extend(shared.parcels.states(left));
    }

    /// α enters a relay that is out of scope. One that is in scope only passes it on.
    #[inline(always)]
    pub(super) fn on_alpha(&mut self, targets: List, shared: &mut Shared) {
        let (targets, entry) = self.resolve(targets, shared);
        if self.regions.is_some() && !self.node.in_scope {
            self.node.outbox = Outbox::Alphas(targets);
        } else {
            let first = shared.parcels.states(targets)[0];
            self.active = shared.chart.tree.position_toward(self.node.state, first);
            self.node.outbox = Outbox::One(down(self.active), Message::Alpha { targets });
        }
        self.node.task = if self.node.in_scope { Task::Send } else { Task::Enter(entry) };
    }

    /// Replaces this state, or one of its histories, by the descendants that it stands for.
    #[inline(always)]
    fn resolve(&self, mut targets: List, shared: &mut Shared) -> (List, Entry) {
        let Shared { chart, parcels, .. } = shared;
        let own = self.node.state;
        let mut entry = Entry::default();
        if parcels.states(targets).first().is_none_or(|first| *first == own) {
            let Some(initial) = &chart[own].default else { return (List::EMPTY, entry) };
            entry.by_initial = true;
            targets = parcels.list(&initial.targets);
        }
        let Some(memory) = &self.memory else { return (targets, entry) };
        let first = parcels.states(targets)[0];
        let recorded = match chart[first].kind {
            Kind::ShallowHistory if chart[first].parent == own => &memory.children,
            Kind::DeepHistory if chart[first].parent == own => &memory.atomic_states,
            _ => return (targets, entry),
        };
        match &chart[first].default {
            Some(default) if recorded.is_empty() => {
                entry.by_history_default = Some(first);
                (parcels.list(&default.targets), entry)
            }
            _ => (parcels.list(recorded), entry),
        }
    }

    fn enter_regions(
        &self,
        mut targets: List,
        outputs: &mut Outputs<'_, Message>,
        shared: &Shared,
    ) {
        for &child in &shared.chart[self.node.state].children {
            let child = &shared.chart[child];
            let inside =
                shared.parcels.states(targets).iter().take_while(|target| **target < child.end);
            let (share, rest) = targets.split_at(inside.count() as u32);
            outputs.send(down(child.position), Message::Alpha { targets: share });
            targets = rest;
        }
    }
}
