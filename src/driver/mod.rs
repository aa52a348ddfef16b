//! The one core that runs a model.
//!
//! A [`Driver`] takes an input, records it, drains the outputs and tells its [`Listener`]. Its users
//! differ only in where input comes from, and in how they wait:
//!
//! | User | Input | Waiting |
//! |---|---|---|
//! | `Runner::run` | handles | the thread sleeps |
//! | `Runner::run_async` | handles | tokio's timer |
//! | `Script::run` | the script's lines | none: time is virtual |
//! | `harelay run` | a script, standard input, HTTP | the thread sleeps, or none |
//! | `Stepper`, and so the workbench | its cues | left to its caller |

mod recorder;

use std::io;

pub(crate) use self::recorder::Recorder;
#[cfg(feature = "systems")]
pub(crate) use self::recorder::progress_in;
pub(crate) use self::recorder::{header, pattern, word, written};
use crate::engine::Simulation;
use crate::rt::Executor;
use crate::run::Run;
use crate::{Diagnostic, Event, Fault, Output, Time, code};

/// A run with its clock, its recording and its listener. Whatever moves the run goes through
/// [`send`](Self::send) or [`drive`](Self::drive), so no output is missed by either.
pub(crate) struct Driver<L> {
    executor: Executor<Run>,
    recorder: Option<Recorder>,
    listener: L,
}

/// A listener is told what comes out of a run.
pub(crate) trait Listener {
    fn output(&mut self, output: Output<Event>);

    /// The run has been moved, and all its outputs have been told.
    fn settled(&mut self, _run: &mut Run) {}

    /// The run is about to wait for its next deadline, or at most for the model time `until`.
    fn will_wait(&mut self, _run: &Run, _until: Time) {}

    /// The run will be moved no more.
    fn ended(&mut self, _run: &Run) {}
}

/// Why a run cannot go on.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The model has failed, and its state is no longer to be trusted.
    Fault(Fault),
    /// The recording could not be written.
    Recording(io::Error),
    /// The trace could not be written.
    Trace(Diagnostic),
}

impl<L: Listener> Driver<L> {
    pub(crate) fn new(executor: Executor<Run>, listener: L) -> Self {
        Self { executor, recorder: None, listener }
    }

    pub(crate) fn executor(&self) -> &Executor<Run> {
        &self.executor
    }

    pub(crate) fn run(&self) -> &Run {
        self.executor.simulation()
    }

    /// The run, to listen to it or to ask it. Events and time given through this are not recorded.
    pub(crate) fn run_mut(&mut self) -> &mut Run {
        self.executor.simulation_mut()
    }

    pub(crate) fn into_run(self) -> Run {
        self.executor.into_simulation()
    }

    pub(crate) fn listener_mut(&mut self) -> &mut L {
        &mut self.listener
    }

    /// The run and the listener at once, to hold the one against what the other has heard.
    pub(crate) fn parts_mut(&mut self) -> (&mut Run, &mut L) {
        (self.executor.simulation_mut(), &mut self.listener)
    }

    /// Records all that happens from now on, in place of any earlier recording.
    pub(crate) fn record(&mut self, recorder: Recorder) {
        self.recorder = Some(recorder);
    }

    /// Records an event, and gives it to the run at its present time.
    pub(crate) fn send(&mut self, event: Event) -> Result<(), Failure> {
        if self.recorder.is_some() && self.run().next_deadline() == Some(self.run().now()) {
            // The run would do this first by itself, and the recording must tell the two apart.
            self.drive(|executor| executor.simulation_mut().advance(Time::ZERO))?;
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.input(self.executor.simulation().now(), &event).map_err(Failure::Recording)?;
        }
        self.drive(|executor| executor.simulation_mut().send(event))
    }

    /// Lets `motion` move the run, as by waiting for a deadline, and then reports what came of it.
    ///
    /// The listener gets the outputs even of a motion that fails. The recording does not get its
    /// states, which may be those of half a microstep.
    pub(crate) fn drive<T>(
        &mut self,
        motion: impl FnOnce(&mut Executor<Run>) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        let moved = motion(&mut self.executor);
        self.drain();
        let flushed = self.flush_trace();
        if moved.is_err()
            && let Some(recorder) = &mut self.recorder
        {
            // The fault matters more. A file that cannot be written fails again as it is completed.
            let _ = recorder.catch_up(self.executor.simulation_mut());
        }
        let outcome = moved.map_err(Failure::Fault)?;
        flushed.map_err(Failure::Trace)?;
        if let Some(recorder) = &mut self.recorder {
            let is_live = !self.executor.is_virtual();
            recorder
                .check_point(self.executor.simulation_mut(), is_live)
                .map_err(Failure::Recording)?;
        }
        Ok(outcome)
    }

    /// Completes the recording, if there is one.
    pub(crate) fn finish_recording(&mut self) -> Result<(), Failure> {
        match self.recorder.take() {
            Some(recorder) => recorder.finish(self.run_mut()).map_err(Failure::Recording),
            None => Ok(()),
        }
    }

    fn drain(&mut self) {
        let run = self.executor.simulation_mut();
        while let Some(output) = run.poll_output() {
            if let Some(recorder) = &mut self.recorder {
                recorder.output(&output);
            }
            self.listener.output(output);
        }
        self.listener.settled(run);
    }

    /// A run that follows the wall clock may be watched through its files, so those keep up.
    fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        if self.executor.is_virtual() { Ok(()) } else { self.run_mut().flush_trace() }
    }
}

/// Discards the outputs.
impl Listener for () {
    fn output(&mut self, _: Output<Event>) {}
}

/// Collects the outputs.
impl Listener for Vec<Output<Event>> {
    fn output(&mut self, output: Output<Event>) {
        self.push(output);
    }
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Fault(fault) => fault.diagnostic().clone(),
            Failure::Recording(error) => {
                code::UNWRITABLE_FILE.error(format!("cannot write the recording: {error}"))
            }
            Failure::Trace(error) => error,
        }
    }
}
