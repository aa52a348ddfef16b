//! Writes a live run as an event script that replays it, and expects what it did.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use harelay_statecharts::tools::override_settings;
use serde_json::Value;

use crate::engine::Simulation;
use crate::paths::real;
use crate::run::{Document, Provenance, Run, states};
use crate::{Event, Snapshot, Time};

/// Each input and check point is on the disk when its call returns, so a crash leaves a whole script.
pub(crate) struct Recorder {
    file: BufWriter<File>,
    /// The model time that the script has reached.
    time: Time,
    /// The states that the script has last expected; empty after an input.
    states: Vec<String>,
    /// The outputs since the last check point.
    outputs: Vec<Event>,
}

impl Recorder {
    /// Creates the file, and writes the lines that bring a new run to where `run` is.
    pub(crate) fn create(path: &Path, run: &mut Run) -> io::Result<Self> {
        let provenance = Provenance::of(run)?;
        let header = header(&provenance, path)?;
        let mut recorder = Self {
            file: BufWriter::new(File::create(path)?),
            time: provenance.snapshot.as_ref().map_or(Time::ZERO, Snapshot::time),
            states: Vec::new(),
            outputs: Vec::new(),
        };
        for line in header {
            writeln!(recorder.file, "{line}")?;
        }
        recorder.reach(run.now())?;
        recorder.file.flush()?;
        Ok(recorder)
    }

    /// Notes an event that is about to be sent.
    pub(super) fn input(&mut self, now: Time, event: &Event) -> io::Result<()> {
        self.reach(now)?;
        writeln!(self.file, "send {}", written(event))?;
        self.states.clear();
        self.file.flush()
    }

    pub(super) fn output(&mut self, event: &Event) {
        self.outputs.push(event.clone());
    }

    /// Expects the outputs and the states of a run that is stable, if there is anything new.
    pub(super) fn check_point(&mut self, run: &Run) -> io::Result<()> {
        let states = states::active(run);
        if states == self.states && self.outputs.is_empty() {
            return Ok(());
        }
        self.reach(run.now())?;
        for output in self.outputs.drain(..) {
            writeln!(self.file, "expect output {}", written(&output))?;
        }
        if !states.is_empty() {
            let words: Vec<String> = states.iter().map(|state| word(state)).collect();
            writeln!(self.file, "expect states {}", words.join(" "))?;
        }
        self.states = states;
        self.file.flush()
    }

    pub(super) fn finish(mut self, run: &Run) -> io::Result<()> {
        self.reach(run.now())?;
        if run.is_finished() {
            writeln!(self.file, "expect done")?;
        }
        self.file.flush()
    }

    fn reach(&mut self, time: Time) -> io::Result<()> {
        if time != self.time {
            self.time = time;
            writeln!(self.file, "at {time}")?;
        }
        Ok(())
    }
}

/// The lines by which the script at `script` loads the model as it was loaded.
fn header(provenance: &Provenance, script: &Path) -> io::Result<Vec<String>> {
    let mut lines: Vec<String> = vec![match &provenance.document {
        Document::File(model) => model_line(model, script)?,
        Document::Text(text) => format!("chart {}", Value::from(text.as_str())),
    }];
    for (name, value) in override_settings(&provenance.overrides) {
        lines.push(format!("set {name} {value}"));
    }
    for (name, value) in &provenance.parameters {
        lines.push(format!("parameter {name} {}", word(value)));
    }
    if let Some(snapshot) = &provenance.snapshot {
        lines.push(format!("restore {snapshot}"));
    }
    Ok(lines)
}

/// The line by which the script at `script` names the model's file.
fn model_line(model: &Path, script: &Path) -> io::Result<String> {
    let script = real(script)?;
    if script == model {
        return Err(io::Error::other("that is the chart's own file"));
    }
    let relative = match script.parent() {
        Some(folder) => pathdiff::diff_paths(model, real(folder)?),
        None => None,
    };
    Ok(format!("model {}", word(&relative.as_deref().unwrap_or(model).to_string_lossy())))
}

/// An event as a script has it after `send`.
pub(crate) fn written(event: &Event) -> String {
    match event.data() {
        Some(data) => format!("{} {data}", word(event.name())),
        None => word(event.name()),
    }
}

/// A name as it is, or as a JSON string if it could be taken for anything else.
fn word(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "._-/:$".contains(c));
    if is_plain { name.to_owned() } else { Value::from(name).to_string() }
}
