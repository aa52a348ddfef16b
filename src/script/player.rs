//! Carries out a script's commands on a chart or a system, by the executor's clock.

use crossbeam_channel::Receiver;
use indexmap::IndexSet;

use super::{Command, Line, Recorder, Subject};
use crate::rt::{End, Executor, Wake};
use crate::{Diagnostic, Event, Fault, Output, Source, Time};

/// It is told of each turn, with the outputs of that.
type Onlooker<S> = Box<dyn FnMut(&mut S, &[Output<Event>]) -> Result<(), Diagnostic>>;

pub(crate) struct Player<S> {
    pub(crate) executor: Executor<S>,
    pub(crate) onlooker: Option<Onlooker<S>>,
    pub(crate) recorder: Option<Recorder>,
    /// Events from HTTP, which are taken whatever else it waits for.
    pub(crate) network: Option<Receiver<Event>>,
    /// The model time beyond which nothing runs.
    until: Time,
    /// The different outputs since the last `send`, `wait` or `at`, while a command may follow.
    outputs: Option<IndexSet<Event>>,
}

/// Why a command was not carried out in full.
#[derive(Debug)]
pub(crate) enum Halt {
    End(#[cfg_attr(not(feature = "cli"), allow(dead_code))] End),
    Fault(Fault),
    /// An expectation was not met.
    Unmet(Diagnostic),
    /// The command makes no sense at this moment.
    Refused(Diagnostic),
    /// The recording or a trace could not be written.
    Unrecorded(Diagnostic),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<std::io::Error> for Halt {
    fn from(error: std::io::Error) -> Self {
        Self::Unrecorded(super::record::unrecorded(error))
    }
}

impl<S: Subject> Player<S> {
    pub(crate) fn new(executor: Executor<S>, until: Time) -> Self {
        Self {
            executor,
            onlooker: None,
            recorder: None,
            network: None,
            until,
            outputs: Some(IndexSet::new()),
        }
    }

    pub(crate) fn subject(&self) -> &S {
        self.executor.simulation()
    }

    /// Starts the clock, and runs the chart until it is stable for the first time.
    pub(crate) fn start(&mut self) -> Result<(), Halt> {
        self.run_to(self.subject().now())
    }

    pub(crate) fn play(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        let here = |diagnostic: Diagnostic| diagnostic.at(source, line.range.clone());
        if self.executor.stopper().is_stopped() {
            return Err(Halt::End(End::Stopped));
        }
        let now = self.subject().now();
        let outputs = self.outputs.get_or_insert_default();
        match &line.command {
            Command::Model(_)
            | Command::Chart(_)
            | Command::Set(..)
            | Command::Parameter(..)
            | Command::Restore(_) => Ok(()),
            Command::Expect(expectation) => expectation
                .check_line(self.executor.simulation_mut(), outputs, (line, source))
                .map_err(Halt::Unmet),
            Command::Send(event) => {
                outputs.clear();
                self.send(event.clone())
            }
            Command::Wait(_) | Command::At(_) => {
                outputs.clear();
                let end = line.command.end(now).map_err(|error| Halt::Refused(here(error)))?;
                self.run_to(end.min(self.until))?;
                let is_cut_short = end > self.until && !self.subject().is_finished();
                if is_cut_short { Err(Halt::End(End::Until)) } else { Ok(()) }
            }
        }
    }

    /// One turn of the executor.
    pub(crate) fn wait<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Wake<T>, Halt> {
        let wake = self.executor.wait(inputs, until.min(self.until));
        self.take_outputs(wake)
    }

    /// Sends the events that have come from the network so far.
    pub(crate) fn take_from_network(&mut self) -> Result<(), Halt> {
        let Some(network) = self.network.clone() else { return Ok(()) };
        network.try_iter().take(network.len()).try_for_each(|event| self.send(event))
    }

    /// One turn with no input but the network's. Virtual time does not wait for that, unless there is
    /// nothing else to wait for.
    pub(crate) fn wait_alone(&mut self, until: Time) -> Result<Option<End>, Halt> {
        self.take_from_network()?;
        let can_jump = self.executor.is_virtual()
            && (until.min(self.until) != Time::INFINITY
                || self.subject().next_deadline().is_some());
        let network = self.network.clone().filter(|_| !can_jump);
        match self.wait(network.as_ref(), until)? {
            Wake::Input(event) => self.send(event).map(|()| None),
            Wake::End(end) => Ok(Some(end)),
            _ => Ok(None),
        }
    }

    /// Brings the chart to the present, unless it is behind, and stops the clock.
    #[cfg(feature = "cli")]
    pub(crate) fn stop(&mut self) -> Result<(), Halt> {
        let paused = self.executor.pause();
        self.take_outputs(paused)
    }

    /// Notes that no more commands will come, so that outputs need not be kept for them.
    #[cfg(feature = "cli")]
    pub(crate) fn close(&mut self) {
        self.outputs = None;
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

    fn send(&mut self, event: Event) -> Result<(), Halt> {
        let subject = self.executor.simulation_mut();
        self.recorder.iter_mut().try_for_each(|recorder| recorder.input(subject, &event))?;
        let sent = subject.send(event);
        self.take_outputs(sent)
    }

    /// Takes the outputs of a step, even of one that has failed.
    fn take_outputs<T>(&mut self, step: Result<T, Fault>) -> Result<T, Halt> {
        let subject = self.executor.simulation_mut();
        let taken: Vec<Output<Event>> = std::iter::from_fn(|| subject.poll_output()).collect();
        for Output { message, .. } in &taken {
            self.recorder.iter_mut().for_each(|recorder| recorder.output(message));
            self.outputs.iter_mut().for_each(|outputs| _ = outputs.insert(message.clone()));
        }
        let seen = self.onlooker.as_mut().map_or(Ok(()), |onlooker| onlooker(subject, &taken));
        let result = step?;
        seen.map_err(Halt::Unrecorded)?;
        self.recorder.iter_mut().try_for_each(|recorder| recorder.check_point(subject))?;
        Ok(result)
    }
}
