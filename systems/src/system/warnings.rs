//! What blocks find doubtful while a system runs.

use std::collections::VecDeque;

use harelay_engine::{Simulation, Time};
use harelay_source::Diagnostic;

use super::System;
use crate::component::{Body, RunningComponent};
use crate::plan::Plan;

/// How many warnings one run gives. Each of many copies of a block may have the same one.
const MOST_WARNINGS: usize = 100;

#[derive(Default)]
pub(super) struct Warnings {
    waiting: VecDeque<Diagnostic>,
    /// How many there have been, with those that have been taken.
    count: usize,
}

impl Warnings {
    /// Takes the warnings of a component that has just made a transition.
    #[inline]
    pub(super) fn collect(&mut self, now: Time, model: &mut RunningComponent, plan: &Plan) {
        let Body::Block(block) = &mut model.body else { return };
        while let Some(warning) = block.poll_warning() {
            if self.count == MOST_WARNINGS {
                return;
            }
            self.count += 1;
            self.waiting.push_back(plan.point_in_run(warning, model.id, now));
        }
    }
}

impl System {
    /// Takes the oldest warning that a block has given during the run, such as of events that pile
    /// up. A run gives 100 at most.
    pub fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.observer_mut().warnings.waiting.pop_front()
    }

    /// The warnings that apply if the run ends now, such as of a state that has never moved. There
    /// are 100 at most.
    pub fn final_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for model in self.simulator.network().models() {
            if let Body::Block(block) = &model.body
                && warnings.len() < MOST_WARNINGS
                && let Some(warning) = block.final_warning(self.now())
            {
                warnings.push(self.plan.point_in_run(warning, model.id, self.now()));
            }
        }
        warnings
    }
}
