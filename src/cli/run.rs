//! `harelay run`.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::arguments::RunOptions;
use super::printer::Printer;
use super::setup::{Ready, set_up};
use super::typed::{self, Typed};
use super::{Refusal, Status, complain};
use crate::engine::Simulation;
use crate::rt::{End, Stopper, Wake};
use crate::runner::lock;
use crate::script::{self, Command, Halt, Player, Script, Subject, Verifier, unrecorded};
use crate::systems::{Run, System};
use crate::{Diagnostic, Source, Time};

/// Once a chart has ended, how long piped input has to bring its last expectations.
const LAST_WORDS: Duration = Duration::from_millis(200);

/// For how long lines that keep coming may count as having come at once.
const BURST: Duration = Duration::from_millis(20);
/// How long the reading thread may need to hand over a line that it has already.
const LINE_GAP: Duration = Duration::from_micros(200);

const PATIENCE: Duration = Duration::from_secs(10);

struct Session<'a> {
    options: &'a RunOptions,
    player: Player<Run>,
    printer: Arc<Mutex<Printer>>,
    status: Status,
}

pub(crate) fn run(options: &RunOptions) -> Result<Status, Refusal> {
    let (sender, lines) = bounded(64);
    let Ready { player, printer, script } = set_up(options, sender.clone())?;
    stop_on_signal(player.executor.stopper());
    let mut run = Session { options, player, printer, status: Status::Success };
    let outcome = match &script {
        Some(script) => run.follow_script(script),
        None => run.follow_input(sender, &lines),
    };
    Ok(run.finish(outcome))
}

/// A signal ends the run cleanly, between two instants. One that is stuck within an instant, or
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
        complain(format_args!("warning: Ctrl-C will not end the run cleanly: {error}"));
    }
}

impl Session<'_> {
    fn follow_script(&mut self, Script { source, lines, .. }: &Script) -> Result<(), Halt> {
        self.player.start()?;
        let mut rest = lines.iter();
        let played = rest.try_for_each(|line| self.player.play(line, source));
        if let Err(Halt::End(_)) = played
            && let Some(unchecked) = rest.find(|line| matches!(line.command, Command::Expect(_)))
        {
            let warning =
                Diagnostic::warning("the run ended before this expectation and any after it");
            complain(warning.at(source, unchecked.range.clone()));
        }
        played?;
        if self.options.until.is_some() { self.run_on(false) } else { Ok(()) }
    }

    fn follow_input(&mut self, sender: Sender<Typed>, lines: &Receiver<Typed>) -> Result<(), Halt> {
        let is_terminal = io::stdin().is_terminal();
        let is_closed = self.player.subject().only_inputs().is_some_and(|inputs| inputs.is_empty());
        if is_terminal && (is_closed || self.options.is_virtual && self.options.until.is_some()) {
            // There is nothing to type, or no time to type it in.
            return self.run_on(true);
        }
        if is_terminal {
            complain(self.invitation());
        }
        let verifier = Verifier::new(self.player.subject());
        typed::start(sender, self.options.loading.limits().file_size);
        // What is piped in from the start takes effect at the start.
        let mut next = lines.recv_timeout(if is_terminal { Duration::ZERO } else { BURST }).ok();
        self.player.start()?;
        loop {
            if !self.obey_burst(&verifier, next.take(), lines, is_terminal)? {
                return self.run_on(true);
            }
            self.player.take_from_network()?;
            lock(&self.printer).flush();
            match self.player.wait(Some(lines), Time::INFINITY)? {
                Wake::Input(typed) => next = Some(typed),
                Wake::End(End::Finished) if !is_terminal => break,
                Wake::End(end) => return Err(Halt::End(end)),
                _ => {}
            }
        }
        let deadline = Instant::now() + LAST_WORDS;
        while let Some(Typed::Text(text)) =
            lines.recv_deadline(deadline).ok().filter(|_| Instant::now() < deadline)
        {
            self.obey(&verifier, text, false)?;
        }
        Ok(())
    }

    fn invitation(&self) -> String {
        let inputs = self.player.subject().inputs();
        let more = if inputs.len() > 12 { ", …" } else { "" };
        let examples = if inputs.is_empty() {
            String::new()
        } else {
            format!(" ({}{more})", inputs[..inputs.len().min(12)].join(", "))
        };
        let time = if self.options.is_virtual {
            " Time passes on `wait 1s`, or after Ctrl-D."
        } else {
            ""
        };
        format!("Type an event{examples} and press Enter.{time} Ctrl-C ends the run.")
    }

    /// Lines that are there already follow one another as in a script, with no time between them.
    /// A flood of them holds the clock up only briefly. It says whether more may come.
    fn obey_burst(
        &mut self,
        verifier: &Verifier,
        mut next: Option<Typed>,
        lines: &Receiver<Typed>,
        is_terminal: bool,
    ) -> Result<bool, Halt> {
        let mut since = Instant::now();
        while let Some(typed) = next {
            let before = self.player.subject().now();
            match typed {
                Typed::Text(text) => self.obey(verifier, text, is_terminal)?,
                Typed::Nudge => break,
                Typed::End => return Ok(false),
            }
            if self.player.subject().now() > before {
                since = Instant::now();
            }
            next = (since.elapsed() < BURST).then(|| lines.recv_timeout(LINE_GAP).ok()).flatten();
        }
        Ok(true)
    }

    /// A person at a terminal can mend a slip, so there it neither ends nor fails the run.
    fn obey(
        &mut self,
        verifier: &Verifier,
        typed: Result<Source, Diagnostic>,
        is_terminal: bool,
    ) -> Result<(), Halt> {
        let source = typed.map_err(Halt::Refused)?;
        for line in script::lines(&source, true) {
            let line = line.and_then(|line| verifier.verify(&line, &source).map(|()| line));
            match line.map_err(Halt::Refused).and_then(|line| self.player.play(&line, &source)) {
                Err(Halt::Refused(error) | Halt::Unmet(error)) if is_terminal => complain(error),
                Err(Halt::Refused(error)) => {
                    lock(&self.printer).flush();
                    complain(error);
                    self.status = Status::BadInput;
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// Runs with no more commands. A chart that listens to the network is never idle.
    fn run_on(&mut self, stops_when_idle: bool) -> Result<(), Halt> {
        self.player.close();
        loop {
            let is_idle = self.player.subject().is_at_rest();
            if is_idle {
                lock(&self.printer).flush();
            }
            if is_idle && stops_when_idle && self.player.network.is_none() {
                return Err(Halt::End(End::Idle));
            }
            if let Some(end) = self.player.wait_alone(Time::INFINITY)? {
                return Err(Halt::End(end));
            }
        }
    }

    fn finish(mut self, mut outcome: Result<(), Halt>) -> Status {
        // An interrupted run has lasted until now, not just until its last timer.
        if matches!(outcome, Err(Halt::End(End::Stopped))) {
            outcome = self.player.stop().and(outcome);
        }
        let can_be_saved = !matches!(outcome, Err(Halt::Fault(_)));
        let kept = self.keep(can_be_saved);
        let subject = self.player.subject();
        let (reason, status, error) = match outcome {
            Err(Halt::Fault(fault)) => ("fault", Status::Failure, Some(fault.diagnostic().clone())),
            Err(Halt::Unrecorded(error)) => ("fault", Status::Failure, Some(error)),
            Err(Halt::Unmet(error)) => ("script", Status::Failure, Some(error)),
            Err(Halt::Refused(error)) => ("script", Status::BadInput, Some(error)),
            Err(Halt::End(End::Until)) => ("until", Status::Success, None),
            Err(Halt::End(End::Stopped)) => ("interrupted", Status::Success, None),
            Err(Halt::End(_)) => ("idle", Status::Success, None),
            Ok(()) => ("script", Status::Success, None),
        };
        let reason = if subject.is_finished() { "final" } else { reason };
        let mut printer = lock(&self.printer);
        for (path, result) in subject.system().map(System::results).unwrap_or_default() {
            printer.value(subject.now(), "result", path, &result);
        }
        printer.end(subject.now(), reason, &subject.active_states());
        error.into_iter().for_each(complain);
        let lost = printer.failure().map(|error| {
            complain(format_args!("error: cannot write to standard output: {error}"));
            Status::Failure
        });
        let kept = kept.map_err(complain).map_or(Status::Failure, |()| Status::Success);
        status.max(self.status).max(kept).max(lost.unwrap_or(Status::Success))
    }

    /// Ends the recording and the traces, and writes the snapshot.
    fn keep(&mut self, can_be_saved: bool) -> Result<(), Diagnostic> {
        let subject = self.player.executor.simulation_mut();
        let recorded =
            self.player.recorder.take().map_or(Ok(()), |recorder| recorder.finish(subject));
        let saved = match (&self.options.save, subject.instance_mut()) {
            (Some(path), Some(chart)) if can_be_saved => chart
                .snapshot()
                .and_then(|snapshot| snapshot.save(path))
                .map_err(|error| format!("no snapshot was written: {error}")),
            (Some(_), _) => Err("no snapshot was written, since the chart has failed".to_owned()),
            (None, _) => Ok(()),
        };
        subject
            .finish_trace()
            .and(saved.map_err(Diagnostic::error))
            .and(recorded.map_err(unrecorded))
    }
}
