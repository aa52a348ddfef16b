//! Carries out a script's commands on a chart, by the executor's clock.

use crossbeam_channel::Receiver;
use harelay::rt::{End, Executor, Wake};
use harelay::{Diagnostic, Event, Fault, Instance, Simulation, Source, Time};
use indexmap::IndexSet;

use super::{Command, Line};

pub(crate) struct Player {
    executor: Executor<Instance>,
    /// The model time beyond which nothing runs.
    until: Time,
    /// The different outputs since the last `send`, `wait` or `at`, while a command may follow.
    outputs: Option<IndexSet<Event>>,
}

/// Why a command was not carried out in full.
#[derive(Debug)]
pub(crate) enum Halt {
    End(End),
    Fault(Fault),
    /// An expectation was not met.
    Unmet(Diagnostic),
    /// The command makes no sense at this moment.
    Refused(Diagnostic),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Player {
    pub(crate) fn new(executor: Executor<Instance>, until: Time) -> Self {
        Self { executor, until, outputs: Some(IndexSet::new()) }
    }

    pub(crate) fn instance(&self) -> &Instance {
        self.executor.simulation()
    }

    /// Starts the clock, and runs the chart until it is stable for the first time.
    pub(crate) fn start(&mut self) -> Result<(), Halt> {
        self.run_to(self.instance().now())
    }

    pub(crate) fn play(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        let here = |diagnostic: Diagnostic| diagnostic.at(source, line.range.clone());
        if self.executor.stopper().is_stopped() {
            return Err(Halt::End(End::Stopped));
        }
        let now = self.instance().now();
        let outputs = self.outputs.get_or_insert_default();
        match &line.command {
            Command::Model(_) => Ok(()),
            Command::Expect(expectation) => {
                expectation.check(self.executor.simulation_mut(), outputs).map_err(|found| {
                    let text = &source.text()[line.range.clone()];
                    Halt::Unmet(here(Diagnostic::error(format!(
                        "`{text}` failed at {now}: {found}"
                    ))))
                })
            }
            Command::Send(event) => {
                outputs.clear();
                let sent = self.executor.simulation_mut().send(event.clone());
                self.take_outputs();
                Ok(sent?)
            }
            Command::Wait(_) | Command::At(_) => {
                outputs.clear();
                let end = line.command.end(now).map_err(|error| Halt::Refused(here(error)))?;
                self.run_to(end.min(self.until))?;
                let is_cut_short = end > self.until && !self.instance().is_finished();
                if is_cut_short { Err(Halt::End(End::Until)) } else { Ok(()) }
            }
        }
    }

    /// One turn of the executor.
    pub(crate) fn wait<T>(&mut self, inputs: Option<&Receiver<T>>) -> Result<Wake<T>, Fault> {
        let wake = self.executor.wait(inputs, self.until);
        self.take_outputs();
        wake
    }

    /// Notes that no more commands will come, so that outputs need not be kept for them.
    pub(crate) fn close(&mut self) {
        self.outputs = None;
    }

    fn run_to(&mut self, time: Time) -> Result<(), Halt> {
        loop {
            let wake = self.executor.wait::<()>(None, time);
            self.take_outputs();
            match wake? {
                Wake::End(End::Stopped) => return Err(Halt::End(End::Stopped)),
                Wake::End(_) => return Ok(()),
                _ => {}
            }
        }
    }

    fn take_outputs(&mut self) {
        while let Some(output) = self.executor.simulation_mut().poll_output() {
            if let Some(outputs) = &mut self.outputs {
                outputs.insert(output.message);
            }
        }
    }
}
