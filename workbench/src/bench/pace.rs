//! How far a run is to go, and how fast.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use harelay::Time;
use harelay::engine::Simulation;
use harelay::script::Stepper;

use super::session::{Halt, Session};
use crate::WallClock;

/// At the highest, model time lasts for five hours of the wall clock.
const SPEEDS: RangeInclusive<f64> = 1e-6..=1e6;
const LAST: Time = Time::from_nanos(u64::MAX - 1);
/// For work that a command does before the next one is obeyed.
const MOMENT: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Rest,
    /// With the wall clock, from a moment of that and the model time then.
    Follow(Duration, Time),
    /// Until it has made this many.
    Steps(u64),
    /// Past all breakpoints.
    Replay {
        to: Mark,
        then_runs: bool,
    },
}

/// A run goes up to the first of these that it meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    steps: u64,
    inputs: usize,
    time: Time,
}

pub(super) struct Pace {
    pub(super) goal: Goal,
    clock: WallClock,
    speed: f64,
}

impl Goal {
    /// Only what the model does as it starts.
    pub(super) const START: Self =
        Self::Replay { to: Mark { steps: 1, inputs: 0, time: Time::ZERO }, then_runs: false };

    pub(super) fn travel(steps: u64) -> Self {
        Self::Replay { to: Mark { steps, ..Mark::NONE }, then_runs: false }
    }

    /// The goal of getting back to where a run is or is being replayed to, and going on as now.
    pub(super) fn back_to(self, stepper: &Stepper) -> Self {
        let (steps, inputs, time) = (stepper.steps(), stepper.inputs_played(), stepper.run().now());
        match self {
            Self::Replay { .. } => self,
            _ => Self::Replay {
                to: Mark { steps, inputs, time },
                then_runs: matches!(self, Self::Follow(..)),
            },
        }
    }

    /// The same for a model that has changed, and may take other steps to get there.
    pub(super) fn by_any_steps(mut self) -> Self {
        if let Self::Replay { to, .. } = &mut self
            && to.time != Time::INFINITY
        {
            to.steps = u64::MAX;
        }
        self
    }
}

impl Mark {
    const NONE: Self = Self { steps: u64::MAX, inputs: usize::MAX, time: Time::INFINITY };

    fn allows_a_step(self, stepper: &Stepper) -> bool {
        stepper.steps() < self.steps
            && stepper.next_time().is_some_and(|next| next <= self.time)
            && (stepper.inputs_played() < self.inputs || !stepper.is_input_next())
    }
}

impl Pace {
    pub(super) fn new(clock: WallClock) -> Self {
        Self { goal: Goal::Rest, clock, speed: 1.0 }
    }

    pub(super) fn speed(&self) -> f64 {
        self.speed
    }

    pub(super) fn run(&mut self, now: Time) {
        self.goal = Goal::Follow((self.clock)(), now);
    }

    /// Besides those that it has made, and those that it has still to make.
    pub(super) fn add_steps(&mut self, made: u64, count: u64) {
        let planned = if let Goal::Steps(planned) = self.goal { planned } else { made };
        self.goal = Goal::Steps(planned.saturating_add(count));
    }

    pub(super) fn set_speed(&mut self, text: &str, now: Time) -> Result<(), String> {
        let speed = text.trim().parse().ok().filter(|speed: &f64| SPEEDS.contains(speed));
        self.speed = speed.ok_or_else(|| {
            let (low, high) = SPEEDS.into_inner();
            format!("A speed is a number from {low} to {high}, so it stays {}.", self.speed)
        })?;
        if matches!(self.goal, Goal::Follow(..)) {
            self.run(now);
        }
        Ok(())
    }

    /// Steps that were asked for are made before a command that follows at once.
    pub(super) fn catch_up(&mut self, session: &mut Session) -> Result<(), Halt> {
        if matches!(self.goal, Goal::Follow(..) | Goal::Steps(_)) {
            self.work(session, Instant::now() + MOMENT)?;
        }
        Ok(())
    }

    /// One that was just sent is taken at once, even in a pause.
    pub(super) fn take_event(&mut self, session: &mut Session) -> Result<(), Halt> {
        if !matches!(self.goal, Goal::Follow(..)) {
            self.goal = Goal::Rest;
        }
        while session.stepper.next_input().is_some() {
            session.step(self.goal == Goal::Rest).inspect_err(|_| self.goal = Goal::Rest)?;
        }
        Ok(())
    }

    /// It says whether it has run out of time. After a halt it rests.
    pub(super) fn work(&mut self, session: &mut Session, deadline: Instant) -> Result<bool, Halt> {
        self.pursue(session, deadline).inspect_err(|_| self.goal = Goal::Rest)
    }

    fn pursue(&mut self, session: &mut Session, deadline: Instant) -> Result<bool, Halt> {
        let mark = match self.goal {
            Goal::Rest => return Ok(false),
            Goal::Follow(wall, model) => {
                let passed = ((self.clock)() - wall).as_nanos() as f64 * self.speed;
                Mark { time: (model + Time::from_nanos(passed as u64)).min(LAST), ..Mark::NONE }
            }
            Goal::Steps(steps) => Mark { steps, ..Mark::NONE },
            // A run that was restored does not start at zero.
            Goal::Replay { to, .. } => Mark { time: to.time.max(session.now()), ..to },
        };
        let (Mark { steps, time, .. }, is_replay) =
            (mark, matches!(self.goal, Goal::Replay { .. }));
        while mark.allows_a_step(&session.stepper) {
            let is_last = session.stepper.steps() + 1 == steps;
            match session.step(is_last) {
                Err(halt) if !is_replay || (halt.is_err() && is_last) => {
                    return Err(halt);
                }
                _ if Instant::now() >= deadline => return Ok(true),
                _ => {}
            }
        }
        // Even for no time, since a model that has failed has no step in which to say so.
        session.wait(if time == Time::INFINITY { session.now() } else { time })?;
        match self.goal {
            Goal::Replay { then_runs: true, .. } => self.run(session.now()),
            _ if time == LAST => return Err(Err("Model time ends after 584 years.".to_owned())),
            Goal::Follow(..) if !session.stepper.run().is_finished() => {}
            _ if session.stepper.run().is_finished() => self.goal = Goal::Rest,
            Goal::Steps(_) if session.stepper.steps() < steps => {
                return Err(Ok("Nothing is scheduled: it waits for an event.".to_owned()));
            }
            _ => self.goal = Goal::Rest,
        }
        Ok(false)
    }
}
