//! A run with a time for each step, and how such times are found.

use harelay_codegen::stepping::Start;
use harelay_engine::Time;
use harelay_model::{StateId, TransitionId};
use harelay_statecharts::Event;
use serde_json::Value;
use smol_str::SmolStr;

use crate::zone::{ANY_DELAY, Needs};

/// So often the times of a path are gone through, before they are taken to contradict one another.
const MOST_PASSES: usize = 2000;

/// A run from the start.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Its macrosteps.
    pub steps: Vec<Step>,
}

/// A macrostep.
#[derive(Clone, Debug)]
pub struct Step {
    /// When it happens.
    pub time: Time,
    /// What begins it.
    pub stimulus: Stimulus,
    /// What the host says in it, in order.
    pub answers: Vec<HostAnswer>,
    /// The transitions that it takes.
    pub taken: Vec<TransitionId>,
    /// The active atomic states after it.
    pub states: Vec<StateId>,
}

/// What begins a macrostep.
#[derive(Clone, Debug, PartialEq)]
pub enum Stimulus {
    /// The start, or something that has waited at the same instant.
    Inner,
    /// A timer or a delayed event.
    Time,
    /// An event of the host's.
    Input(Event),
    /// The end of the host's service of this name, which is well or has failed.
    Reply(SmolStr, bool),
}

/// What the host says when the chart asks it.
#[derive(Clone, Debug, PartialEq)]
pub enum HostAnswer {
    /// The guard of this name gives this.
    Guard(SmolStr, bool),
    /// The function of this name gives this.
    Function(SmolStr, Value),
}

/// What a step of a path has to do with time.
pub(crate) struct Timing {
    pub(crate) needs: Needs,
    /// The clocks after it.
    pub(crate) starts: Vec<Start>,
    /// Whether time can pass after it.
    pub(crate) can_wait: bool,
}

/// The step `later` comes at least `gap` nanoseconds after the step `earlier`, and a margin more if that `is_strict`.
struct Constraint {
    later: usize,
    earlier: usize,
    gap: i128,
    is_strict: bool,
}

/// The earliest times for the steps of a path, with the roundest margins that there is room for.
/// `None` if it has none in whole nanoseconds.
pub(crate) fn schedule(path: &[&Timing]) -> Option<Vec<Time>> {
    let constraints = constraints(path);
    let mut margins = (0..10).rev().map(|power| 10_i128.pow(power));
    let times = margins.find_map(|margin| earliest(&constraints, path.len(), margin))?;
    times.into_iter().map(|time| Some(Time::from_nanos(time.try_into().ok()?))).collect()
}

fn constraints(path: &[&Timing]) -> Vec<Constraint> {
    let mut all: Vec<Constraint> = Vec::new();
    let mut add = |later: usize, earlier: usize, gap: i128, is_strict: bool| {
        all.push(Constraint { later, earlier, gap, is_strict })
    };
    // Each running clock's first step, and its delay.
    let mut clocks: Vec<(usize, u64)> = Vec::new();
    for (step, timing) in path.iter().enumerate() {
        if let Some(before) = step.checked_sub(1) {
            add(step, before, 0, false);
            if !path[before].can_wait {
                add(before, step, 0, false);
            }
        }
        for (clock, &(first, delay)) in
            clocks.iter().enumerate().filter(|(_, clock)| clock.1 != ANY_DELAY)
        {
            if timing.needs.zero >> clock & 1 == 1 {
                add(step, first, delay.into(), false);
            }
            add(first, step, -i128::from(delay), timing.needs.positive >> clock & 1 == 1);
        }
        let clock = |start: &Start| match *start {
            Start::Earlier(clock) => clocks[clock],
            Start::Now(delay) => (step, delay),
        };
        clocks = timing.starts.iter().map(clock).collect();
    }
    all
}

/// Moves steps later until all constraints are met. The first step is the start, which cannot move.
fn earliest(constraints: &[Constraint], count: usize, margin: i128) -> Option<Vec<i128>> {
    let mut times: Vec<i128> = vec![0; count];
    for _ in 0..MOST_PASSES.min(count + 1) {
        let mut has_moved = false;
        for &Constraint { later, earlier, gap, is_strict } in
            constraints.iter().chain(constraints.iter().rev())
        {
            let least = times[earlier] + gap + if is_strict { margin } else { 0 };
            has_moved |= times[later] < least;
            times[later] = times[later].max(least);
        }
        if times[0] > 0 {
            return None;
        }
        if !has_moved {
            return Some(times);
        }
    }
    None
}
