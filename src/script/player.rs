//! Gives the driver its input from a script's commands, and waits by the executor's clock.

use crossbeam_channel::Receiver;
use indexmap::IndexSet;

use super::command::{Command, Line};
use crate::driver::{Driver, Failure, Listener};
use crate::engine::Simulation;
use crate::rt::{End, Executor, Wake};
use crate::run::Run;
use crate::{Diagnostic, Event, Output, Source, Time, code};

pub(crate) struct Player<L> {
    pub(crate) driver: Driver<Recent<L>>,
    /// Events from HTTP, which are taken whatever else the player waits for.
    pub(crate) posted: Option<Receiver<Event>>,
    /// The model time beyond which nothing runs.
    until: Time,
}

/// Keeps outputs for `expect output` to look at, and passes them on.
pub(crate) struct Recent<L> {
    /// The different outputs since the last `send`, `wait` or `at`; `None` if no command is to come.
    outputs: Option<IndexSet<Event>>,
    pub(super) next: L,
}

/// Why a command was not carried out in full.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The run is over, with nothing wrong.
    End(#[cfg_attr(not(feature = "cli"), allow(dead_code))] End),
    /// The run cannot go on.
    Failed(Failure),
    /// An expectation was not met. The run can go on.
    Unmet(Diagnostic),
    /// The command makes no sense at this moment. The run can go on.
    Refused(Diagnostic),
}

impl<L: Listener> Player<L> {
    pub(crate) fn new(executor: Executor<Run>, listener: L, until: Time) -> Self {
        let recent = Recent { outputs: Some(IndexSet::new()), next: listener };
        Self { driver: Driver::new(executor, recent), posted: None, until }
    }

    pub(crate) fn run(&self) -> &Run {
        self.driver.run()
    }

    /// Starts the clock, and runs the model until it is stable for the first time.
    pub(crate) fn start(&mut self) -> Result<(), Halt> {
        self.run_to(self.run().now())
    }

    /// Carries out a line, and waits for as long as it says.
    pub(crate) fn play(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        if self.driver.executor().stopper().is_stopped() {
            return Err(Halt::End(End::Stopped));
        }
        self.begin(line, source)?;
        if let Command::Wait(_) | Command::At(_) = line.command {
            let end = line.command.end(self.run().now());
            let end = end.map_err(|error| Halt::Refused(error.at(source, line.range.clone())))?;
            self.run_to(end.min(self.until))?;
            if end > self.until && !self.run().is_finished() {
                return Err(Halt::End(End::Until));
            }
        }
        Ok(())
    }

    /// Does the part of a line that takes no model time.
    pub(super) fn begin(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        let (run, recent) = self.driver.parts_mut();
        let outputs = recent.outputs.get_or_insert_default();
        match &line.command {
            Command::Expect(expectation) => expectation.check(run, outputs).map_err(|found| {
                let text = &source.text()[line.range.clone()];
                let reason = format!("`{text}` failed at {}: {found}", run.now());
                Halt::Unmet(code::UNMET_EXPECTATION.error(reason).at(source, line.range.clone()))
            })?,
            Command::Send(event) => {
                outputs.clear();
                self.driver.send(event.clone())?;
            }
            Command::Wait(_) | Command::At(_) => outputs.clear(),
            // The header was used when the model was loaded.
            _ => {}
        }
        Ok(())
    }

    /// Notes that no more commands will come, so that outputs need not be kept for them.
    #[cfg(feature = "systems")]
    pub(crate) fn close(&mut self) {
        self.driver.listener_mut().outputs = None;
    }

    /// Waits for the next deadline, something on `inputs`, or the model time `until`.
    pub(crate) fn wait<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Wake<T>, Failure> {
        let until = until.min(self.until);
        self.driver.drive(|executor| executor.wait(inputs, until))
    }

    /// Sends the events that have been posted so far.
    pub(crate) fn take_posted(&mut self) -> Result<(), Failure> {
        if let Some(posted) = &self.posted {
            for event in posted.try_iter().take(posted.len()) {
                self.driver.send(event)?;
            }
        }
        Ok(())
    }

    /// Waits once, with no input but what is posted, and says if that was the end. Virtual time does
    /// not wait for posts, unless there is nothing else to wait for.
    pub(crate) fn wait_alone(&mut self, until: Time) -> Result<Option<End>, Failure> {
        self.take_posted()?;
        let posted = match &self.posted {
            Some(posted) if !self.can_jump(until) => Some(posted.clone()),
            _ => None,
        };
        match self.wait(posted.as_ref(), until)? {
            Wake::Input(event) => self.driver.send(event)?,
            Wake::End(end) => return Ok(Some(end)),
            _ => {}
        }
        Ok(None)
    }

    /// Whether time is virtual, and has somewhere to jump to.
    fn can_jump(&self, until: Time) -> bool {
        self.driver.executor().is_virtual()
            && (until.min(self.until) != Time::INFINITY || self.run().next_deadline().is_some())
    }

    fn run_to(&mut self, time: Time) -> Result<(), Halt> {
        loop {
            match self.wait_alone(time)? {
                Some(End::Stopped) => return Err(Halt::End(End::Stopped)),
                Some(_) => return Ok(()),
                None => {}
            }
        }
    }
}

impl<L: Listener> Listener for Recent<L> {
    fn output(&mut self, output: Output<Event>) {
        if let Some(outputs) = &mut self.outputs {
            outputs.insert(output.message.clone());
        }
        self.next.output(output);
    }

    fn settled(&mut self, run: &Run) {
        self.next.settled(run);
    }
}

impl Halt {
    /// What went wrong, unless the run has simply come to its end.
    pub(crate) fn into_result(self) -> Result<(), Diagnostic> {
        match self {
            Self::End(_) => Ok(()),
            Self::Failed(failure) => Err(failure.into()),
            Self::Unmet(error) | Self::Refused(error) => Err(error),
        }
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}
