//! `harelay run`.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use harelay::rt::{End, Executor, Stopper, Wake};
use harelay::{Chart, Diagnostic, LoadError, Simulation, Source, Time};

use crate::arguments::RunOptions;
use crate::printer::Printer;
use crate::script::{Command, Halt, Line, Parser, Player};
use crate::typed::{self, Typed};
use crate::{Status, complain};

/// Once a chart has ended, how long piped input has to bring its last expectations.
const LAST_WORDS: Duration = Duration::from_millis(200);

/// For how long lines that keep coming may count as having come at once.
const BURST: Duration = Duration::from_millis(20);
/// How long the reading thread may need to hand over a line that it has already.
const LINE_GAP: Duration = Duration::from_micros(200);

const PATIENCE: Duration = Duration::from_secs(10);

struct Run<'a> {
    options: &'a RunOptions,
    player: Player,
    printer: Arc<Mutex<Printer>>,
    status: Status,
}

pub(crate) fn run(options: &RunOptions) -> Status {
    let (chart, script) = match load(options) {
        Ok(loaded) => loaded,
        Err(error) => {
            complain(error);
            return Status::BadInput;
        }
    };
    let mut run = Run::new(&chart, options);
    let outcome = match &script {
        Some((source, lines)) => run.follow_script(source, lines),
        None => run.follow_input(&chart),
    };
    run.finish(outcome)
}

type Script = (Source, Vec<Line>);

fn load(options: &RunOptions) -> Result<(Chart, Option<Script>), LoadError> {
    let chart = options.loading.loader().load(&options.model)?;
    chart.warnings().iter().for_each(complain);
    let Some(path) = &options.script else { return Ok((chart, None)) };
    let source = Source::read(path, options.loading.limits().file_size)?;
    source.warning().into_iter().for_each(complain);
    let lines = Parser::new(&chart).script(&source)?;
    Ok((chart, Some((source, lines))))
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

fn lock(printer: &Mutex<Printer>) -> MutexGuard<'_, Printer> {
    printer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Run<'a> {
    fn new(chart: &Chart, options: &'a RunOptions) -> Self {
        let mut executor = Executor::new(chart.instantiate(), options.clock());
        stop_on_signal(executor.stopper());
        let printer = Arc::new(Mutex::new(Printer::new(options, executor.stopper())));
        let listener = Arc::clone(&printer);
        executor.simulation_mut().listen(move |record| lock(&listener).record(record));
        executor.simulation_mut().report_protocol(options.protocol);
        let player = Player::new(executor, options.until.unwrap_or(Time::INFINITY));
        Self { options, player, printer, status: Status::Success }
    }

    fn follow_script(&mut self, source: &Source, lines: &[Line]) -> Result<(), Halt> {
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

    fn follow_input(&mut self, chart: &Chart) -> Result<(), Halt> {
        let is_terminal = io::stdin().is_terminal();
        if is_terminal && self.options.is_virtual && self.options.until.is_some() {
            // Nobody can type within a run that takes no time.
            return self.run_on(true);
        }
        if is_terminal {
            complain(self.invitation(chart));
        }
        let (parser, lines) =
            (Parser::new(chart), typed::lines(self.options.loading.limits().file_size));
        // What is piped in from the start takes effect at time zero.
        let first = lines.recv_timeout(if is_terminal { Duration::ZERO } else { BURST }).ok();
        self.player.start()?;
        self.obey_burst(&parser, first, &lines, is_terminal)?;
        loop {
            lock(&self.printer).flush();
            match self.player.wait(Some(&lines))? {
                Wake::Input(typed) => self.obey_burst(&parser, Some(typed), &lines, is_terminal)?,
                Wake::Closed => return self.run_on(true),
                Wake::End(End::Finished) if !is_terminal => break,
                Wake::End(end) => return Err(Halt::End(end)),
                _ => {}
            }
        }
        let deadline = Instant::now() + LAST_WORDS;
        while let Some(typed) =
            lines.recv_deadline(deadline).ok().filter(|_| Instant::now() < deadline)
        {
            self.obey(&parser, typed, false)?;
        }
        Ok(())
    }

    fn invitation(&self, chart: &Chart) -> String {
        let inputs = chart.inputs();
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
    /// A flood of them holds the clock up only briefly.
    fn obey_burst(
        &mut self,
        parser: &Parser<'_>,
        mut next: Option<Typed>,
        lines: &Receiver<Typed>,
        is_terminal: bool,
    ) -> Result<(), Halt> {
        let mut since = Instant::now();
        while let Some(typed) = next {
            let before = self.player.instance().now();
            self.obey(parser, typed, is_terminal)?;
            if self.player.instance().now() > before {
                since = Instant::now();
            }
            next = (since.elapsed() < BURST).then(|| lines.recv_timeout(LINE_GAP).ok()).flatten();
        }
        Ok(())
    }

    /// A person at a terminal can mend a slip, so there it neither ends nor fails the run.
    fn obey(&mut self, parser: &Parser<'_>, typed: Typed, is_terminal: bool) -> Result<(), Halt> {
        let source = typed.map_err(Halt::Refused)?;
        for line in parser.lines(&source, true) {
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

    /// Runs with no more input.
    fn run_on(&mut self, stops_when_idle: bool) -> Result<(), Halt> {
        self.player.close();
        loop {
            let instance = self.player.instance();
            if stops_when_idle && instance.next_deadline().is_none() {
                return Err(Halt::End(End::Idle));
            }
            if let Wake::End(end) = self.player.wait::<()>(None)? {
                return Err(Halt::End(end));
            }
        }
    }

    fn finish(self, outcome: Result<(), Halt>) -> Status {
        let instance = self.player.instance();
        let (reason, status, error) = match outcome {
            Err(Halt::Fault(fault)) => ("fault", Status::Failure, Some(fault.diagnostic().clone())),
            Err(Halt::Unmet(error)) => ("script", Status::Failure, Some(error)),
            Err(Halt::Refused(error)) => ("script", Status::BadInput, Some(error)),
            Err(Halt::End(End::Until)) => ("until", Status::Success, None),
            Err(Halt::End(End::Stopped)) => ("interrupted", Status::Success, None),
            Err(Halt::End(_)) => ("idle", Status::Success, None),
            Ok(()) => ("script", Status::Success, None),
        };
        let reason = if instance.is_finished() { "final" } else { reason };
        let mut printer = lock(&self.printer);
        printer.end(instance.now(), reason, &instance.active_states());
        error.into_iter().for_each(complain);
        let lost = printer.failure().map(|error| {
            complain(format_args!("error: cannot write to standard output: {error}"));
            Status::Failure
        });
        status.max(self.status).max(lost.unwrap_or(Status::Success))
    }
}
