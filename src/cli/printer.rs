//! Writes a run's records to standard output, and its unhandled errors to standard error.

use std::collections::HashMap;
use std::fmt::{Arguments, Write as _};
use std::io::{self, BufWriter, Stdout, Write};

use harelay::rt::Stopper;
use harelay::{Diagnostic, Place, Record, RecordKind, Time};
use serde_json::{Value, json};

use crate::arguments::{Format, RunOptions};
use crate::complain;

/// How often one place's error is told at one instant, so that a loop cannot flood the terminal.
const MOST_REPEATS: u32 = 20;

pub(crate) struct Printer {
    out: BufWriter<Stdout>,
    format: Format,
    is_real_time: bool,
    shows_every_step: bool,
    /// The first write that failed, which also stops the run.
    failure: Option<io::Error>,
    stopper: Stopper,
    /// How often each place has caused an unhandled error at the present instant.
    told: HashMap<Option<Place>, u32>,
    told_at: Time,
    line: String,
}

impl Printer {
    pub(crate) fn new(options: &RunOptions, stopper: Stopper) -> Self {
        Self {
            out: BufWriter::with_capacity(64 << 10, io::stdout()),
            format: options.format,
            is_real_time: !options.is_virtual,
            shows_every_step: options.protocol,
            failure: None,
            stopper,
            told: HashMap::new(),
            told_at: Time::ZERO,
            line: String::new(),
        }
    }

    pub(crate) fn record(&mut self, record: &Record<'_>) {
        match self.format {
            Format::Text => self.text(record),
            Format::Jsonl => self.write(|out| {
                serde_json::to_writer(&mut *out, record)?;
                out.write_all(b"\n")
            }),
        }
        match record.kind {
            RecordKind::Stable { .. } if self.is_real_time => self.flush(),
            RecordKind::Ignored { name, error: Some(error), .. } => {
                self.unhandled(record.time, name, error)
            }
            _ => {}
        }
    }

    pub(crate) fn end(&mut self, time: Time, reason: &str, states: &[&str]) {
        match self.format {
            Format::Text => {
                self.row(time, "end", format_args!("{reason}, in {}", states.join(" ")))
            }
            Format::Jsonl => {
                let end = json!({"t": time.as_secs_f64(), "kind": "end", "reason": reason, "states": states});
                self.write(|out| writeln!(out, "{end}"));
            }
        }
        self.flush();
    }

    pub(crate) fn flush(&mut self) {
        self.write(Write::flush);
    }

    /// Why output was lost. A reader that has left, like `head`, has lost nothing that it wanted.
    pub(crate) fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
    }

    fn text(&mut self, record: &Record<'_>) {
        let shows_every_step = self.shows_every_step;
        let mut row = |kind: &str, detail: Arguments<'_>| match record.invoke {
            Some(id) => self.row(record.time, kind, format_args!("[{id}] {detail}")),
            None => self.row(record.time, kind, detail),
        };
        let json = |data: Option<&Value>| data.map(|data| format!(" {data}")).unwrap_or_default();
        match record.kind {
            RecordKind::Event { name, data, .. } => {
                row("event", format_args!("{name}{}", json(data)))
            }
            RecordKind::Output { name, data, .. } => {
                row("output", format_args!("{name}{}", json(data)))
            }
            RecordKind::Ignored { name, reason, .. } => {
                row("ignored", format_args!("{name}: {reason}"))
            }
            RecordKind::Deferred { name, state, .. } => {
                row("deferred", format_args!("{name}, until {state} is left"))
            }
            RecordKind::Transition { source, targets: [], .. } => {
                row("transition", format_args!("{source} (stays)"))
            }
            RecordKind::Transition { source, targets, .. } => {
                row("transition", format_args!("{source} → {}", targets.join(" ")));
            }
            RecordKind::Log { label, value, .. } => {
                let value = value
                    .map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
                let parts: Vec<&str> = label.into_iter().chain(value.as_deref()).collect();
                row("log", format_args!("{}", parts.join(": ")));
            }
            RecordKind::Error { name, message, line, .. } => {
                row("error", format_args!("{name} at line {line}: {message}"));
            }
            RecordKind::Stable { states, .. } => row("state", format_args!("{}", states.join(" "))),
            RecordKind::Exit { state, .. } if shows_every_step => {
                row("exit", format_args!("{state}"))
            }
            RecordKind::Enter { state, .. } if shows_every_step => {
                row("enter", format_args!("{state}"))
            }
            RecordKind::Message { from, to, message, .. } => {
                row("message", format_args!("{message:<7} {from} → {to}"));
            }
            _ => {}
        }
    }

    fn row(&mut self, time: Time, kind: &str, detail: Arguments<'_>) {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        let _ = write!(line, "{:>9.3}  {kind:<10}  {detail}", time.as_secs_f64());
        // A chart's text must not start a line of its own, or drive the terminal.
        if line.contains(char::is_control) {
            let escape =
                |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
            line = line.chars().map(escape).collect();
        }
        self.write(|out| writeln!(out, "{line}"));
        self.line = line;
    }

    fn unhandled(&mut self, time: Time, name: &str, error: &Diagnostic) {
        if std::mem::replace(&mut self.told_at, time) != time {
            self.told.clear();
        }
        let count = self.told.entry(error.place().cloned()).or_default();
        *count = count.saturating_add(1);
        let warning = || {
            Diagnostic::warning(format!("unhandled {name}: {}", error.message())).at_place_of(error)
        };
        let warning = match *count {
            ..MOST_REPEATS => warning(),
            MOST_REPEATS => warning().with_hint("it is not shown again until time has passed"),
            _ => return,
        };
        self.flush();
        complain(warning);
    }

    fn write(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.failure.is_none()
            && let Err(error) = write(&mut self.out)
        {
            self.failure = Some(error);
            self.stopper.stop();
        }
    }
}
