//! Writes a run's records to standard output, and its warnings to standard error.

use std::fmt::Arguments;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use harelay_statecharts::tools::lock;
use serde_json::{Value, json};

use super::arguments::{Format, RunOptions};
use super::progress::Progress;
use super::stamps::Stamper;
use super::terminal::report;
use crate::driver::Listener;
use crate::engine::Simulation;
use crate::rt::Stopper;
use crate::run::Run;
use crate::run::unhandled::Unhandled;
use crate::{Diagnostic, Event, Output, Record, RecordKind, Time};

/// How many bytes are gathered before they are written, unless the run is in real time.
const BUFFER: usize = 64 << 10;

pub(super) struct Printer {
    /// Whole lines, so that the progress bar never lands within one.
    out: Vec<u8>,
    stamper: Stamper,
    /// The warnings that come after the lines which the stamper holds back.
    held_warnings: Vec<Diagnostic>,
    progress: Progress,
    format: Format,
    is_real_time: bool,
    shows_every_step: bool,
    /// The first write that failed, which also stops the run.
    failure: Option<io::Error>,
    stopper: Option<Stopper>,
    unhandled: Unhandled,
}

/// Tells a printer what the driver hears.
pub(super) struct Reporter {
    printer: Arc<Mutex<Printer>>,
    /// A chart by itself reports its outputs among its records, and a system does not.
    prints_outputs: bool,
}

impl Reporter {
    /// Makes a reporter, and has the run's charts tell the printer their records.
    pub(super) fn attach(
        run: &mut Run,
        options: &RunOptions,
        printer: &Arc<Mutex<Printer>>,
    ) -> Self {
        run.visit_charts(|path, chart| {
            let (path, printer) = (path.to_owned(), Arc::clone(printer));
            chart.listen(move |record| lock(&printer).record(&record.within(&path)));
            chart.report_protocol(options.protocol);
        });
        Self { printer: Arc::clone(printer), prints_outputs: run.system().is_some() }
    }
}

impl Listener for Reporter {
    fn output(&mut self, output: Output<Event>) {
        if self.prints_outputs {
            lock(&self.printer).output(&output);
        }
    }

    fn settled(&mut self, run: &mut Run) {
        let mut printer = lock(&self.printer);
        while let Some(warning) = run.poll_warning() {
            // A run that crawls may take long to reach the instant for which lines are held back.
            printer.held_warnings.push(warning);
            printer.report_warnings();
        }
        printer.reach(run.now());
    }

    fn will_wait(&mut self, run: &Run, until: Time) {
        lock(&self.printer).foresee(run.next_deadline().unwrap_or(until).min(until));
    }

    fn ended(&mut self, run: &Run) {
        for warning in run.final_warnings() {
            lock(&self.printer).warn(warning);
        }
    }
}

impl Printer {
    pub(super) fn new(options: &RunOptions, stopper: Option<Stopper>) -> Self {
        Self {
            out: Vec::new(),
            stamper: Stamper::default(),
            held_warnings: Vec::new(),
            progress: Progress::new(options),
            format: options.format,
            is_real_time: !options.is_virtual,
            shows_every_step: options.protocol,
            failure: None,
            stopper,
            unhandled: Unhandled::default(),
        }
    }

    fn record(&mut self, record: &Record<'_>) {
        let is_detail = matches!(record.kind, RecordKind::Enter { .. } | RecordKind::Exit { .. });
        match self.format {
            Format::Text if is_detail && !self.shows_every_step => {}
            Format::Text => self.write_text(record.time, format_args!("{record:#}")),
            Format::Jsonl => self.write(|out| {
                serde_json::to_writer(&mut *out, record)?;
                out.write_all(b"\n")
            }),
        }
        if let Some(warning) = self.unhandled.warning(record) {
            self.warn(warning);
        } else if self.is_real_time && matches!(record.kind, RecordKind::Stable { .. }) {
            self.drain();
        }
    }

    /// Prints an output of a system as a whole.
    fn output(&mut self, Output { time, message, .. }: &Output<Event>) {
        let fields = [("name", json!(message.name())), ("data", json!(message.data()))];
        self.line(*time, "output", &message.to_string(), fields);
    }

    /// Prints a `sample` of what is tracked, or a block's `result`.
    pub(super) fn value(&mut self, time: Time, kind: &str, path: &str, value: &Value) {
        let plain = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.line(
            time,
            kind,
            &format!("{path} = {plain}"),
            [("path", json!(path)), ("value", value.clone())],
        );
    }

    pub(super) fn end(&mut self, time: Time, reason: &str, states: &[String]) {
        let text = if states.is_empty() {
            reason.to_owned()
        } else {
            format!("{reason}, in {}", states.join(" "))
        };
        self.line(time, "end", &text, [("reason", json!(reason)), ("states", json!(states))]);
        self.release(None);
    }

    /// Prints the end of `count` replications, the first of which had that `seed`.
    pub(super) fn end_of_replications(&mut self, time: Time, reason: &str, count: u64, seed: u64) {
        let plural = if count == 1 { "" } else { "s" };
        let text = format!("{reason}, after {count} replication{plural} from seed {seed}");
        let fields = [
            ("reason", json!(reason)),
            ("states", json!([])),
            ("replications", json!(count)),
            ("seed", json!(seed)),
        ];
        self.line(time, "end", &text, fields);
        self.release(None);
    }

    /// Reports a warning, after all the lines so far.
    pub(super) fn warn(&mut self, warning: Diagnostic) {
        self.held_warnings.push(warning);
        self.report_held_warnings();
    }

    /// If lines are held back, the model time up to which another instant would change their stamp.
    pub(super) fn held_until(&self) -> Option<Time> {
        self.stamper.held_until()
    }

    /// Shows even the lines that are held back. `next` is the next instant, if that is known.
    pub(super) fn release(&mut self, next: Option<Time>) {
        self.stamper.settle(next.unwrap_or(Time::INFINITY), &mut self.out);
        self.report_held_warnings();
        self.flush();
    }

    /// Notes that nothing happens before `next`, unless input comes.
    fn foresee(&mut self, next: Time) {
        self.stamper.foresee(next, &mut self.out);
        self.report_held_warnings();
        if self.is_real_time || next == Time::INFINITY {
            self.flush();
        }
    }

    fn report_held_warnings(&mut self) {
        if !self.held_warnings.is_empty() && self.held_until().is_none() {
            self.report_warnings();
        }
    }

    /// Reports all warnings, even if lines that came before them are still held back.
    fn report_warnings(&mut self) {
        self.flush();
        for warning in self.held_warnings.drain(..) {
            report(&warning);
        }
    }

    /// Notes that the run has got to this model time.
    fn reach(&mut self, now: Time) {
        if self.is_real_time { self.drain() } else { self.progress.reach(now) }
    }

    /// Shows all lines that are not held back, and leaves the terminal free.
    pub(super) fn flush(&mut self) {
        self.progress.rest();
        self.drain();
    }

    /// Why output was lost. A reader that has left, like `head`, has lost nothing that it wanted.
    pub(super) fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
    }

    fn line<const N: usize>(
        &mut self,
        time: Time,
        kind: &str,
        text: &str,
        fields: [(&str, Value); N],
    ) {
        if self.format == Format::Text {
            let text = text.replace(char::is_control, " ");
            return self.write_text(time, format_args!("{kind:<10}  {text}"));
        }
        let mut record = json!({"t": time.as_secs_f64(), "kind": kind});
        for (name, field) in fields {
            record[name] = field;
        }
        self.write(|out| writeln!(out, "{record}"));
    }

    /// Prints a line of text, with its time in front.
    fn write_text(&mut self, time: Time, line: Arguments<'_>) {
        self.stamper.add(time, line, &mut self.out);
        if self.out.len() >= BUFFER {
            self.drain();
        }
    }

    fn write(&mut self, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) {
        write(&mut self.out).expect("memory takes all that is written");
        if self.out.len() >= BUFFER {
            self.drain();
        }
    }

    fn drain(&mut self) {
        if self.failure.is_none()
            && !self.out.is_empty()
            && let Err(error) = self.progress.hide_for(|| io::stdout().write_all(&self.out))
        {
            self.failure = Some(error);
            if let Some(stopper) = &self.stopper {
                stopper.stop();
            }
        }
        self.out.clear();
    }
}
