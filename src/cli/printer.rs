//! Writes a run's records to standard output, and its unhandled errors to standard error.

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::arguments::{Format, RunOptions};
use super::complain;
use super::progress::Progress;
use crate::rt::Stopper;
use crate::{Diagnostic, Event, Output, Place, Record, RecordKind, Time};

const BUFFER: usize = 64 << 10;
/// How often one place's error is told at one instant, so that a loop cannot flood the terminal.
const MOST_REPEATS: u32 = 20;

pub(crate) struct Printer {
    /// Whole lines, so that the progress bar never lands within one.
    out: Vec<u8>,
    progress: Progress,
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
            out: Vec::new(),
            progress: Progress::new(options),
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
            RecordKind::Stable { .. } if self.is_real_time => self.drain(),
            RecordKind::Ignored { name, error: Some(error), .. } => {
                self.unhandled(record.time, name, error)
            }
            _ => {}
        }
    }

    /// One of a system as a whole.
    pub(crate) fn output(&mut self, Output { time, message, .. }: &Output<Event>) {
        self.line(
            *time,
            "output",
            &message.to_string(),
            json!({"name": message.name(), "data": message.data()}),
        );
    }

    /// A `sample` of what is tracked, or a block's `result`.
    pub(crate) fn value(&mut self, time: Time, kind: &str, path: &str, value: &Value) {
        let plain = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.line(time, kind, &format!("{path} = {plain}"), json!({"path": path, "value": value}));
    }

    pub(crate) fn end(&mut self, time: Time, reason: &str, states: &[String]) {
        let text = if states.is_empty() {
            reason.to_owned()
        } else {
            format!("{reason}, in {}", states.join(" "))
        };
        self.line(time, "end", &text, json!({"reason": reason, "states": states}));
        self.flush();
    }

    /// The run has got so far.
    pub(crate) fn turn(&mut self, now: Time) {
        if self.is_real_time { self.drain() } else { self.progress.reach(now) }
    }

    /// Shows all that there is, and leaves the terminal free.
    pub(crate) fn flush(&mut self) {
        self.progress.rest();
        self.drain();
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
            harelay_source::at_place_of(
                Diagnostic::warning(format!("unhandled {name}: {}", error.message())),
                error,
            )
        };
        let warning = match *count {
            ..MOST_REPEATS => warning(),
            MOST_REPEATS => warning().with_hint("it is not shown again until time has passed"),
            _ => return,
        };
        self.flush();
        complain(warning);
    }

    fn line(&mut self, time: Time, kind: &str, text: &str, fields: Value) {
        let time = time.as_secs_f64();
        if self.format == Format::Text {
            let text = text.replace(char::is_control, " ");
            return self.write(|out| writeln!(out, "{time:>9.3}  {kind:<10}  {text}"));
        }
        let mut record = json!({"t": time, "kind": kind});
        fields
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, field)| record[name] = field.clone());
        self.write(|out| writeln!(out, "{record}"));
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
            self.stopper.stop();
        }
        self.out.clear();
    }
}
