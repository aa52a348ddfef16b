//! How far a run is to go, and how fast.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use harelay::Time;
use harelay::engine::Simulation;
use harelay::script::Stepper;

use super::journal::Depth;
use super::notice::Halt;
use super::trial::Trial;

/// A function that tells how long the program has been running.
pub type WallClock = Arc<dyn Fn() -> Duration + Send + Sync>;

/// The speeds that can be set. At the highest, model time lasts for five hours of the wall clock.
const SPEEDS: RangeInclusive<f64> = 1e-6..=1e6;
/// The last instant of model time.
const LAST: Time = Time::from_nanos(u64::MAX - 1);
/// How long an order may work before the next one is obeyed.
const MOMENT: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Rest,
    /// Keep up with the wall clock, from this reading of it and the model time then.
    Follow {
        wall: Duration,
        model: Time,
    },
    /// Keep up with the recording that is followed.
    Live,
    /// Go on until the run has made this many steps in all.
    Steps(u64),
    /// Go to a mark, past all breakpoints.
    Replay {
        to: Mark,
        then_runs: bool,
    },
}

/// A point in a run: the first of these bounds that the run meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    steps: u64,
    inputs: usize,
    time: Time,
}

/// How a spell of work has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    /// The run is as far as its goal asks for now.
    Done,
    /// The time ran out first.
    Behind,
}

pub(super) struct Pace {
    pub(super) goal: Goal,
    clock: WallClock,
    speed: f64,
}

impl Goal {
    /// The goal of doing only what the model does as it starts.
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
                then_runs: matches!(self, Self::Follow { .. } | Self::Live),
            },
        }
    }

    /// Fits a replay to a model that has changed, and may take other steps to get there.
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

    /// Lets a run go on: by the recording if it follows one, and else by the wall clock.
    pub(super) fn run(&mut self, trial: &Trial) {
        if trial.stepper.horizon().is_some() {
            self.goal = Goal::Live;
        } else {
            self.follow_clock(trial.now());
        }
    }

    fn follow_clock(&mut self, now: Time) {
        self.goal = Goal::Follow { wall: (self.clock)(), model: now };
    }

    /// Asks for `count` steps besides those that are `made`, and those that were asked for before.
    pub(super) fn add_steps(&mut self, made: u64, count: u64) {
        let planned = if let Goal::Steps(planned) = self.goal { planned } else { made };
        self.goal = Goal::Steps(planned.saturating_add(count));
    }

    pub(super) fn set_speed(&mut self, text: &str, now: Time) -> Result<(), String> {
        match text.trim().parse() {
            Ok(speed) if SPEEDS.contains(&speed) => self.speed = speed,
            _ => {
                let ((low, high), speed) = (SPEEDS.into_inner(), self.speed);
                return Err(format!(
                    "A speed is a number from {low} to {high}, so it stays {speed}."
                ));
            }
        }
        if matches!(self.goal, Goal::Follow { .. }) {
            self.follow_clock(now);
        }
        Ok(())
    }

    /// Makes the steps that were asked for, ahead of an order that follows at once.
    pub(super) fn catch_up(&mut self, trial: &mut Trial) -> Result<(), Halt> {
        if matches!(self.goal, Goal::Follow { .. } | Goal::Steps(_)) {
            self.work(trial, Instant::now() + MOMENT)?;
        }
        Ok(())
    }

    /// Has the run take an input that was just given at once, even in a pause.
    pub(super) fn take_event(&mut self, trial: &mut Trial) -> Result<(), Halt> {
        if !matches!(self.goal, Goal::Follow { .. }) {
            self.goal = Goal::Rest;
        }
        let depth = if self.goal == Goal::Rest { Depth::Protocol } else { Depth::Log };
        while trial.stepper.next_input().is_some() {
            trial.step(depth).inspect_err(|_| self.goal = Goal::Rest)?;
        }
        Ok(())
    }

    /// Steps toward the goal, until `deadline` at most. After a halt the run rests.
    pub(super) fn work(&mut self, trial: &mut Trial, deadline: Instant) -> Result<Work, Halt> {
        self.pursue(trial, deadline).inspect_err(|_| self.goal = Goal::Rest)
    }

    fn pursue(&mut self, trial: &mut Trial, deadline: Instant) -> Result<Work, Halt> {
        let mark = match self.goal {
            Goal::Rest => return Ok(Work::Done),
            Goal::Follow { wall, model } => {
                let passed = ((self.clock)() - wall).as_nanos() as f64 * self.speed;
                Mark { time: (model + Time::from_nanos(passed as u64)).min(LAST), ..Mark::NONE }
            }
            Goal::Live => {
                Mark { time: trial.stepper.horizon().unwrap_or(trial.now()), ..Mark::NONE }
            }
            Goal::Steps(steps) => Mark { steps, ..Mark::NONE },
            // A run that was restored does not start at zero.
            Goal::Replay { to, .. } => Mark { time: to.time.max(trial.now()), ..to },
        };
        let Mark { steps, time, .. } = mark;
        let is_replay = matches!(self.goal, Goal::Replay { .. });
        while mark.allows_a_step(&trial.stepper) {
            let is_last = trial.stepper.steps() + 1 == steps;
            match trial.step(if is_last { Depth::Protocol } else { Depth::Log }) {
                Err(halt) if !is_replay => return Err(halt),
                Err(fault @ Halt::Fault(_)) if is_last => return Err(fault),
                _ if Instant::now() >= deadline => return Ok(Work::Behind),
                _ => {}
            }
        }
        // Even for no time, since a model that has failed has no step in which to say so.
        trial.wait(if time == Time::INFINITY { trial.now() } else { time })?;
        match self.goal {
            Goal::Replay { then_runs: true, .. } => self.run(trial),
            Goal::Live => {}
            _ if time == LAST => return Err(Halt::EndOfTime),
            Goal::Follow { .. } if !trial.stepper.run().is_finished() => {}
            _ if trial.stepper.run().is_finished() => self.goal = Goal::Rest,
            Goal::Steps(_) if trial.stepper.steps() < steps => return Err(Halt::Idle),
            _ => self.goal = Goal::Rest,
        }
        Ok(Work::Done)
    }
}
