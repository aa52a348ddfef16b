//! Writes a live run as an event script that replays it, and expects what it did.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde_json::Value;

use super::subject::{Provenance, Subject};
use crate::paths::real;
use crate::{Diagnostic, Event, Time};

/// Whatever it has been told is on the disk when a call returns, so a crash leaves a whole script.
pub(crate) struct Recorder {
    file: BufWriter<File>,
    /// The time and the states at which the script stands so far.
    time: Time,
    states: String,
    outputs: Vec<Event>,
}

impl Recorder {
    /// A chart that has started is written down first, as a snapshot.
    pub(crate) fn create(path: &Path, subject: &mut impl Subject) -> io::Result<Self> {
        let snapshot = subject.snapshot().map_err(io::Error::other)?;
        let header = header(subject.provenance(), path)?;
        let mut file = BufWriter::new(File::create(path)?);
        file.write_all(header.as_bytes())?;
        snapshot.map_or(Ok(()), |snapshot| writeln!(file, "restore {snapshot}"))?;
        file.flush()?;
        Ok(Self { file, time: subject.now(), states: String::new(), outputs: Vec::new() })
    }

    /// An event is about to be sent.
    pub(crate) fn input(&mut self, subject: &impl Subject, event: &Event) -> io::Result<()> {
        self.reach(subject.now())?;
        writeln!(self.file, "send {}", written(event))?;
        self.states.clear();
        self.file.flush()
    }

    pub(crate) fn output(&mut self, event: &Event) {
        self.outputs.push(event.clone());
    }

    /// The chart is stable, and all its outputs have been given to [`output`](Self::output).
    pub(crate) fn check_point(&mut self, subject: &impl Subject) -> io::Result<()> {
        let states = subject
            .active_states()
            .iter()
            .map(|state| word(state))
            .collect::<Vec<String>>()
            .join(" ");
        if states == self.states && self.outputs.is_empty() {
            return Ok(());
        }
        self.reach(subject.now())?;
        for output in self.outputs.drain(..) {
            writeln!(self.file, "expect output {}", written(&output))?;
        }
        if !states.is_empty() {
            writeln!(self.file, "expect states {states}")?;
        }
        self.states = states;
        self.file.flush()
    }

    pub(crate) fn finish(mut self, subject: &impl Subject) -> io::Result<()> {
        self.reach(subject.now())?;
        if subject.is_finished() {
            writeln!(self.file, "expect done")?;
        }
        self.file.flush()
    }

    fn reach(&mut self, time: Time) -> io::Result<()> {
        if std::mem::replace(&mut self.time, time) == time {
            Ok(())
        } else {
            writeln!(self.file, "at {time}")
        }
    }
}

/// The lines that load the model as it was loaded.
fn header(
    Provenance { file, overrides, parameters }: Provenance,
    script: &Path,
) -> io::Result<String> {
    let model = match file {
        Ok(model) => model_line(&model, script)?,
        Err(text) => format!("chart {}", Value::from(text)),
    };
    let settings =
        overrides.settings().into_iter().map(|(name, value)| format!("set {name} {value}"));
    let parameters =
        parameters.iter().map(|(name, value)| format!("parameter {name} {}", word(value)));
    Ok([model].into_iter().chain(settings).chain(parameters).map(|line| line + "\n").collect())
}

/// The line by which the script at `script` names the model's file.
fn model_line(model: &Path, script: &Path) -> io::Result<String> {
    if real(script)? == model {
        return Err(io::Error::other("that is the chart's own file"));
    }
    let folder = real(script)?.parent().map(real).transpose()?;
    let relative = folder.and_then(|folder| pathdiff::diff_paths(model, folder));
    Ok(format!("model {}", word(&relative.as_deref().unwrap_or(model).to_string_lossy())))
}

pub(crate) fn unrecorded(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write the recording: {error}"))
}

pub(super) fn written(event: &Event) -> String {
    word(event.name()) + &event.data().map(|data| format!(" {data}")).unwrap_or_default()
}

/// A name as it is, or as a JSON string if it could be taken for anything else.
fn word(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "._-/:$".contains(c));
    if is_plain { name.to_owned() } else { Value::from(name).to_string() }
}
