//! One run, with what is noted of it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use harelay::engine::Simulation;
use harelay::script::Stepper;
use harelay::{Diagnostic, Event, LoadError, PartId, Time};

use super::journal::Journal;
use crate::worker::lock;

/// Why a run has stopped, in words: as it should, or for a fault.
pub(super) type Halt = Result<String, String>;

/// For each state or transition, the paths of the charts in which it has a breakpoint, and its name.
pub(super) type Breakpoints = HashMap<PartId, (Vec<String>, String)>;

pub(super) struct Session {
    pub(super) stepper: Stepper,
    pub(super) journal: Arc<Mutex<Journal>>,
    /// Which of the last step's messages in the chart that is shown is in focus.
    pub(super) message: usize,
    hears_protocol: bool,
}

impl Session {
    pub(super) fn new(stepper: Stepper) -> Self {
        let mut session =
            Self { stepper, journal: Arc::default(), message: 0, hears_protocol: false };
        session.listen();
        session
    }

    pub(super) fn now(&self) -> Time {
        self.stepper.run().now()
    }

    /// The same inputs for a new run of the model.
    pub(super) fn copy(&self) -> Result<Stepper, LoadError> {
        self.stepper.replay(self.stepper.run().restart()?)
    }

    pub(super) fn rewind(&mut self) -> Result<(), LoadError> {
        (self.stepper, self.hears_protocol) = (self.copy()?, false);
        lock(&self.journal).rewind();
        self.listen();
        Ok(())
    }

    pub(super) fn set_breakpoints(&mut self, breakpoints: Breakpoints) {
        lock(&self.journal).breakpoints = breakpoints;
    }

    /// What was still to come is forgotten.
    pub(super) fn send(&mut self, event: Event) -> Result<(), String> {
        self.stepper.send(event).map_err(|refusal| refusal.to_string())?;
        lock(&self.journal).forget_after(self.stepper.steps());
        Ok(())
    }

    pub(super) fn wait(&mut self, until: Time) -> Result<(), Halt> {
        self.stepper.wait(until).map_err(|fault| Err(fault.to_string()))
    }

    /// The network's messages are many, so they are noted only for a step that will be looked at.
    pub(super) fn step(&mut self, with_protocol: bool) -> Result<(), Halt> {
        if std::mem::replace(&mut self.hears_protocol, with_protocol) != with_protocol {
            self.stepper.run_mut().visit_charts(|_, chart| chart.report_protocol(with_protocol));
        }
        let time = self.stepper.next_time().unwrap_or(self.now());
        let input = self.stepper.is_input_next().then(|| self.stepper.next_input()).flatten();
        lock(&self.journal).begin(self.stepper.steps() + 1, time, input, with_protocol);
        self.message = 0;
        let outcome: Result<_, Diagnostic> = self.stepper.step();
        let mut journal = lock(&self.journal);
        match outcome {
            // A chart has reported its own.
            Ok(outputs) if self.stepper.run().system().is_some() => {
                outputs.iter().for_each(|output| {
                    journal.note(time, false, || format!("output {}", output.message))
                });
            }
            Ok(_) => {}
            Err(error) => {
                journal.note(time, true, || error.message().to_owned());
                return Err(Err(error.to_string()));
            }
        }
        journal
            .hit
            .take()
            .map_or(Ok(()), |name| Err(Ok(format!("Stopped at the breakpoint on {name}."))))
    }

    /// It says whether there was a message to go to, or else a further step is needed.
    pub(super) fn follow_message(&mut self, chart: &str, is_forward: bool) -> bool {
        let is_there =
            !is_forward || self.message + 1 < lock(&self.journal).messages(chart).count();
        self.message = if is_forward {
            self.message + usize::from(is_there)
        } else {
            self.message.saturating_sub(1)
        };
        is_there
    }

    fn listen(&mut self) {
        self.stepper.run_mut().visit_charts(|path, chart| {
            let (path, journal): (Arc<str>, _) = (path.into(), Arc::clone(&self.journal));
            chart.listen(move |record| lock(&journal).hear(&path, record));
        });
    }
}
