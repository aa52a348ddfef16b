//! Gives the driver its input from a script's commands, and waits by the executor's clock.

use crossbeam_channel::Receiver;
use harelay_source::at_place_of;
use harelay_statecharts::tools::{self, Violation};

use super::command::{Command, Expectation, Line};
use super::hosts::{Hosts, visit_stand_in};
use super::window::Window;
use crate::driver::{Driver, Failure, Listener};
use crate::engine::Simulation;
use crate::rt::{End, Executor, Wake};
use crate::run::{Run, conditions};
use crate::{Diagnostic, Event, Output, Source, Time, ZeroTime, code};

pub(crate) struct Player<L> {
    pub(crate) driver: Driver<Recent<L>>,
    /// Events from HTTP, which are taken whatever else the player waits for.
    pub(crate) posted: Option<Receiver<Event>>,
    /// What is doubtful in the lines that were played, until someone takes it.
    pub(crate) warnings: Vec<Diagnostic>,
    pub(super) hosts: Hosts,
    /// The model time beyond which nothing runs.
    until: Time,
    /// Each `expect always` that is watched. The message is the line's text.
    invariants: Vec<Diagnostic>,
    has_started: bool,
    /// Whether the run has moved since the stand-ins were last asked for answers that are left over.
    has_moved: bool,
}

/// Keeps outputs for `expect output` to look at, and passes them on.
pub(crate) struct Recent<L> {
    window: Window,
    pub(super) next: L,
}

/// Why a command was not carried out in full.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The run is over, with nothing wrong.
    End(#[cfg_attr(not(feature = "cli"), allow(dead_code))] End),
    /// The run cannot go on.
    Failed(Failure),
    /// An expectation was not met, or an answer did not fit. The run can go on.
    Unmet(Diagnostic),
    /// The command makes no sense at this moment. The run can go on.
    Refused(Diagnostic),
}

/// What a run with no more commands does when nothing is scheduled.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WhenIdle {
    End,
    WaitForUntil,
}

impl<L: Listener> Player<L> {
    /// A player for a run, whose charts get a stand-in for what their host has not bound.
    pub(crate) fn new(mut executor: Executor<Run>, listener: L, until: Time) -> Self {
        let run = executor.simulation_mut();
        run.visit_charts(|_, chart| _ = tools::stand_in_mut(chart));
        let (hosts, window) = (Hosts::of(run), Window::open(run));
        Self {
            driver: Driver::new(executor, Recent { window, next: listener }),
            posted: None,
            warnings: Vec::new(),
            hosts,
            until,
            invariants: Vec::new(),
            has_started: false,
            has_moved: false,
        }
    }

    pub(crate) fn run(&self) -> &Run {
        self.driver.run()
    }

    /// The different outputs since the last command that moved the run began.
    pub(super) fn outputs(&mut self) -> impl Iterator<Item = &Event> {
        self.driver.listener_mut().window.outputs.iter().flatten()
    }

    /// Whether a stand-in answers for names that an application would bind.
    #[cfg(feature = "systems")]
    pub(crate) fn lacks_host(&self) -> bool {
        use harelay_statecharts::tools::Callee::{Action, Guard, Service};

        let is_bound = |(_, chart): (&str, &crate::Instance)| {
            [Guard, Action, Service].iter().any(|kind| !tools::bound_names(chart, *kind).is_empty())
        };
        self.hosts.has_names() && !self.run().charts().any(is_bound)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_started(&self) -> bool {
        self.has_started
    }

    /// Starts the clock, and runs the model until it is stable for the first time, unless that is done.
    pub(crate) fn start(&mut self) -> Result<(), Halt> {
        if std::mem::replace(&mut self.has_started, true) {
            return Ok(());
        }
        self.run_to(self.run().now())
    }

    /// Carries out a line, and waits for as long as it says. The model starts at the first line that
    /// needs it to, so the answers before that hold for its start.
    pub(crate) fn play(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        if self.driver.executor().stopper().is_stopped() {
            return Err(Halt::End(End::Stopped));
        }
        let end = line.command.end(self.run().now());
        let end = end.map_err(|error| Halt::Refused(error.at(source, line.range.clone())))?;
        match line.command {
            Command::Late(_) => self.approach(end)?,
            _ if line.command.is_before_the_start() => {}
            _ => self.start()?,
        }
        self.begin(line, source)?;
        if let Command::Wait(_) | Command::At(_) = line.command {
            self.run_to(end.min(self.until))?;
            if end > self.until && !self.run().is_finished() {
                return Err(Halt::End(End::Until));
            }
        }
        self.check_invariants()?;
        self.check_answers()
    }

    /// Does the part of a line that needs no waiting.
    pub(super) fn begin(&mut self, line: &Line, source: &Source) -> Result<(), Halt> {
        let origin = || {
            let text = &source.text()[line.range.clone()];
            code::UNMET_EXPECTATION.error(text).at(source, line.range.clone())
        };
        let (run, Recent { window, .. }) = self.driver.parts_mut();
        if line.command.opens_a_window() {
            window.clear(run);
        }
        self.has_moved |= line.command.opens_a_window();
        match &line.command {
            Command::Expect(expectation) => self.expect(expectation, origin)?,
            Command::Send(event) => self.driver.send(event.clone())?,
            Command::Answer(answers) => {
                self.hosts.give(run, answers, &origin()).map_err(Halt::Refused)?
            }
            Command::Binds(names) => {
                self.hosts.bind(run, names, &origin()).map_err(Halt::Refused)?
            }
            Command::Reply(_, deeds) => {
                visit_stand_in(run, "", |stand_in| stand_in.reply(deeds.clone(), origin()));
                self.has_moved = true;
                self.driver.drive(|executor| executor.simulation_mut().advance(Time::ZERO))?;
            }
            Command::Late(time) => self.driver.drive(|executor| {
                let run = executor.simulation_mut();
                run.set_zero_time(ZeroTime::Elapsing);
                let jumped = run.advance(*time);
                run.set_zero_time(ZeroTime::Instantaneous);
                jumped
            })?,
            // The header was used when the model was loaded.
            _ => {}
        }
        Ok(())
    }

    /// Fails if an answer was left over when the last command had moved the run.
    pub(super) fn check_answers(&mut self) -> Result<(), Halt> {
        if !std::mem::take(&mut self.has_moved) {
            return Ok(());
        }
        let mut first: Option<Diagnostic> = None;
        self.driver.run_mut().visit_charts(|_, chart| {
            let misfit = tools::stand_in_mut(chart).take_misfit();
            first = first.take().or(misfit);
        });
        let Some(misfit) = first else { return Ok(()) };
        let context = format!("at {}", self.run().now());
        Err(Halt::Unmet(harelay_source::with_context(misfit, &context)))
    }

    /// Fails if an `expect always` has not held. That one is then watched no more.
    pub(crate) fn check_invariants(&mut self) -> Result<(), Halt> {
        if self.invariants.is_empty() {
            return Ok(());
        }
        match conditions::take_violation(self.driver.run_mut()) {
            Some(Violation { number, time, found }) => {
                Err(self.unmet(&self.invariants[number], time, &found))
            }
            None => Ok(()),
        }
    }

    /// Ends a script: no answer may be left over, and nothing is watched any more.
    pub(crate) fn end_script(&mut self) -> Result<(), Halt> {
        self.stop_watching();
        self.has_moved = true;
        self.check_answers()
    }

    /// Tells the listener that the run will be moved no more.
    pub(crate) fn end_run(&mut self) {
        let (run, listener) = self.driver.parts_mut();
        listener.ended(run);
    }

    pub(super) fn stop_watching(&mut self) {
        if !std::mem::take(&mut self.invariants).is_empty() {
            conditions::stop_watching(self.driver.run_mut());
        }
    }

    /// Notes that no more commands will come, so that outputs need not be kept for them.
    #[cfg(feature = "systems")]
    pub(crate) fn close(&mut self) {
        self.driver.listener_mut().window.outputs = None;
    }

    /// Runs with no more commands. A chart that listens to HTTP is never idle.
    #[cfg(feature = "cli")]
    pub(crate) fn run_on(&mut self, when_idle: WhenIdle) -> Result<(), Halt> {
        self.close();
        let measures = self.until != Time::INFINITY && harelay_systems::measures_time(self.run());
        loop {
            if when_idle == WhenIdle::End
                && !measures
                && self.posted.is_none()
                && self.run().is_at_rest()
            {
                return Err(Halt::End(End::Idle));
            }
            if let Some(end) = self.wait_alone(Time::INFINITY)? {
                return Err(Halt::End(end));
            }
        }
    }

    /// Waits for the next deadline, something on `inputs`, or the model time `until`.
    pub(crate) fn wait<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Wake<T>, Failure> {
        let until = until.min(self.until);
        let (run, listener) = self.driver.parts_mut();
        listener.will_wait(run, until);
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
    pub(crate) fn wait_alone(&mut self, until: Time) -> Result<Option<End>, Halt> {
        self.take_posted()?;
        self.check_invariants()?;
        let posted = match &self.posted {
            Some(posted) if !self.can_jump(until) => Some(posted.clone()),
            _ => None,
        };
        let mut end: Option<End> = None;
        match self.wait(posted.as_ref(), until)? {
            Wake::Input(event) => self.driver.send(event)?,
            Wake::End(reason) => end = Some(reason),
            _ => {}
        }
        self.check_invariants()?;
        Ok(end)
    }

    fn expect(
        &mut self,
        expectation: &Expectation,
        origin: impl Fn() -> Diagnostic,
    ) -> Result<(), Halt> {
        let (run, Recent { window, .. }) = self.driver.parts_mut();
        let verdict = expectation.check(run, window, &self.hosts);
        let now = run.now();
        match (expectation, verdict.changed) {
            (Expectation::Always(_), Some(name)) => {
                return Err(self.unmet(&origin(), now, &format!("it has changed `{name}`")));
            }
            (Expectation::Always(condition), None) if verdict.outcome.is_ok() => {
                conditions::watch(run, self.invariants.len(), &condition.text);
                self.invariants.push(origin());
            }
            (_, Some(name)) => {
                let warning = code::ASSIGNING_EXPECTATION
                    .warning(format!("a function in this expectation has changed `{name}`"));
                self.warnings.push(at_place_of(warning, &origin()));
            }
            (_, None) => {}
        }
        verdict.outcome.map_err(|found| self.unmet(&origin(), now, &found))
    }

    /// The failure of the expectation whose text and place `origin` has.
    fn unmet(&self, origin: &Diagnostic, time: Time, found: &str) -> Halt {
        let reason = format!("`{}` failed at {time}: {found}", origin.message());
        let mut error = at_place_of(code::UNMET_EXPECTATION.error(reason), origin);
        let mut stand_ins = self.run().charts().filter_map(|(_, chart)| tools::stand_in(chart));
        if let Some(guard) = stand_ins.find_map(|stand_in| stand_in.unanswered().next()) {
            error = error.with_hint(format!(
                "the guard `{guard}` was asked before a `guard` line gave its answer, so it was false"
            ));
        }
        Halt::Unmet(error)
    }

    /// Waits for as long as nothing is due, before a jump to `time`.
    fn approach(&mut self, time: Time) -> Result<(), Halt> {
        self.has_started = true;
        let due = self.run().next_deadline().unwrap_or(time).min(time);
        if due > self.run().now() {
            self.run_to((due - Time::from_nanos(1)).min(self.until))?;
        }
        if time > self.until { Err(Halt::End(End::Until)) } else { Ok(()) }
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
        if let Some(outputs) = &mut self.window.outputs {
            outputs.insert(output.message.clone());
        }
        self.next.output(output);
    }

    fn settled(&mut self, run: &mut Run) {
        self.next.settled(run);
    }

    fn will_wait(&mut self, run: &Run, until: Time) {
        self.next.will_wait(run, until);
    }

    fn ended(&mut self, run: &Run) {
        self.next.ended(run);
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
