//! Where the chart comes to rest after a move, and whether that rests only on the order of regions, or of two timers.

use harelay_codegen::stepping::Start;
use harelay_model::StateId;
use harelay_source::Span;

use super::{Ending, Explorer, Move, Phase};
use crate::zone::{Needs, Zone};

/// So many macrosteps are made at most, for the chart to come to rest.
const MOST_MACROSTEPS: usize = 100;

impl Explorer<'_> {
    /// Whether a move from a state has another outcome if regions act the other way round.
    pub(crate) fn rests_on_regions(&mut self, state: &[u8], kind: Move) -> bool {
        let outcomes = [false, true].map(|is_flipped| {
            self.unpack(state);
            self.machine.host.notes.clear();
            self.machine.flip_regions(is_flipped);
            self.make_surely(kind).and_then(|()| self.come_to_rest())
        });
        self.machine.flip_regions(false);
        matches!(outcomes, [Some(first), Some(second)] if first != second)
    }

    /// Whether the events that wait in the state `after` surely lead back to `state`, with nothing done on the way.
    pub(crate) fn comes_back(&mut self, after: &[u8], state: &[u8]) -> bool {
        if Phase::of(after) != Phase::Stable {
            return false;
        }
        self.unpack(after);
        self.machine.host.notes.clear();
        for _ in 0..MOST_MACROSTEPS {
            if self.make_surely(Move::Waiting).is_none() || self.notes().has_acted {
                return false;
            }
            self.pack(Phase::Stable);
            if self.machine.run().is_finished() {
                return false;
            }
            if self.can_wait {
                self.ending = Ending::State;
                return !self.has_changed(state);
            }
        }
        false
    }

    /// The pairs of clocks that can run out together in a state in which time can pass.
    pub(crate) fn ties(zone: &Zone) -> Vec<[usize; 2]> {
        let pairs =
            (0..zone.clocks()).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs
            .filter(|[first, second]| {
                zone.restricted(Needs { zero: 1 << first | 1 << second, positive: 0 }).is_some()
            })
            .collect()
    }

    /// The places of two timers or delayed events, if the outcome rests on which of them comes first.
    pub(crate) fn rests_on_tie(
        &mut self,
        state: &[u8],
        [first, second]: [usize; 2],
    ) -> Option<[Span; 2]> {
        let mut spans: Vec<Span> = Vec::new();
        let outcomes = [[first, second], [second, first]].map(|clocks| {
            self.unpack(state);
            self.machine.host.notes.clear();
            for (nth, clock) in clocks.into_iter().enumerate() {
                // The second may have been stopped by the first.
                let Some((kind, span)) = self.move_for(clock) else { continue };
                spans.extend((nth == 0).then_some(span));
                self.make_surely(kind)?;
            }
            self.come_to_rest()
        });
        matches!(outcomes, [Some(first), Some(second)] if first != second)
            .then(|| [spans[0], spans[1]])
    }

    /// The move by which a clock of the state that was unpacked runs out, and the place of what it takes.
    fn move_for(&mut self, clock: usize) -> Option<(Move, Span)> {
        let (world, run) = self.machine.host_and_run();
        let (chart, start) = (world.chart, Start::Earlier(clock));
        if run.is_finished() {
            return None;
        }
        if let Some(place) = run.timers().iter().position(|timer| timer.start == start) {
            return Some((Move::Expire(1 << place), chart[run.timers()[place].transition].span));
        }
        let place = world.delayed.iter().position(|delayed| delayed.start == start)?;
        let key = world.events.key(world.delayed[place].post.event);
        let taker = chart.transitions.iter().find(|own| {
            own.keys.contains(key) && (own.source == StateId::ROOT || run.is_in(own.source))
        });
        Some((Move::Delayed(place), taker.map_or(chart[StateId::ROOT].span, |own| own.span)))
    }

    /// Makes a move; `None` if anything in it is not known, or it does not end.
    fn make_surely(&mut self, kind: Move) -> Option<()> {
        // A deferred event may stand for any number, and only the search can offer those again.
        if self.notes().cut.is_some()
            || (self.machine.host.mode.is_wide && self.machine.run().has_deferred())
        {
            return None;
        }
        self.has_moved = true;
        self.machine.host.notes.clear();
        let phase = self.make(kind);
        let has_choices = std::mem::take(&mut self.machine.host.choices).made() > 0;
        (phase == Phase::Stable && !has_choices && self.notes().cut.is_none()).then_some(())
    }

    /// The active states and the variables, once nothing waits any more.
    fn come_to_rest(&mut self) -> Option<(Vec<StateId>, Vec<u8>)> {
        for _ in 0..MOST_MACROSTEPS {
            self.pack(Phase::Stable);
            if self.can_wait || self.machine.run().is_finished() {
                let mut variables: Vec<u8> = Vec::new();
                self.machine.host.variables.pack(&mut variables);
                return Some((self.states_of(&self.bytes), variables));
            }
            self.make_surely(Move::Waiting)?;
        }
        None
    }
}
