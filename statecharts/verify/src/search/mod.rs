//! One search, breadth first, and what it comes upon.
//!
//! A new zone that an earlier one of the same state includes is dropped. An earlier one is never dropped for a
//! later one, so the first way to anything is a shortest.

mod growth;
mod index;
mod instants;
mod store;
mod stuck;

use harelay_model::TransitionId;
use harelay_model::subset::VariableId;
use harelay_source::Span;
use rustc_hash::FxHashSet;

use self::growth::Growth;
use self::instants::Instants;
pub(crate) use self::store::{NO_NODE, Store};
use self::stuck::Stirring;
use crate::doubt::{Cause, Doubt};
use crate::explore::{Edge, Ending, Explorer, Leg, Move, Phase};
use crate::question::Check;
use crate::world::Fault;
use crate::zone::Zone;

/// A search stops when what it keeps takes so many bytes. A table that grows needs its old room and its new for a moment.
pub(crate) const MOST_BYTES: usize = 2 << 30;
/// How many places that may break a check are kept, and how many of one element.
const MOST_SUSPECTS: usize = 48;
const MOST_ALIKE: usize = 12;
/// From so many nodes, moves are kept that may rest on the order of regions.
pub(crate) const MOST_RACED: u32 = 50_000;

/// A place in the search at which a check may be broken.
#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    pub(crate) node: u32,
    /// What happens on a move from the node; `None` if the node itself is meant.
    pub(crate) fault: Option<(Fault, Span)>,
    /// Why it may be no more than a suspicion, even if the way to it is a real one.
    pub(crate) doubts: Vec<Doubt>,
}

pub(crate) struct Search {
    pub(crate) store: Store,
    /// The first node whose successors are yet to be found.
    pub(crate) next: u32,
    pub(crate) stable_states: usize,
    /// By check.
    pub(crate) suspects: Vec<Vec<Suspect>>,
    /// By state.
    pub(crate) is_entered: Vec<bool>,
    /// By transition: the first node from which it is taken, in a run that goes on; or any node, if only in one that stops.
    pub(crate) takers: Vec<Option<(u32, bool)>>,
    /// How often one of those has been set.
    pub(crate) taken_count: usize,
    /// Why moves could not be followed.
    pub(crate) gaps: Vec<Doubt>,
    /// Whether any move has rested on something that is not known.
    pub(crate) has_doubts: bool,
    /// Whether events beyond the bound have been merged.
    pub(crate) has_merged: bool,
    /// If warnings are wanted: the successors of all nodes, and where those of each end.
    pub(crate) successors: Vec<u32>,
    pub(crate) successor_ends: Vec<u32>,
    /// If warnings are wanted: moves in which several regions act, each after its node and before its first transition.
    pub(crate) contests: Vec<(u32, Move, Option<TransitionId>)>,
    instants: Instants,
    /// The nodes that are not expanded, as they lie beyond the limit of microsteps.
    abandoned: FxHashSet<u32>,
    growth: Growth,
    /// Room for the state that is being expanded.
    present: Vec<u8>,
}

impl Search {
    pub(crate) fn new(explorer: &Explorer<'_>, state: &[u8], zone: Zone) -> Self {
        let (world, mut store) = (&explorer.machine.host, Store::new());
        let (state, _) = store.add_state(state);
        store.add_node(state, zone, NO_NODE);
        Self {
            store,
            next: 0,
            stable_states: 0,
            suspects: vec![Vec::new(); world.setting.question.checks.len()],
            is_entered: vec![false; world.chart.tree.states().len()],
            takers: vec![None; world.chart.transitions.len()],
            taken_count: 0,
            gaps: Vec::new(),
            has_merged: false,
            has_doubts: false,
            successors: Vec::new(),
            successor_ends: Vec::new(),
            contests: Vec::new(),
            instants: Instants::default(),
            abandoned: FxHashSet::default(),
            growth: Growth::new(world),
            present: Vec::new(),
        }
    }

    pub(crate) fn waiting(&self) -> usize {
        self.store.nodes.len() - self.next as usize
    }

    pub(crate) fn bytes(&self, explorer: &Explorer<'_>) -> usize {
        let edges = 4 * (self.successors.len() + self.successor_ends.len());
        // Looking for traps takes the edges once more.
        self.store.bytes()
            + 2 * edges
            + self.instants.bytes()
            + explorer.machine.host.events.bytes()
    }

    pub(crate) fn growing_variable(&self) -> Option<VariableId> {
        self.growth.growing(self.has_doubts)
    }

    pub(crate) fn suspect_variable(&self) -> Option<VariableId> {
        self.growth.suspect()
    }

    /// Finds the successors of the next node.
    pub(crate) fn step(&mut self, explorer: &mut Explorer<'_>) {
        let (node, question) = (self.next, explorer.machine.host.setting.question);
        let (mut state, zone) =
            (std::mem::take(&mut self.present), self.store.zone_of(node).clone());
        state.clear();
        state.extend_from_slice(self.store.state_of(node));
        self.next += 1;
        if self.abandoned.contains(&node) {
            return self.successor_ends.push(self.successors.len() as u32);
        }
        let deadlock = question.checks.iter().position(|check| matches!(check, Check::Deadlock));
        let mut stirring = deadlock
            .filter(|_| zone.clocks() == 0 && Phase::of(&state) == Phase::Stable)
            .map(|_| Stirring::default());
        explorer.tries_examples = stirring.is_some();
        explorer.expand(&state, &zone, |explorer, edge, zone| {
            if let Some(stirring) = &mut stirring {
                stirring.note(explorer, edge, &state);
            }
            if explorer.ending != Ending::Same && !edge.is_covered {
                self.note_move(explorer, node, edge);
                if explorer.ending == Ending::State {
                    self.add_successor(explorer, node, edge, zone);
                }
            }
        });
        explorer.tries_examples = false;
        if let Some((check, doubts)) =
            deadlock.zip(stirring.and_then(|stirring| stirring.doubts(explorer, &state)))
        {
            self.suspect(check, Suspect { node, fault: None, doubts });
        }
        if question.wants_warnings {
            self.successor_ends.push(self.successors.len() as u32);
        }
        self.present = state;
    }

    #[inline]
    fn note_move(&mut self, explorer: &mut Explorer<'_>, node: u32, edge: Edge) {
        let (world, notes) = (&explorer.machine.host, explorer.notes());
        let goes_on =
            explorer.ending == Ending::State && Phase::of(&explorer.bytes) != Phase::Broken;
        self.has_doubts |= !notes.doubts.is_empty();
        self.has_merged |= notes
            .doubts
            .iter()
            .any(|doubt| matches!(doubt.cause, Cause::Delayed | Cause::Deferred));
        for state in &notes.entered {
            self.is_entered[state.index()] = true;
        }
        for transition in &notes.taken {
            let taker = &mut self.takers[transition.index()];
            if taker.is_none_or(|(_, went_on)| goes_on && !went_on) {
                *taker = Some((node, goes_on));
                self.taken_count += 1;
            }
        }
        for &(fault, span) in &notes.faults {
            if let Some(check) =
                world.setting.question.checks.iter().position(|check| check.fault() == Some(fault))
            {
                self.suspect(
                    check,
                    Suspect { node, fault: Some((fault, span)), doubts: Vec::new() },
                );
            }
        }
        if let Some(gap) = notes.cut.as_ref().filter(|gap| !self.gaps.contains(gap)) {
            self.gaps.push(gap.clone());
        }
        let is_contest = notes.has_forked || explorer.machine.have_regions_met();
        if is_contest
            && world.setting.question.wants_warnings
            && node < MOST_RACED
            && world.choices.made() == 0
        {
            self.contests.push((node, edge.kind, notes.taken.first().copied()));
        }
    }

    #[inline]
    fn add_successor(
        &mut self,
        explorer: &mut Explorer<'_>,
        parent: u32,
        edge: Edge,
        before: &Zone,
    ) {
        let (setting, effort) = (explorer.machine.host.setting, explorer.machine.run().effort());
        let (state, is_new) = self.store.add_state(&explorer.bytes);
        let node = self.store.add_node(state, explorer.zone_after(before), parent);
        if setting.question.wants_warnings && node != parent {
            self.successors.push(node);
        }
        if edge.is_instant {
            let at_this_instant =
                self.instants.add(self.store.nodes[parent as usize].state, state, node, effort);
            // A run that gets here has passed the limit, so the search need not go on for ever.
            if at_this_instant > setting.chart.limits.microsteps.saturating_add(1000) && is_new {
                let span = explorer.last_place();
                self.gaps.push(Doubt {
                    span,
                    cause: Cause::Limit("a loop that never comes to the same state"),
                });
                self.abandoned.insert(node);
            }
        } else {
            self.instants.most_effort = self.instants.most_effort.max(effort as usize);
        }
        if !is_new {
            return;
        }
        self.instants.most_clocks = self.instants.most_clocks.max(explorer.starts.len());
        self.growth.note(&explorer.machine.host, &explorer.bytes);
        if Phase::of(&explorer.bytes).is_stable() {
            self.stable_states += 1;
            for (number, check) in setting.question.checks.iter().enumerate() {
                let is_open = self.suspects[number].len() < MOST_SUSPECTS;
                if let Some(doubts) = check
                    .condition()
                    .filter(|_| is_open)
                    .and_then(|condition| explorer.may_satisfy(condition))
                {
                    self.has_doubts |= !doubts.is_empty();
                    self.suspect(number, Suspect { node, fault: None, doubts });
                }
            }
        }
    }

    fn suspect(&mut self, check: usize, suspect: Suspect) {
        let known = &mut self.suspects[check];
        let is_alike = |other: &&Suspect| {
            other.fault == suspect.fault && other.doubts.is_empty() == suspect.doubts.is_empty()
        };
        let most_alike = if suspect.fault.is_some() { MOST_ALIKE } else { MOST_SUSPECTS / 2 };
        let is_repeated = known
            .last()
            .is_some_and(|last| (last.node, last.fault) == (suspect.node, suspect.fault));
        if known.len() < MOST_SUSPECTS
            && !is_repeated
            && known.iter().filter(is_alike).count() < most_alike
        {
            known.push(suspect);
        }
    }

    /// Adds the suspects of loops, which show only in all moves together.
    pub(crate) fn find_loops(&mut self, explorer: &Explorer<'_>) {
        let setting = explorer.machine.host.setting;
        if let Some(check) =
            setting.question.checks.iter().position(|check| matches!(check, Check::Loop))
        {
            let loops =
                self.instants.loops(setting.chart.limits.microsteps).into_iter().take(MOST_ALIKE);
            self.suspects[check].extend(loops.map(|node| Suspect {
                node,
                fault: None,
                doubts: Vec::new(),
            }));
            self.suspects[check].sort_by_key(|suspect| suspect.node);
        }
    }

    /// The moves by which a node was first reached.
    pub(crate) fn path_to(&self, explorer: &mut Explorer<'_>, node: u32) -> Vec<Leg> {
        let parent = |node: &u32| {
            Some(self.store.nodes[*node as usize].parent).filter(|parent| *parent != NO_NODE)
        };
        let mut nodes: Vec<u32> = std::iter::successors(Some(node), parent).collect();
        nodes.reverse();
        let leg = |pair: &[u32]| {
            let (state, zone) = (self.store.state_of(pair[1]), self.store.zone_of(pair[1]));
            let arrives = |explorer: &Explorer<'_>, after: &Zone| {
                explorer.ending == Ending::State && explorer.bytes == state && after == zone
            };
            self.leg_from(explorer, pair[0], arrives).expect("a move has the outcome that it had")
        };
        nodes.windows(2).map(leg).collect()
    }

    pub(crate) fn leg_from(
        &self,
        explorer: &mut Explorer<'_>,
        node: u32,
        is_wanted: impl Fn(&Explorer<'_>, &Zone) -> bool,
    ) -> Option<Leg> {
        explorer.retrace(self.store.state_of(node), self.store.zone_of(node), is_wanted)
    }
}

impl Check {
    fn fault(&self) -> Option<Fault> {
        match self {
            Self::Invariant => Some(Fault::Invariant),
            Self::Range => Some(Fault::Range),
            Self::Error => Some(Fault::Error),
            Self::Loop => Some(Fault::Loop),
            Self::Never(_) | Self::Reach(_) | Self::Deadlock => None,
        }
    }
}
