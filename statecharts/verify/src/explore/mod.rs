//! The successors of a state: the moves that can be made from it, and where each leads.

mod apply;
mod moves;
mod offers;
mod rest;
mod retrace;

use harelay_codegen::stepping::{Event, Machine, Reader, Start};
use harelay_model::StateId;
use harelay_source::Diagnostic;

pub(crate) use self::moves::{Edge, Move};
use self::offers::Offers;
pub(crate) use self::retrace::{Leg, trace_of};
use crate::code;
use crate::doubt::{Cause, Doubt};
use crate::inputs::Offer;
use crate::question::Condition;
use crate::setting::{Mode, Setting};
use crate::world::{Choices, Notes, World};
use crate::zone::Zone;

/// In so many ways at most, one move is made.
const MOST_WAYS: usize = 70_000;

/// What a packed state begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// The chart has not started.
    New,
    Stable,
    /// A macrostep is long or has had many choices, and goes on from here.
    Paused,
    /// A macrostep has come to events that the host's code may have raised.
    Open,
    /// A macrostep has broken an invariant, and the run has stopped.
    Broken,
}

/// What a move has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// An input has left all as it was.
    Same,
    /// It has led to the state in [`Explorer::bytes`].
    State,
    /// It cannot be followed to its end.
    Cut,
}

pub(crate) struct Explorer<'c> {
    pub(crate) machine: Machine<World<'c>>,
    offers: Offers<'c>,
    /// The state that the last move has led to.
    pub(crate) bytes: Vec<u8>,
    pub(crate) ending: Ending,
    /// The clocks of that state: its timers, and then its delayed events.
    pub(crate) starts: Vec<Start>,
    /// Whether time can pass in that state, as nothing waits.
    pub(crate) can_wait: bool,
    /// Whether the machine is in another state than the one that is being expanded.
    has_moved: bool,
    /// Whether examples are tried too where all data is covered, to see what surely changes something.
    pub(crate) tries_examples: bool,
    /// How many moves have been made, each way through one counting by itself.
    pub(crate) moves: u64,
    /// Room for the edges of a state.
    edges: Vec<Edge>,
}

/// The state before the start.
pub(crate) const BEFORE_THE_START: &[u8] = &[Phase::New as u8];

impl Phase {
    #[inline]
    pub(crate) fn of(state: &[u8]) -> Self {
        [Self::New, Self::Stable, Self::Paused, Self::Open, Self::Broken][usize::from(state[0])]
    }

    /// Whether a macrostep is over.
    pub(crate) fn is_stable(self) -> bool {
        matches!(self, Self::Stable | Self::Broken)
    }
}

impl<'c> Explorer<'c> {
    pub(crate) fn new(
        setting: &'c Setting<'c>,
        offers: &'c [Offer],
        mode: Mode,
    ) -> Result<Self, Diagnostic> {
        let (chart, is_wide) = (setting.chart, mode.is_wide);
        let mut machine = Machine::new(chart, World::new(setting, mode)).map_err(|limit| {
            let error = code::NOT_VERIFIABLE.error(format!("this cannot be verified: {limit}"));
            chart.sources.point(error, chart[StateId::ROOT].span)
        })?;
        if is_wide {
            machine.try_all_orders();
        }
        Ok(Self {
            offers: Offers::new(offers, &mut machine.host),
            machine,
            bytes: Vec::new(),
            ending: Ending::Same,
            starts: Vec::new(),
            can_wait: false,
            has_moved: true,
            tries_examples: false,
            moves: 0,
            edges: Vec::new(),
        })
    }

    #[inline]
    pub(crate) fn notes(&self) -> &Notes {
        &self.machine.host.notes
    }

    /// Makes each move from a state in each way, and shows `visit` the explorer after it, with the part of the zone
    /// in which it can be made.
    pub(crate) fn expand(
        &mut self,
        state: &[u8],
        zone: &Zone,
        mut visit: impl FnMut(&mut Self, Edge, &Zone),
    ) {
        self.unpack(state);
        let mut edges = std::mem::take(&mut self.edges);
        self.list_edges(Phase::of(state), zone, &mut edges);
        let mut restricted = (None, None);
        for mut edge in edges.drain(..) {
            if restricted.0 != Some(edge.needs) {
                restricted = (Some(edge.needs), zone.restricted(edge.needs));
            }
            let Some(zone) = &restricted.1 else { continue };
            loop {
                let mut has_read_data = false;
                for way in 1.. {
                    if self.has_moved {
                        self.unpack(state);
                    }
                    self.apply(edge.kind);
                    self.moves += 1;
                    if way == MOST_WAYS {
                        self.give_up();
                    }
                    has_read_data |= self.notes().has_read_data;
                    visit(self, edge, zone);
                    if !self.machine.host.choices.advance() {
                        break;
                    }
                }
                // Other data makes a difference only where data is read.
                match &mut edge.kind {
                    Move::Input { offer, variant }
                        if (has_read_data || *variant > 0)
                            && *variant + 1 < self.offers.count(*offer, self.tries_examples) =>
                    {
                        *variant += 1;
                        edge.is_covered = self.offers.is_covered(*offer, *variant);
                    }
                    _ => break,
                }
            }
        }
        self.edges = edges;
    }

    /// Leaves the further ways through the last move untried.
    #[cold]
    fn give_up(&mut self) {
        let (span, world) = (self.last_place(), &mut self.machine.host);
        world.notes.cut(span, Cause::Limit("so many unknown things in one microstep"));
        (world.choices, self.ending) = (Choices::default(), Ending::Cut);
    }

    /// The zone of the state that the last move has led to, from the one in which it was made.
    pub(crate) fn zone_after(&self, before: &Zone) -> Zone {
        let mut zone = before.with_clocks(&self.starts);
        if self.can_wait {
            zone.elapse();
        }
        zone
    }

    pub(crate) fn unpack(&mut self, state: &[u8]) {
        self.has_moved = false;
        if Phase::of(state) == Phase::New {
            self.machine.reset();
            return self.machine.host.reset();
        }
        let bytes = &mut Reader(&state[1..]);
        self.machine.unpack(bytes);
        let (world, run) = self.machine.host_and_run();
        world.unpack(bytes, run.timers().len());
        world.set_event(bytes.0.first_chunk().map(|number| Event(u32::from_le_bytes(*number))));
    }

    /// Whether the last move has led to another state than `state`, apart from `_event`.
    pub(crate) fn has_changed(&self, state: &[u8]) -> bool {
        let event = if self.machine.host.setting.keeps_event { size_of::<Event>() } else { 0 };
        let length = self.bytes.len() - event.min(self.bytes.len());
        self.ending != Ending::Same
            && !(state.len() <= length + event && state.starts_with(&self.bytes[..length]))
    }

    /// The active atomic states of a packed state.
    pub(crate) fn states_of(&self, state: &[u8]) -> Vec<StateId> {
        self.machine.packed_states(Reader(&state[1..]))
    }

    /// `None` if a condition is false in the present state, and else the doubts that there are of its truth.
    pub(crate) fn may_satisfy(&mut self, condition: &Condition) -> Option<Vec<Doubt>> {
        let (world, run) = self.machine.host_and_run();
        let around: (Choices, Notes) =
            (std::mem::take(&mut world.choices), std::mem::take(&mut world.notes));
        let mut may_hold = false;
        while !may_hold {
            may_hold = matches!(world.job(run).truth(&condition.term), Ok(true))
                || world.notes.cut.is_some();
            if !world.choices.advance() {
                break;
            }
        }
        // The condition has no place in the chart to point at.
        let mut doubts = std::mem::take(&mut world.notes.doubts);
        doubts.retain(|doubt| doubt.cause != Cause::Code);
        (world.choices, world.notes) = around;
        may_hold.then_some(doubts)
    }
}
