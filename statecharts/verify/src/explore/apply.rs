//! Making one move, and packing the state that it leads to.

use harelay_codegen::stepping::{Deferred, Error, Event, Post};
use harelay_model::types::EXECUTION_ERROR;
use harelay_model::{RegionOrder, StateId};
use harelay_source::Span;

use super::{Ending, Explorer, Move, Phase};
use crate::doubt::Cause;
use crate::inputs::event;
use crate::world::{ANY_EVENTS, Blur, Fault, MANY, Sketch};

/// A macrostep pauses after so many steps, or so many choices. A loop in it then shows as a cycle of states.
const MOST_STEPS: usize = 256;
const MOST_CHOICES: usize = 6;
/// How many timers and delayed events may run at once.
const MOST_CLOCKS: usize = 40;
/// How many raised events are kept apart behind those that the host's code may have raised.
const MOST_BEHIND: usize = 8;
/// How many orders of random regions are tried: all those of six.
const MOST_ORDERS: usize = 720;

impl Explorer<'_> {
    /// Makes a move, with the choices that are planned.
    pub(super) fn apply(&mut self, kind: Move) {
        self.machine.host.notes.clear();
        let phase = self.make(kind);
        self.note_faults(kind);
        let (world, run) = self.machine.host_and_run();
        let notes = &world.notes;
        let is_quiet = notes.taken.is_empty() && notes.faults.is_empty() && notes.doubts.is_empty();
        if matches!(kind, Move::Input { .. })
            && is_quiet
            && phase == Phase::Stable
            && !run.has_deferred()
            && !world.setting.keeps_event
        {
            self.ending = Ending::Same;
            return;
        }
        self.has_moved = true;
        self.pack(phase);
        self.ending = if self.notes().cut.is_some() { Ending::Cut } else { Ending::State };
    }

    /// Notes the faults that show only once a move has been made.
    #[inline]
    fn note_faults(&mut self, kind: Move) {
        let (world, run) = self.machine.host_and_run();
        // Nothing takes the errors that still wait when a run ends.
        if run.is_finished() {
            for post in run.take_raised() {
                let place = world.events.sketch(post.event).error;
                world.notes.faults.extend(place.map(|span| (Fault::Error, span)));
            }
        }
        // Delayed events that start others may multiply, until more come at one instant than the limit allows.
        let may_multiply =
            !matches!(kind, Move::Input { .. } | Move::Expire(_) | Move::Reply { .. })
                && world.notes.doubts.iter().any(|doubt| doubt.cause == Cause::Delayed);
        if may_multiply || run.effort() as usize > world.chart.limits.microsteps {
            let span = self.last_place();
            self.machine.host.notes.faults.push((Fault::Loop, span));
        }
    }

    /// Runs a macrostep, until it ends or pauses.
    pub(super) fn make(&mut self, kind: Move) -> Phase {
        let mut turns = self.random_turns();
        if kind == Move::Start {
            self.shuffle(&mut turns, true);
        }
        self.begin(kind);
        for _ in 0..MOST_STEPS {
            if !turns.is_empty() {
                self.shuffle(&mut turns, false);
            }
            let world = &self.machine.host;
            if world.notes.is_open {
                return Phase::Open;
            }
            if world.choices.made() > MOST_CHOICES || world.notes.cut.is_some() {
                return Phase::Paused;
            }
            match self.machine.step() {
                Ok(true) => {}
                Ok(false) => return Phase::Stable,
                Err(Error::Invariant) => return Phase::Broken,
                Err(_) => {
                    let span = self.last_place();
                    let notes = &mut self.machine.host.notes;
                    notes.faults.push((Fault::Loop, span));
                    notes.cut(span, Cause::Limit("more than 256 events in one queue"));
                }
            }
        }
        self.shuffle(&mut turns, false);
        if self.notes().is_open { Phase::Open } else { Phase::Paused }
    }

    fn begin(&mut self, kind: Move) {
        let (world, run) = self.machine.host_and_run();
        let post = match kind {
            Move::Start => return self.machine.begin(),
            Move::Resume => return,
            Move::Waiting => return self.machine.begin_waiting(),
            Move::Expire(timers) => {
                self.machine.expire((0..64).filter(|place| timers >> place & 1 == 1));
                return self.machine.begin_waiting();
            }
            Move::Delayed(place) => world.delayed.remove(place).post,
            Move::Copy(place) => world.delayed[place].post,
            Move::Offer(place) | Move::Drop(place) => {
                let mut all = run.take_deferred();
                let post =
                    if kind == Move::Drop(place) { all.remove(place) } else { all[place] }.post;
                run.put_deferred(&all);
                if kind == Move::Drop(place) {
                    return;
                }
                Post { event: post.event.without(MANY), ..post }
            }
            Move::Input { offer, variant } => self.offers.post(offer, variant, world),
            Move::Reply { state, place, is_well } => {
                let invoke = &world.chart[state].invokes()[place];
                let id = invoke.id.as_ref().unwrap_or(&world.chart[state].id);
                let name =
                    if is_well { format!("done.invoke.{id}") } else { EXECUTION_ERROR.to_owned() };
                let sketch = Sketch {
                    event: event(&name, None),
                    blur: Blur::Data,
                    fits: false,
                    error: (!is_well).then_some(invoke.span),
                };
                let event = world.events.number(sketch);
                world.set_event(Some(event));
                world.job(run).execute(&invoke.finalize);
                Post { event, audience: None }
            }
            Move::Close => {
                for post in run.take_raised().into_iter().skip(1) {
                    run.post(post, true);
                }
                return;
            }
            Move::Stranger(place) => {
                self.finalize(self.offers.strangers[place].event);
                self.offers.strangers[place]
            }
        };
        self.machine.begin_with(post);
    }

    /// An event of a child's goes through the `<finalize>` of its `<invoke>`.
    fn finalize(&mut self, event: Event) {
        let mut invocations = self.invocations();
        invocations.retain(|(.., invoke)| !invoke.finalize.is_empty());
        let (world, run) = self.machine.host_and_run();
        if !invocations.is_empty()
            && let Some((.., invoke)) = invocations.get(world.choices.choose(invocations.len() + 1))
        {
            world.set_event(Some(event));
            world.job(run).execute(&invoke.finalize);
        }
    }

    #[inline]
    fn random_turns(&self) -> Vec<(StateId, u64)> {
        let is_random = self.machine.host.chart.header.semantics.regions == RegionOrder::Random;
        if is_random { self.machine.turns().collect() } else { Vec::new() }
    }

    /// Deals with each parallel state whose turn is over, or with `all`. Random turns never come round again, so a
    /// narrow search follows the first few, and a wide one tries every order.
    fn shuffle(&mut self, before: &mut [(StateId, u64)], all: bool) {
        for ((state, earlier), (_, turn)) in before.iter_mut().zip(self.random_turns()) {
            let (world, run) = self.machine.host_and_run();
            let (span, regions) = (world.chart[*state].span, world.chart[*state].children.len());
            let orders = (1..=regions)
                .try_fold(1_usize, usize::checked_mul)
                .filter(|orders| *orders <= MOST_ORDERS);
            if world.mode.is_wide && (all || turn != *earlier) {
                world.notes.doubt(span, Cause::RandomOrder);
                if orders.is_none() {
                    world.notes.cut(span, Cause::Limit("all orders of more than 6 random regions"));
                }
                *earlier = world.job(run).choose(orders.unwrap_or(1)) as u64;
                self.machine.set_turn(*state, *earlier);
            } else if !world.mode.is_wide && turn as usize > world.mode.bound {
                world.notes.cut(span, Cause::RandomOrder);
            }
        }
    }

    /// The place of the transition that was taken last.
    pub(crate) fn last_place(&self) -> Span {
        let chart = self.machine.host.chart;
        self.notes().taken.last().map_or(chart[StateId::ROOT].span, |id| chart[*id].span)
    }

    pub(super) fn pack(&mut self, phase: Phase) {
        if !phase.is_stable() {
            self.merge_raised(phase == Phase::Open);
        }
        let has_released = self.machine.run().has_deferred() && self.merge_deferred();
        self.bytes.clear();
        self.bytes.push(phase as u8);
        self.machine.pack(&mut self.bytes);

        let (world, run) = self.machine.host_and_run();
        self.starts.clear();
        if run.is_finished() {
            world.delayed.clear();
        } else {
            self.starts.extend(run.timers().iter().map(|timer| timer.start));
        }
        self.starts.extend(world.delayed.iter().map(|delayed| delayed.start));
        self.can_wait =
            phase == Phase::Stable && !(has_released || run.has_timeouts() || run.has_sent());
        let is_event_kept = world.setting.keeps_event || !phase.is_stable();
        world.pack(&mut self.bytes, is_event_kept);
        if let Some(event) = world.event.filter(|_| is_event_kept) {
            self.bytes.extend(event.0.to_le_bytes());
            world.notes.has_read_data = true;
        }
        if self.starts.len() > MOST_CLOCKS {
            let span = self.last_place();
            self.machine
                .host
                .notes
                .cut(span, Cause::Limit("more than 40 timers and delayed events at once"));
        }
    }

    /// Any events that the host's code may have raised stand for those that come between two such, too.
    /// If the step `has_taken` them from the queue, they are put back.
    fn merge_raised(&mut self, has_taken: bool) {
        let run = self.machine.run();
        let mut raised =
            Vec::from_iter(has_taken.then_some(Post { event: ANY_EVENTS, audience: None }));
        raised.extend(run.take_raised());
        let is_any = |post: &Post| post.event == ANY_EVENTS;
        if let Some((first, last)) =
            raised.iter().position(is_any).zip(raised.iter().rposition(is_any))
        {
            let end = if raised.len() - last > MOST_BEHIND { raised.len() - 1 } else { last };
            raised.drain(first + 1..=end);
        }
        for post in raised {
            run.post(post, true);
        }
    }

    /// Beyond the bound, deferred events are kept as a set, of which each stands for any number. It says whether any
    /// event is to be offered again.
    fn merge_deferred(&mut self) -> bool {
        let (world, run) = self.machine.host_and_run();
        let mut all: Vec<Deferred> = run.take_deferred();
        let apart = all
            .iter()
            .take(world.mode.bound)
            .take_while(|deferred| deferred.post.event.0 & MANY == 0)
            .count();
        let span = |deferred: &Deferred| {
            world.chart[deferred.holders.and_then(|holders| holders[0]).unwrap_or(StateId::ROOT)]
                .span
        };
        if let Some(full) = all
            .iter()
            .find(|deferred| deferred.holders.is_some_and(|holders| !holders.contains(&None)))
        {
            world.notes.cut(span(full), Cause::Limit("an event that 8 regions or more defer"));
        }
        let mut many = all.split_off(apart);
        if let Some(newest) = many.iter().find(|deferred| deferred.post.event.0 & MANY == 0) {
            world.notes.doubt(span(newest), Cause::Deferred);
            if !world.mode.is_wide {
                world.notes.cut(span(newest), Cause::Deferred);
            }
        }
        for deferred in &mut many {
            deferred.post.event.0 |= MANY;
        }
        many.sort_unstable();
        many.dedup();
        all.extend(many);
        run.put_deferred(&all);
        all.iter().any(|deferred| deferred.holders.is_none())
    }
}
