//! What can happen next in a state, and what each move needs of the clocks.
//!
//! At one instant, deferred events come first, then timers, delayed events, the other events that the chart has sent
//! itself, and last the host's.

use harelay_codegen::stepping::Deferred;
use harelay_model::{Child, Invoke, StateId};

use super::{Explorer, Phase};
use crate::world::MANY;
use crate::zone::{ANY_DELAY, Needs, Zone};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Start,
    /// A macrostep that has paused goes on.
    Resume,
    /// The first thing that waits is taken.
    Waiting,
    /// The timers with these bits run out.
    Expire(u64),
    /// The delayed event at this place comes.
    Delayed(usize),
    /// One of the many copies of the delayed event at this place comes, and not the last.
    Copy(usize),
    /// One of the many copies of the deferred event at this place is offered again.
    Offer(usize),
    /// No more copies of that event are left.
    Drop(usize),
    /// The host sends an event, with one of the data that it is tried with.
    Input {
        offer: u32,
        variant: u32,
    },
    /// The service of the `<invoke>` at this place in a state ends, well or not.
    Reply {
        state: StateId,
        place: usize,
        is_well: bool,
    },
    /// A child or the host's code sends the event at this place among the strangers.
    Stranger(usize),
    /// The host's code has raised no more events.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) kind: Move,
    pub(crate) needs: Needs,
    /// Whether a chart could go on making such moves at one instant, without the host.
    pub(crate) is_instant: bool,
    /// Whether it is only an example of what another edge covers.
    pub(crate) is_covered: bool,
}

fn bits(count: usize) -> u64 {
    (1 << count) - 1
}

impl Move {
    fn now(self) -> Edge {
        Edge { is_instant: true, ..self.when(0, 0) }
    }

    fn when(self, zero: u64, positive: u64) -> Edge {
        Edge { kind: self, needs: Needs { zero, positive }, is_instant: false, is_covered: false }
    }
}

impl<'c> Explorer<'c> {
    /// Adds the edges of the state that has been unpacked.
    pub(super) fn list_edges(&mut self, phase: Phase, zone: &Zone, edges: &mut Vec<Edge>) {
        let strangers = (0..self.offers.strangers.len()).map(|place| Move::Stranger(place).now());
        match phase {
            Phase::New => edges.push(Move::Start.when(0, 0)),
            Phase::Paused => edges.push(Move::Resume.now()),
            Phase::Open => edges.extend([Move::Close.now()].into_iter().chain(strangers)),
            Phase::Broken => {}
            Phase::Stable if self.machine.run().is_finished() => {}
            Phase::Stable => {
                self.list_stable_edges(zone, edges);
                if !self.invocations().is_empty() {
                    edges.extend(strangers);
                }
            }
        }
    }

    fn list_stable_edges(&mut self, zone: &Zone, edges: &mut Vec<Edge>) {
        if self.list_deferred(edges) {
            return;
        }
        if self.machine.run().has_timeouts() {
            return edges.push(Move::Waiting.now());
        }
        // Inputs are listed first, so that of two equally short runs the one that waits less is found.
        let all = bits(zone.clocks());
        if self.machine.run().has_sent() {
            edges.push(Edge { is_instant: true, ..Move::Waiting.when(0, all) });
        } else {
            self.list_inputs(all, edges);
            for (state, place, invoke) in self.invocations() {
                if matches!(invoke.child, Child::Service(_)) {
                    edges.extend(
                        [true, false]
                            .map(|is_well| Move::Reply { state, place, is_well }.when(0, all)),
                    );
                }
            }
        }
        if all != 0 {
            self.list_timers(zone, edges);
            self.list_delayed(edges);
        }
    }

    /// Says whether a deferred event is to be offered again.
    fn list_deferred(&mut self, edges: &mut Vec<Edge>) -> bool {
        let (world, run) = self.machine.host_and_run();
        if !run.has_deferred() {
            return false;
        }
        let all: Vec<Deferred> = run.take_deferred();
        run.put_deferred(&all);
        let mut released =
            all.iter().enumerate().filter(|(_, deferred)| deferred.holders.is_none()).peekable();
        match released.peek() {
            None => return false,
            Some((_, first)) if first.post.event.0 & MANY == 0 => edges.push(Move::Waiting.now()),
            // The host has sent only so many, so taking its copies comes to an end.
            Some(_) => {
                for (place, deferred) in released {
                    let is_of_the_host =
                        world.events.sketch(deferred.post.event.without(MANY)).fits;
                    edges.extend([
                        Edge { is_instant: !is_of_the_host, ..Move::Offer(place).now() },
                        Move::Drop(place).now(),
                    ]);
                }
            }
        }
        true
    }

    fn list_timers(&mut self, zone: &Zone, edges: &mut Vec<Edge>) {
        let takes_turns = self.machine.turns().next().is_some();
        if !takes_turns && !self.machine.host.setting.has_instant_timers {
            let mut earlier: u64 = 0;
            for place in self.machine.run().timers_in_order() {
                edges.push(Move::Expire(1 << place).when(1 << place, earlier));
                earlier |= 1 << place;
            }
            return;
        }
        // The order of a tie is fixed as it comes about, and here may differ after the first timer. So all of a tie run out at once.
        let mut ties: Vec<Needs> = vec![Needs::default()];
        for place in 0..self.machine.run().timers().len() {
            let either = |Needs { zero, positive }: Needs| {
                [
                    Needs { zero: zero | 1 << place, positive },
                    Needs { zero, positive: positive | 1 << place },
                ]
            };
            ties = ties
                .into_iter()
                .flat_map(either)
                .filter(|needs| zone.restricted(*needs).is_some())
                .collect();
        }
        edges.extend(
            ties.into_iter()
                .filter(|tie| tie.zero != 0)
                .map(|tie| Move::Expire(tie.zero).when(tie.zero, tie.positive)),
        );
    }

    fn list_delayed(&mut self, edges: &mut Vec<Edge>) {
        let (world, run) = self.machine.host_and_run();
        let timers = run.timers().len();
        for (place, own) in world.delayed.iter().enumerate() {
            edges.push(Move::Delayed(place).when(1 << (timers + place), bits(timers + place)));
            let mut earlier = world.delayed[..place].iter();
            let is_behind = earlier.any(|other| {
                (other.post, &other.id, other.delay) == (own.post, &own.id, own.delay)
            });
            if own.is_many && (!is_behind || own.delay == ANY_DELAY) {
                edges.push(Move::Copy(place).when(0, bits(timers)));
            }
        }
    }

    fn list_inputs(&mut self, clocks: u64, edges: &mut Vec<Edge>) {
        let setting = self.machine.host.setting;
        let input = |offer: u32| Move::Input { offer, variant: 0 }.when(0, clocks);
        if setting.minds_any_event {
            return edges.extend((0..self.offers.all.len() as u32).map(input));
        }
        let heard = self.offers.heard_in_any(setting.chart, self.machine.atomic_states());
        edges.extend(heard.iter().copied().map(input));
    }

    /// Each `<invoke>` of an active state, after that state and its place there.
    #[inline]
    pub(crate) fn invocations(&mut self) -> Vec<(StateId, usize, &'c Invoke)> {
        let (world, run) = self.machine.host_and_run();
        world.setting.invokes.iter().filter(|(state, ..)| run.is_in(*state)).copied().collect()
    }
}
