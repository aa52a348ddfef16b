//! How far a run is to go, and how fast.

use std::time::{Duration, Instant};

use harelay::engine::Simulation;
use harelay::{Event, Time};

use super::session::{Halt, Session};
use crate::WallClock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Rest,
    /// With the wall clock, from a moment of that and the model time then.
    Follow(Duration, Time),
    /// Until it has made this many.
    Steps(u64),
    /// Until it has made the steps or reached the time, past all breakpoints.
    Replay {
        steps: u64,
        time: Time,
        then_runs: bool,
    },
}

pub(super) struct Pace {
    pub(super) goal: Goal,
    clock: WallClock,
    speed: f64,
}

impl Goal {
    /// Only what the model does as it starts.
    pub(super) const START: Self = Self::Replay { steps: 0, time: Time::ZERO, then_runs: false };
}

impl Pace {
    pub(super) fn new(clock: WallClock) -> Self {
        Self { goal: Goal::Rest, clock, speed: 1.0 }
    }

    pub(super) fn run(&mut self, now: Time) {
        self.goal = Goal::Follow((self.clock)(), now);
    }

    /// The goal of getting back to here, and going on as now.
    pub(super) fn back_to(&self, steps: u64, time: Time) -> Goal {
        match self.goal {
            Goal::Replay { time: Time::ZERO, .. } => self.goal,
            Goal::Replay { steps: goal, time, then_runs }
                if steps < u64::MAX || time != Time::INFINITY =>
            {
                Goal::Replay {
                    steps: if steps == u64::MAX { steps } else { goal },
                    time,
                    then_runs,
                }
            }
            goal => Goal::Replay { steps, time, then_runs: matches!(goal, Goal::Follow(..)) },
        }
    }

    pub(super) fn set_speed(&mut self, text: &str, now: Time) -> Result<(), String> {
        let speed =
            text.trim().parse().ok().filter(|speed: &f64| *speed > 0.0 && speed.is_finite());
        self.speed = speed.ok_or_else(|| {
            format!("A speed is a number above zero, so it stays {}.", self.speed)
        })?;
        if matches!(self.goal, Goal::Follow(..)) {
            self.run(now);
        }
        Ok(())
    }

    /// An event is taken at once, even in a pause.
    pub(super) fn send(&mut self, session: &mut Session, event: Event) -> Result<(), Halt> {
        if !matches!(self.goal, Goal::Follow(..)) {
            self.goal = Goal::Rest;
        }
        self.work(session, Instant::now() + Duration::from_millis(10))?;
        session.send(event);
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
        let (steps, time) = match self.goal {
            Goal::Rest => return Ok(false),
            Goal::Follow(wall, model) => {
                let passed = ((self.clock)() - wall).as_nanos() as f64 * self.speed;
                (
                    u64::MAX,
                    (model + Time::from_nanos(passed as u64)).min(Time::from_nanos(u64::MAX - 1)),
                )
            }
            Goal::Steps(steps) => (steps, Time::INFINITY),
            Goal::START => (
                u64::from(session.stepper.run().next_deadline() == Some(session.now())),
                session.now(),
            ),
            Goal::Replay { steps, time, .. } => (steps, time),
        };
        let is_replay = matches!(self.goal, Goal::Replay { .. });
        while session.stepper.steps() < steps
            && session.stepper.next_time().is_some_and(|next| next <= time)
        {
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
            Goal::Follow(..) if !session.stepper.run().is_finished() => {}
            _ if session.stepper.run().is_finished() => {
                return Err(Ok("The chart has ended.".to_owned()));
            }
            Goal::Steps(_) if session.stepper.steps() < steps => {
                return Err(Ok("Nothing is scheduled: it waits for an event.".to_owned()));
            }
            _ => self.goal = Goal::Rest,
        }
        Ok(false)
    }
}
