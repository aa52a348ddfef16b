//! The steps that a caller can have the machine make, and what it can see of it in between.

use harelay_model::StateId;

use super::run::{Held, Letter, Run, Status};
use super::timeouts::order_timers;
use super::{Error, Event, HOLDERS, Host, Machine, Start, Timer};

/// An event in a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Post {
    /// The event.
    pub event: Event,
    /// The state that alone hears it, with those inside.
    pub audience: Option<StateId>,
}

/// An event that has been deferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deferred {
    /// The event.
    pub post: Post,
    /// The states that hold it; `None` once it is to be offered again. If the array is full, some may be missing.
    pub holders: Option<[Option<StateId>; HOLDERS]>,
}

impl Post {
    pub(super) fn of(Letter { event, audience }: Letter) -> Self {
        Self { event, audience }
    }

    pub(super) fn letter(self) -> Letter {
        Letter { event: self.event, audience: self.audience }
    }
}

impl Run {
    /// Adds an event to the internal queue, or to the external one.
    pub fn post(&mut self, post: Post, is_internal: bool) {
        if is_internal {
            self.post_internal(post.letter())
        } else {
            self.post_external(post.letter())
        }
    }

    /// Whether a parallel state is in a final state in every region.
    pub fn has_done(&self, parallel: StateId) -> bool {
        self.is_done(parallel)
    }

    /// Whether the chart has ended.
    pub fn is_finished(&self) -> bool {
        matches!(self.status, Status::Finished)
    }

    /// Empties the internal queue.
    pub fn take_raised(&mut self) -> Vec<Post> {
        std::iter::from_fn(|| self.internal.pop()).map(Post::of).collect()
    }

    /// Whether any event is deferred.
    #[inline]
    pub fn has_deferred(&self) -> bool {
        self.held.len() > 0
    }

    /// Takes the deferred events out, the oldest first.
    pub fn take_deferred(&mut self) -> Vec<Deferred> {
        let all = std::iter::from_fn(|| self.held.pop());
        all.map(|held| Deferred { post: Post::of(held.letter), holders: held.holders }).collect()
    }

    /// Puts deferred events back.
    pub fn put_deferred(&mut self, all: &[Deferred]) {
        for one in all {
            self.held.push(Held { letter: one.post.letter(), holders: one.holders });
        }
    }

    /// The timers that run.
    #[inline]
    pub fn timers(&self) -> &[Timer] {
        &self.timers.running
    }

    /// The places of the [`timers`](Self::timers), in the order in which they would act if they ran out together.
    pub fn timers_in_order(&self) -> Vec<usize> {
        let running = &self.timers.running;
        let mut numbers: Vec<Option<usize>> =
            running.iter().map(|timer| Some(timer.number)).collect();
        order_timers(&self.chart, &self.regions, &mut numbers, 0);
        numbers
            .into_iter()
            .flatten()
            .map(|number| running.partition_point(|timer| timer.number < number))
            .collect()
    }

    /// Whether a timer has run out and waits for its turn.
    #[inline]
    pub fn has_timeouts(&self) -> bool {
        self.timeouts.len() > 0
    }

    /// Whether an event waits that the chart has sent to itself.
    #[inline]
    pub fn has_sent(&self) -> bool {
        self.external.len() > 0
    }

    /// How many microsteps there have been since the machine was unpacked or given an event, or events that nothing took, if that is more.
    #[inline]
    pub fn effort(&self) -> u32 {
        self.microsteps.max(self.untaken_events)
    }
}

impl<H: Host> Machine<H> {
    /// All that changes as the chart runs.
    #[inline]
    pub fn run(&mut self) -> &mut Run {
        &mut self.run
    }

    /// The host, and what its guards and actions get.
    pub fn host_and_run(&mut self) -> (&mut H, &mut Run) {
        (&mut self.host, &mut self.run)
    }

    /// The active atomic states.
    pub fn atomic_states(&self) -> impl Iterator<Item = StateId> {
        (0..self.layout.place(StateId::ROOT).width).filter_map(|lane| self.run.atomic_state(lane))
    }

    /// Begins the first macrostep.
    pub fn begin(&mut self) {
        self.start();
    }

    /// Begins the macrostep of an event.
    #[inline]
    pub fn begin_with(&mut self, post: Post) {
        self.run.reset_watchdog();
        self.take(post.letter(), None);
    }

    /// Begins the macrostep of the first thing that waits.
    pub fn begin_waiting(&mut self) {
        self.take_waiting();
    }

    /// Has the [timers](Run::timers) at these places run out. They then wait.
    pub fn expire(&mut self, places: impl IntoIterator<Item = usize>) {
        for place in places {
            self.run.timers.running[place].start = Start::Now(0);
        }
        self.run.expire_timers();
    }

    /// Makes one more step of the macrostep, and says whether that goes on.
    ///
    /// # Errors
    ///
    /// If a queue is full, or an invariant does not hold.
    #[inline]
    pub fn step(&mut self) -> Result<bool, Error> {
        self.go_on()
    }

    /// Has regions act the other way round, or as the chart says.
    pub fn flip_regions(&mut self, is_flipped: bool) {
        self.run.regions.is_flipped = is_flipped;
    }

    /// Whether several regions have bid for one offer since the machine was unpacked.
    pub fn have_regions_met(&self) -> bool {
        self.run.regions.have_met
    }

    /// Has the turn of a parallel state with random regions be the number of one of all their orders.
    pub fn try_all_orders(&mut self) {
        self.run.chart.tries_all_orders = true;
    }

    /// Each parallel state with its turn, if regions take turns.
    pub fn turns(&self) -> impl Iterator<Item = (StateId, u64)> {
        let turns = self.run.regions.turns.iter().flat_map(|own| own.turns.iter().copied());
        self.layout.parallels.keys().copied().zip(turns)
    }

    /// Gives a parallel state another turn.
    pub fn set_turn(&mut self, state: StateId, turn: u64) {
        let run = &mut *self.run;
        if let (Some(turns), Some(parallel)) = (&mut run.regions.turns, run.chart.parallel(state)) {
            turns.turns[parallel.number] = turn;
            turns.arrange(&run.chart, &parallel);
        }
    }
}
