//! The model that speaks for a compound or parallel state, and passes messages to its children.

use harelay_engine::{Port, Time};
use harelay_model::{Kind, StateId, Tree, TriggerKey};
use smallvec::SmallVec;

use super::Shared;
use super::message::{ProtocolMessage, UP, down};
use super::node::{Node, Outbox, Task};
use super::parcels::{Bids, Left, Targets};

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
    first_left: Option<Left>,
}

/// What was active when the state was last left. Both are empty until then.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    pub(super) children: SmallVec<[StateId; 4]>,
    pub(super) atomic_states: SmallVec<[StateId; 4]>,
}

/// The states that a history stands for.
struct Recalled {
    states: Targets,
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
    #[inline(always)]
    pub(super) fn active_child(&self, tree: &Tree) -> StateId {
        tree[self.node.state].children[self.active as usize]
    }

    /// δext, and the steps after it.
    #[inline(always)]
    pub(super) fn pass_on(
        &mut self,
        elapsed: Time,
        port: Port,
        message: ProtocolMessage,
        shared: &mut Shared,
    ) -> Option<(Port, ProtocolMessage)> {
        if let Some(onward) = self.let_through(message, shared) {
            return Some((onward, message));
        }
        self.external(elapsed, port, message, shared);
        self.node.go_on(shared)
    }

    /// Does what δext and the step after it would, if the message only goes through the relay, and
    /// returns the port that it goes on by. A passive relay has no timer running, so the time does not matter.
    #[inline(always)]
    fn let_through(&mut self, message: ProtocolMessage, shared: &mut Shared) -> Option<Port> {
        let is_compound = self.regions.is_none();
        let port = match message {
            ProtocolMessage::Offer(offer)
                if is_compound
                    && !shared.select.relay_bids_first(offer)
                    && self.child_is_concerned(shared) =>
            {
                self.node.offer = offer;
                down(self.active)
            }
            ProtocolMessage::Bid(bids) if is_compound && bids.is_single() => UP,
            ProtocolMessage::Chi(domain) => self.route_chi(domain, shared),
            ProtocolMessage::ChiStar(_) if !self.node.is_leaving => UP,
            ProtocolMessage::ChiStar(_) if is_compound && self.memory.is_none() => {
                self.node.exit(shared);
                UP
            }
            ProtocolMessage::Act(transition)
                if shared.chart[transition].source != self.node.state =>
            {
                self.node.port_toward(shared.chart[transition].source, &shared.chart)
            }
            ProtocolMessage::Alpha(targets)
                if self.memory.is_none() && (is_compound || self.node.in_scope) =>
            {
                let first = self.first_inside(targets, shared)?;
                self.active = shared.chart.tree.position_toward(self.node.state, first);
                if !self.node.in_scope {
                    self.node.enter(shared);
                }
                down(self.active)
            }
            _ => return None,
        };
        Some(port)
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

    /// Makes the offer to the children, under `outer-first`, when the relay has found no transition.
    #[inline(never)]
    pub(super) fn offer_after_own_bid(&mut self, shared: &mut Shared) {
        self.offer_to_children(shared);
    }

    #[inline(always)]
    fn offer_to_children(&mut self, shared: &mut Shared) {
        if self.regions.is_some() {
            self.offer_to_regions(shared);
        } else if self.child_is_concerned(shared) {
            self.node.send(down(self.active), ProtocolMessage::Offer(self.node.offer));
        } else {
            self.answer(Bids::NONE, shared);
        }
    }

    /// Whether the offer might be taken in the active child of a compound state.
    #[inline(always)]
    fn child_is_concerned(&self, Shared { chart, parcels, .. }: &Shared) -> bool {
        parcels.offer_concerns(self.active_child(&chart.tree), chart)
    }

    #[inline(never)]
    fn offer_to_regions(&mut self, shared: &mut Shared) {
        let Shared { chart, parcels, .. } = shared;
        let children = &chart[self.node.state].children;
        if !parcels.offer_is_for(self.node.state) {
            // Only the region of the audience has anything to do with it.
            let position = chart.tree.position_toward(self.node.state, parcels.audience());
            if parcels.offer_concerns(children[position as usize], chart) {
                return self.node.send(down(position), ProtocolMessage::Offer(self.node.offer));
            }
        } else if let Some(regions) = &mut self.regions {
            let concerned = children.iter().filter(|child| parcels.offer_concerns(**child, chart));
            regions.bids.fill(Bids::NONE);
            regions.bids_awaited = concerned.count() as u32;
            if regions.bids_awaited > 0 {
                (self.node.outbox, self.node.task) = (Outbox::Offers, Task::Send);
                return;
            }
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
    pub(super) fn on_bid(&mut self, port: Port, bids: Bids, shared: &mut Shared) {
        match &mut self.regions {
            Some(regions) if regions.bids_awaited > 0 => {
                regions.bids[port.0 as usize - 1] = bids;
                regions.bids_awaited -= 1;
                if regions.bids_awaited == 0 {
                    self.answer_for_regions(shared);
                }
            }
            _ => self.answer(bids, shared),
        }
    }

    /// Joins the bids of the regions, which have all come.
    #[inline(never)]
    fn answer_for_regions(&mut self, shared: &mut Shared) {
        let Some(regions) = &self.regions else { return };
        let Shared { parcels, select, .. } = shared;
        let (own, count) = (self.node.state, self.child_count);
        let mut bidders = regions.bids.iter().filter(|bids| !parcels.transitions(bids).is_empty());
        if bidders.nth(1).is_some() && !self.node.offer.is_deferral() {
            select.note_contest(own);
        }
        let in_order = (0..count).map(|nth| regions.bids[select.region(own, nth, count) as usize]);
        let bids = parcels.join(in_order);
        self.answer(bids, shared);
    }

    #[inline(always)]
    pub(super) fn on_chi(&mut self, domain: StateId, shared: &Shared) {
        let port = self.route_chi(domain, shared);
        self.node.send(port, ProtocolMessage::Chi(domain));
    }

    /// Takes χ, and returns the port that it goes on by. It comes either from a domain around this
    /// state, or on its way to one that is not above it.
    #[inline(always)]
    pub(super) fn route_chi(&mut self, domain: StateId, shared: &Shared) -> Port {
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
        down(self.active)
    }

    #[inline(always)]
    fn on_chi_star(&mut self, mut left: Left, shared: &mut Shared) {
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
            left = first;
        }
        (self.node.outbox, self.node.task) =
            (Outbox::One(UP, ProtocolMessage::ChiStar(left)), Task::Exit);
        if self.memory.is_some() {
            self.remember(left, shared);
        }
    }

    #[inline(never)]
    fn remember(&mut self, left: Left, shared: &Shared) {
        let Some(memory) = &mut self.memory else { return };
        let children = &shared.chart[self.node.state].children;
        let active = self.active as usize;
        memory.children.clear();
        if self.regions.is_some() {
            memory.children.extend_from_slice(children);
        } else {
            memory.children.push(children[active]);
        }
        memory.atomic_states.clear();
        memory.atomic_states.extend(shared.parcels.left(left).iter().copied());
    }

    /// α enters a relay that is out of scope. A relay that is in scope only passes it on.
    #[inline(always)]
    pub(super) fn on_alpha(&mut self, targets: Targets, shared: &mut Shared) {
        match self.first_inside(targets, shared) {
            Some(first) if self.memory.is_none() => {
                self.pass_alpha(targets, Some(first), Task::Enter, &shared.chart.tree)
            }
            first => self.resolve_alpha(targets, first, shared),
        }
    }

    /// Passes α on when its targets may have to give way to the initial states, or to a history's.
    #[inline(never)]
    fn resolve_alpha(
        &mut self,
        mut targets: Targets,
        mut first: Option<StateId>,
        shared: &mut Shared,
    ) {
        let mut task = Task::Enter;
        if first.is_none()
            && let Some(initial) = &shared.chart[self.node.state].default
        {
            if !initial.actions.is_empty() {
                task = Task::EnterByInitial;
            }
            targets = shared.parcels.targets(&initial.targets);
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
        self.pass_alpha(targets, first, task, &shared.chart.tree);
    }

    /// Sends α toward the `first` target inside this state, or to all regions. A relay that is out
    /// of scope is entered by `entry`.
    #[inline(always)]
    fn pass_alpha(&mut self, targets: Targets, first: Option<StateId>, entry: Task, tree: &Tree) {
        self.node.outbox = match first {
            Some(first) if self.regions.is_none() || self.node.in_scope => {
                self.active = tree.position_toward(self.node.state, first);
                Outbox::One(down(self.active), ProtocolMessage::Alpha(targets))
            }
            _ => Outbox::Alphas(targets),
        };
        self.node.task = if self.node.in_scope { Task::Send } else { entry };
    }

    /// The first of the targets that lies inside this state.
    #[inline(always)]
    fn first_inside(&self, targets: Targets, shared: &Shared) -> Option<StateId> {
        let first = shared.parcels.target_after(targets, self.node.state)?;
        (first < shared.chart[self.node.state].end).then_some(first)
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
        Some(Recalled { states: shared.parcels.targets(states), is_default: recorded.is_empty() })
    }
}
