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
use crate::rt::{End, Executor, Wake};
use crate::run::{self, Inputs, states};
use crate::script::Script;
use crate::script::parse::{self, Dialect};
use crate::script::player::{Halt, Player, WhenIdle};
use crate::script::verify::Verifier;
use crate::{Diagnostic, LoadError, Source, Time, code};

/// How long piped input has to bring lines that matter to what is over: the last expectations of a
/// chart that has ended, or an instant that is close to the last one printed.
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

pub(super) fn run(options: &mut RunOptions) -> Result<Status, LoadError> {
    let (sender, lines) = bounded(64);
    let Ready { player, printer, script } = set_up(options, sender.clone())?;
    let stopper = player.driver.executor().stopper();
    stop_on_signal(move || stopper.stop());
    let mut operator = Operator { options, player, printer, status: Status::Success };
    let outcome = match &script {
        Some(script) => operator.follow_script(script),
        None => operator.follow_input(sender, &lines),
    };
    Ok(operator.finish(outcome))
}

/// Has a signal end the run cleanly, between two instants. A run that is stuck within an instant, or
/// on a full pipe, is ended by a second signal, or by `PATIENCE` running out.
pub(super) fn stop_on_signal(stop: impl Fn() + Send + 'static) {
    let mut patience = PATIENCE;
    let handler = ctrlc::set_handler(move || {
        let delay = std::mem::take(&mut patience);
        stop();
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
    fn follow_script(&mut self, script: &Script) -> Result<(), Halt> {
        script.play_through(&mut self.player, &mut |warning| lock(&self.printer).warn(warning))?;
        match self.options.until {
            Some(_) => self.player.run_on(WhenIdle::WaitForUntil),
            None => Ok(()),
        }
    }

    fn follow_input(&mut self, sender: Sender<Typed>, lines: &Receiver<Typed>) -> Result<(), Halt> {
        let is_terminal = io::stdin().is_terminal();
        if is_terminal {
            if !self.can_be_typed_to() {
                return self.run_without_input();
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
                return self.run_without_input();
            }
            self.player.take_posted()?;
            let wake = self.wait_for_line(lines)?;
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

    /// Waits for a line or a deadline. A line could come so soon that those which the printer holds back
    /// need more decimals, so they are held for a moment longer.
    fn wait_for_line(&mut self, lines: &Receiver<Typed>) -> Result<Wake<Typed>, Failure> {
        let held_until = lock(&self.printer).held_until();
        match held_until {
            Some(_) if self.options.is_virtual => match lines.recv_timeout(LAST_WORDS) {
                Ok(typed) => return Ok(Wake::Input(typed)),
                Err(_) => lock(&self.printer).release(self.player.run().next_deadline()),
            },
            Some(time) => match self.player.wait(Some(lines), time)? {
                // If that was the time of `--until`, the next wait says so too.
                Wake::End(End::Until) => {}
                wake => return Ok(wake),
            },
            None => {}
        }
        lock(&self.printer).flush();
        self.player.wait(Some(lines), Time::INFINITY)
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
            lock(&self.printer).warn(warning);
        }
    }

    /// Runs on once the input has ended. The rows of `--every` reach `--until`, so then the run does too.
    fn run_without_input(&mut self) -> Result<(), Halt> {
        let has_rows_to_fill = self.options.every.is_some() && self.options.until.is_some();
        self.player.run_on(if has_rows_to_fill { WhenIdle::WaitForUntil } else { WhenIdle::End })
    }

    fn finish(mut self, mut outcome: Result<(), Halt>) -> Status {
        // An interrupted run has lasted until now, not just until its last timer.
        if let Err(Halt::End(End::Stopped)) = outcome
            && let Err(failure) = self.player.driver.drive(Executor::pause)
        {
            outcome = Err(failure.into());
        }
        self.player.end_run();
        let kept = self.keep_files(&outcome);
        let (reason, mut status) = ending(&outcome);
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

/// The `reason` in the record of a run's end, and the exit status.
pub(super) fn ending(outcome: &Result<(), Halt>) -> (&'static str, Status) {
    match outcome {
        Err(Halt::Failed(_)) => ("fault", Status::Failure),
        Err(Halt::Unmet(_)) => ("script", Status::Failure),
        Err(Halt::Refused(_)) => ("script", Status::BadInput),
        Err(Halt::End(End::Until)) => ("until", Status::Success),
        Err(Halt::End(End::Stopped)) => ("interrupted", Status::Success),
        Err(Halt::End(_)) => ("idle", Status::Success),
        Ok(()) => ("script", Status::Success),
    }
}
