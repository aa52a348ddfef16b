//! Writes a run's records to standard output, and its unhandled errors to standard error.

use std::collections::HashMap;

use std::io::{self, BufWriter, Stdout, Write};

use crate::rt::Stopper;
use crate::{Diagnostic, Place, Record, RecordKind, Time};
use serde_json::json;

use super::arguments::{Format, RunOptions};
use super::complain;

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
        }
    }

    pub(crate) fn record(&mut self, record: &Record<'_>) {
        match self.format {
            Format::Text
                if !self.shows_every_step
                    && matches!(
                        record.kind,
                        RecordKind::Enter { .. } | RecordKind::Exit { .. }
                    ) => {}
            Format::Text => self.write(|out| writeln!(out, "{record}")),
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
                let (time, states) =
                    (time.as_secs_f64(), states.join(" ").replace(char::is_control, " "));
                self.write(|out| writeln!(out, "{time:>9.3}  end         {reason}, in {states}"));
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
