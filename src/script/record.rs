//! Writes a live run as an event script that replays it, and expects what it did.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde_json::Value;

use crate::{Chart, Event, Instance, Time};

/// Whatever it has been told is on the disk when a call returns, so a crash leaves a whole script.
pub(crate) struct Recorder {
    file: BufWriter<File>,
    /// The time and the states at which the script stands so far.
    time: Time,
    states: String,
    outputs: Vec<Event>,
}

impl Recorder {
    /// An instance that has started is written down first, as a snapshot.
    pub(crate) fn create(path: &Path, instance: &mut Instance) -> io::Result<Self> {
        let has_started = !instance.active_states().is_empty();
        let snapshot =
            has_started.then(|| instance.snapshot()).transpose().map_err(io::Error::other)?;
        let header = chart_line(&instance.chart(), path)?;
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "{header}")?;
        for (name, value) in instance.overrides().settings() {
            writeln!(file, "set {name} {value}")?;
        }
        snapshot.map_or(Ok(()), |snapshot| writeln!(file, "restore {snapshot}"))?;
        file.flush()?;
        Ok(Self { file, time: instance.now(), states: String::new(), outputs: Vec::new() })
    }

    /// An event is about to be sent.
    pub(crate) fn input(&mut self, instance: &Instance, event: &Event) -> io::Result<()> {
        self.reach(instance.now())?;
        writeln!(self.file, "send {}", written(event))?;
        self.states.clear();
        self.file.flush()
    }

    pub(crate) fn output(&mut self, event: &Event) {
        self.outputs.push(event.clone());
    }

    /// The chart is stable, and all its outputs have been given to [`output`](Self::output).
    pub(crate) fn check_point(&mut self, instance: &Instance) -> io::Result<()> {
        let states =
            instance.active_states().into_iter().map(word).collect::<Vec<String>>().join(" ");
        if states.is_empty() || (states == self.states && self.outputs.is_empty()) {
            return Ok(());
        }
        self.reach(instance.now())?;
        for output in self.outputs.drain(..) {
            writeln!(self.file, "expect output {}", written(&output))?;
        }
        writeln!(self.file, "expect states {states}")?;
        self.states = states;
        self.file.flush()
    }

    pub(crate) fn finish(mut self, instance: &Instance) -> io::Result<()> {
        self.reach(instance.now())?;
        if instance.is_finished() {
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

/// The line by which the script at `script` names the chart's file, or holds a chart that has none.
fn chart_line(chart: &Chart, script: &Path) -> io::Result<String> {
    let Some(model) = chart.path() else {
        return Ok(format!("chart {}", Value::from(chart.text())));
    };
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path));
    if real(script)? == model {
        return Err(io::Error::other("that is the chart's own file"));
    }
    let folder = real(script)?.parent().map(real).transpose()?;
    let relative = folder.and_then(|folder| pathdiff::diff_paths(model, folder));
    Ok(format!("model {}", word(&relative.as_deref().unwrap_or(model).to_string_lossy())))
}

fn written(event: &Event) -> String {
    word(event.name()) + &event.data().map(|data| format!(" {data}")).unwrap_or_default()
}

/// A name as it is, or as a JSON string if it could be taken for anything else.
fn word(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "._-/:$".contains(c));
    if is_plain { name.to_owned() } else { Value::from(name).to_string() }
}
