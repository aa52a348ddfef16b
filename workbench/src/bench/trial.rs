//! A run, with what is noted of it.

use std::sync::{Arc, Mutex};

use harelay::engine::Simulation;
use harelay::script::Stepper;
use harelay::{Diagnostic, Event, LoadError, Time};

use super::journal::{Breakpoints, Depth, Journal};
use super::notice::Halt;
use crate::sync::lock;

pub(super) struct Trial {
    pub(super) stepper: Stepper,
    pub(super) journal: Arc<Mutex<Journal>>,
    /// Which of the last step's messages is in focus, among those of the chart that is shown.
    pub(super) message: usize,
    /// How much the charts have been told to report.
    depth: Depth,
}

impl Trial {
    pub(super) fn new(stepper: Stepper) -> Self {
        let mut trial = Self { stepper, journal: Arc::default(), message: 0, depth: Depth::Log };
        trial.listen();
        trial
    }

    pub(super) fn now(&self) -> Time {
        self.stepper.run().now()
    }

    /// A new run of the model, with the same inputs.
    pub(super) fn copy(&self) -> Result<Stepper, LoadError> {
        self.stepper.replay(self.stepper.run().restart()?)
    }

    /// Goes back to the start, and keeps the inputs and the log.
    pub(super) fn rewind(&mut self) -> Result<(), LoadError> {
        self.stepper = self.copy()?;
        self.depth = Depth::Log;
        lock(&self.journal).rewind();
        self.listen();
        Ok(())
    }

    pub(super) fn set_breakpoints(&mut self, breakpoints: Breakpoints) {
        lock(&self.journal).breakpoints = breakpoints;
    }

    /// Makes an event the next input, and forgets what was still to come.
    pub(super) fn send(&mut self, event: Event) -> Result<(), Diagnostic> {
        self.stepper.send(event)?;
        lock(&self.journal).forget_after(self.stepper.steps());
        Ok(())
    }

    /// Makes the other answer of a guard the next input, and forgets what was still to come.
    pub(super) fn switch(&mut self, guard: &str) -> Result<(), Diagnostic> {
        let is_on = self.stepper.guards().contains(&(guard.to_owned(), true));
        self.stepper.set_guard(guard, !is_on)?;
        lock(&self.journal).forget_after(self.stepper.steps());
        Ok(())
    }

    /// A new run of the model with no inputs, whose guards answer from the start as they do now.
    pub(super) fn restart(&self) -> Result<Stepper, LoadError> {
        let mut stepper = Stepper::new(self.stepper.run().restart()?);
        for (guard, is_on) in self.stepper.guards() {
            if is_on {
                stepper.set_guard(&guard, true)?;
            }
        }
        Ok(stepper)
    }

    pub(super) fn wait(&mut self, until: Time) -> Result<(), Halt> {
        self.stepper.wait(until).map_err(Halt::Fault)
    }

    /// Makes the next step, and notes it to that depth.
    pub(super) fn step(&mut self, depth: Depth) -> Result<(), Halt> {
        if depth != self.depth {
            self.depth = depth;
            let run = self.stepper.run_mut();
            run.visit_charts(|_, chart| chart.report_protocol(depth == Depth::Protocol));
        }
        let time = self.stepper.next_time().unwrap_or(self.now());
        let mut input = if self.stepper.is_input_next() { self.stepper.next_input() } else { None };
        if self.stepper.horizon().is_some() {
            // In a recording these lines only repeat what the log says anyway.
            input.take_if(|line| line.starts_with("expect ") || line.starts_with("at "));
        }
        lock(&self.journal).begin(self.stepper.steps() + 1, time, input, depth);
        self.message = 0;
        let outcome = self.stepper.step();
        let warnings = self.take_warnings();
        let mut journal = lock(&self.journal);
        for warning in warnings {
            journal.note_trouble(time, || format!("warning: {}", warning.message()));
        }
        match outcome {
            // A chart by itself has reported its outputs among its records.
            Ok(outputs) if self.stepper.run().system().is_some() => {
                for output in outputs {
                    journal.note(time, || format!("output {}", output.message));
                }
            }
            Ok(_) => {}
            Err(error) => {
                journal.note_trouble(time, || error.message().to_owned());
                return Err(Halt::Fault(error));
            }
        }
        match journal.hit.take() {
            Some(name) => Err(Halt::Breakpoint(name)),
            None => Ok(()),
        }
    }

    /// Whether the last step has a message of that chart after the one in focus.
    pub(super) fn has_next_message(&self, chart: &str) -> bool {
        self.message + 1 < lock(&self.journal).messages(chart).count()
    }

    /// What a system's blocks have warned of in the last step, and of the whole run if no step follows.
    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        while let Some(warning) = self.stepper.run_mut().poll_warning() {
            warnings.push(warning);
        }
        if self.stepper.next_time().is_none() && self.stepper.horizon().is_none() {
            warnings.extend(self.stepper.run().final_warnings());
        }
        warnings
    }

    fn listen(&mut self) {
        self.stepper.run_mut().visit_charts(|path, chart| {
            let path: Arc<str> = path.into();
            let journal = Arc::clone(&self.journal);
            chart.listen(move |record| lock(&journal).hear(&path, record));
        });
    }
}
