//! `harelay run`.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};
use harelay_statecharts::tools::lock;

use super::Status;
use super::arguments::RunOptions;
use super::destination::cannot_print;
use super::printer::{Printer, Reporter};
use super::setup::{Ready, set_up};
use super::terminal::{remark, report};
use super::typed::{self, Typed};
use crate::driver::Failure;
use crate::engine::Simulation;
use crate::rt::{End, Executor, Stopper, Wake};
use crate::run::{self, Inputs, states};
use crate::script::Script;
use crate::script::command::{Command, Line};
use crate::script::parse::{self, Dialect};
use crate::script::player::{Halt, Player};
use crate::script::verify::Verifier;
use crate::{Diagnostic, LoadError, Source, Time, code};

/// Once a chart has ended, how long piped input has to bring its last expectations.
const LAST_WORDS: Duration = Duration::from_millis(200);
/// For how long lines that keep coming may count as having come at once.
const BURST: Duration = Duration::from_millis(20);
/// How long the reading thread may need to hand over a line that it has already.
const LINE_GAP: Duration = Duration::from_micros(200);
/// How long a run may take to end after a signal.
const PATIENCE: Duration = Duration::from_secs(10);
/// How many events the invitation names.
const MOST_EXAMPLES: usize = 12;

/// The command at work.
struct Operator<'a> {
    options: &'a RunOptions,
    player: Player<Reporter>,
    printer: Arc<Mutex<Printer>>,
    /// The worst that has happened without ending the run.
    status: Status,
}

/// Standard input, as a source of commands.
struct Console<'a> {
    lines: &'a Receiver<Typed>,
    verifier: Verifier,
    /// A person at a terminal can mend a slip, so there one neither ends nor fails the run.
    is_terminal: bool,
}

/// Whether standard input may bring more.
#[derive(PartialEq, Eq)]
enum Stream {
    Open,
    Ended,
}

/// What a run with no more commands does when nothing is scheduled.
#[derive(PartialEq, Eq)]
enum WhenIdle {
    End,
    WaitForUntil,
}

pub(super) fn run(options: &RunOptions) -> Result<Status, LoadError> {
    let (sender, lines) = bounded(64);
    let Ready { player, printer, script } = set_up(options, sender.clone())?;
    stop_on_signal(player.driver.executor().stopper());
    let mut operator = Operator { options, player, printer, status: Status::Success };
    let outcome = match &script {
        Some(script) => operator.follow_script(script),
        None => operator.follow_input(sender, &lines),
    };
    Ok(operator.finish(outcome))
}

/// Has a signal end the run cleanly, between two instants. A run that is stuck within an instant, or
/// on a full pipe, is ended by a second signal, or by `PATIENCE` running out.
fn stop_on_signal(stopper: Stopper) {
    let handler = ctrlc::set_handler(move || {
        let delay = if stopper.is_stopped() { Duration::ZERO } else { PATIENCE };
        stopper.stop();
        std::thread::spawn(move || {
            std::thread::sleep(delay);
            std::process::exit(130);
        });
    });
    if let Err(error) = handler {
        report(
            &code::UNFIT_OPTION.warning(format!("Ctrl-C will not end the run cleanly: {error}")),
        );
    }
}

impl Operator<'_> {
    fn follow_script(&mut self, Script { source, lines, .. }: &Script) -> Result<(), Halt> {
        for (number, line) in lines.iter().enumerate() {
            let played = self.player.play(line, source);
            self.report_warnings();
            if let Err(Halt::End(_)) = played {
                warn_of_unchecked(&lines[number + 1..], source);
            }
            played?;
        }
        self.player.start()?;
        self.player.end_script()?;
        if self.options.until.is_some() { self.run_on(WhenIdle::WaitForUntil) } else { Ok(()) }
    }

    fn follow_input(&mut self, sender: Sender<Typed>, lines: &Receiver<Typed>) -> Result<(), Halt> {
        let is_terminal = io::stdin().is_terminal();
        if is_terminal {
            if !self.can_be_typed_to() {
                return self.run_on(WhenIdle::End);
            }
            remark(self.invitation());
        }
        let console = Console { lines, verifier: Verifier::new(self.player.run()), is_terminal };
        typed::start(sender, self.options.loading.limits().file_size);
        // What is piped in from the start takes effect at the start.
        let patience = if is_terminal { Duration::ZERO } else { BURST };
        let mut next = lines.recv_timeout(patience).ok();
        while !self.player.has_started()
            && let Some(Typed::Text(text)) = &next
        {
            self.obey(&console, text)?;
            next = lines.recv_timeout(patience).ok();
        }
        self.player.start()?;
        loop {
            if self.obey_burst(&console, next.take())? == Stream::Ended {
                return self.run_on(WhenIdle::End);
            }
            self.player.take_posted()?;
            lock(&self.printer).flush();
            let wake = self.player.wait(Some(lines), Time::INFINITY)?;
            let held = self.player.check_invariants();
            self.bear(&console, held)?;
            match wake {
                Wake::Input(typed) => next = Some(typed),
                Wake::End(End::Finished) if !is_terminal => return self.obey_last_words(&console),
                Wake::End(end) => return Err(Halt::End(end)),
                _ => {}
            }
        }
    }

    /// Whether there is anything to type, and time to type it in.
    fn can_be_typed_to(&self) -> bool {
        let is_closed =
            matches!(Inputs::of(self.player.run()), Inputs::Only(names) if names.is_empty());
        let is_instant = self.options.is_virtual && self.options.until.is_some();
        !is_closed && !is_instant
    }

    fn invitation(&self) -> String {
        let inputs = self.player.run().inputs();
        let examples = match inputs.len() {
            0 => String::new(),
            1..=MOST_EXAMPLES => format!(" ({})", inputs.join(", ")),
            _ => format!(" ({}, …)", inputs[..MOST_EXAMPLES].join(", ")),
        };
        let time = if self.options.is_virtual {
            " Time passes on `wait 1s`, or after Ctrl-D."
        } else {
            ""
        };
        format!("Type an event{examples} and press Enter.{time} Ctrl-C ends the run.")
    }

    /// Obeys `next` and the lines that are there already, as in a script, with no time between them.
    /// A flood of lines holds the clock up only briefly.
    fn obey_burst(
        &mut self,
        console: &Console<'_>,
        mut next: Option<Typed>,
    ) -> Result<Stream, Halt> {
        let mut since = Instant::now();
        while let Some(typed) = next {
            let before = self.player.run().now();
            match typed {
                Typed::Text(text) => self.obey(console, &text)?,
                Typed::Unreadable(error) => return Err(Halt::Refused(error)),
                Typed::Nudge => break,
                Typed::End => return Ok(Stream::Ended),
            }
            if self.player.run().now() > before {
                since = Instant::now();
            }
            if since.elapsed() >= BURST {
                break;
            }
            next = console.lines.recv_timeout(LINE_GAP).ok();
        }
        Ok(Stream::Open)
    }

    /// Obeys the lines that a pipe brings just after the chart has ended.
    fn obey_last_words(&mut self, console: &Console<'_>) -> Result<(), Halt> {
        let deadline = Instant::now() + LAST_WORDS;
        while let Ok(typed) = console.lines.recv_deadline(deadline)
            && Instant::now() < deadline
        {
            match typed {
                Typed::Text(text) => self.obey(console, &text)?,
                Typed::Unreadable(error) => return Err(Halt::Refused(error)),
                Typed::Nudge | Typed::End => break,
            }
        }
        Ok(())
    }

    fn obey(&mut self, console: &Console<'_>, source: &Source) -> Result<(), Halt> {
        for line in parse::lines(source, Dialect::Typed) {
            let played = line.map_err(Halt::Refused).and_then(|line| {
                let warning = console.verifier.verify(self.player.run(), &line, source);
                if let Some(warning) = warning.map_err(Halt::Refused)? {
                    self.player.warnings.push(warning);
                }
                self.player.play(&line, source)
            });
            self.report_warnings();
            self.bear(console, played)?;
        }
        Ok(())
    }

    /// Reports a halt that the run can go on after, and passes any other on.
    fn bear(&mut self, console: &Console<'_>, outcome: Result<(), Halt>) -> Result<(), Halt> {
        match outcome {
            Err(Halt::Refused(error) | Halt::Unmet(error)) if console.is_terminal => report(&error),
            Err(Halt::Refused(error)) => {
                lock(&self.printer).flush();
                report(&error);
                self.status = Status::BadInput;
            }
            other => other?,
        }
        Ok(())
    }

    fn report_warnings(&mut self) {
        for warning in self.player.warnings.drain(..) {
            lock(&self.printer).flush();
            report(&warning);
        }
    }

    /// Runs with no more commands. A chart that listens to HTTP is never idle.
    fn run_on(&mut self, when_idle: WhenIdle) -> Result<(), Halt> {
        self.player.close();
        loop {
            if self.player.run().is_at_rest() {
                lock(&self.printer).flush();
                if when_idle == WhenIdle::End && self.player.posted.is_none() {
                    return Err(Halt::End(End::Idle));
                }
            }
            if let Some(end) = self.player.wait_alone(Time::INFINITY)? {
                return Err(Halt::End(end));
            }
        }
    }

    fn finish(mut self, mut outcome: Result<(), Halt>) -> Status {
        // An interrupted run has lasted until now, not just until its last timer.
        if let Err(Halt::End(End::Stopped)) = outcome
            && let Err(failure) = self.player.driver.drive(Executor::pause)
        {
            outcome = Err(failure.into());
        }
        let kept = self.keep_files(&outcome);
        let (reason, mut status) = match &outcome {
            Err(Halt::Failed(_)) => ("fault", Status::Failure),
            Err(Halt::Unmet(_)) => ("script", Status::Failure),
            Err(Halt::Refused(_)) => ("script", Status::BadInput),
            Err(Halt::End(End::Until)) => ("until", Status::Success),
            Err(Halt::End(End::Stopped)) => ("interrupted", Status::Success),
            Err(Halt::End(_)) => ("idle", Status::Success),
            Ok(()) => ("script", Status::Success),
        };
        let printed = self.print_end(reason);
        if let Err(error) = outcome.or_else(Halt::into_result) {
            report(&error);
        }
        for written in [printed, kept] {
            if let Err(error) = written {
                report(&error);
                status = status.max(Status::Failure);
            }
        }
        status.max(self.status)
    }

    /// Prints a system's results, and the record of the end. Fails if any output has been lost.
    fn print_end(&self, reason: &str) -> Result<(), Diagnostic> {
        let (run, mut printer) = (self.player.run(), lock(&self.printer));
        if let Some(system) = run.system() {
            for (path, result) in system.results() {
                printer.value(run.now(), "result", path, &result);
            }
        }
        let reason = if run.is_finished() { "final" } else { reason };
        printer.end(run.now(), reason, &states::active(run));
        match printer.failure() {
            Some(error) => Err(cannot_print(error)),
            None => Ok(()),
        }
    }

    /// Completes the recording and the traces, and writes the snapshot. Each is tried.
    fn keep_files(&mut self, outcome: &Result<(), Halt>) -> Result<(), Diagnostic> {
        let recorded = self.player.driver.finish_recording();
        let saved = self.save(outcome);
        self.player.driver.run_mut().finish_trace()?;
        saved?;
        Ok(recorded?)
    }

    fn save(&mut self, outcome: &Result<(), Halt>) -> Result<(), Diagnostic> {
        let Some(path) = &self.options.save else { return Ok(()) };
        if let Err(Halt::Failed(Failure::Fault(_))) = outcome {
            let reason = "no snapshot was written, since the chart has failed";
            return Err(code::UNUSABLE_SNAPSHOT.error(reason));
        }
        let snapshot = run::instance_mut(self.player.driver.run_mut()).snapshot();
        snapshot.and_then(|snapshot| snapshot.save(path)).map_err(|error| {
            code::UNUSABLE_SNAPSHOT.error(format!("no snapshot was written: {error}"))
        })
    }
}

/// Warns if there is an expectation among the lines that a run has not reached.
fn warn_of_unchecked(rest: &[Line], source: &Source) {
    if let Some(line) = rest.iter().find(|line| matches!(line.command, Command::Expect(_))) {
        let warning = code::UNCHECKED_EXPECTATION
            .warning("the run ended before this expectation and any after it");
        report(&warning.at(source, line.range.clone()));
    }
}
