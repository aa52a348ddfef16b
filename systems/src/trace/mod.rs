//! Observing a run without changing its model: what is tracked, and where that is written.

mod chart;
mod csv;
mod grid;
mod tracks;
mod vcd;
mod xml;

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use harelay_engine::{Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

pub(crate) use self::chart::TracedChart;
use self::grid::{Columns, Grid};
use self::tracks::{Candidate, TracedModel, Track, Tracks};
pub(crate) use self::tracks::{ModelAlias, Trackable};
pub(crate) use self::xml::TransitionKind;

use crate::code;
use crate::message::{Message, Signal};

type Listener = Box<dyn FnMut(&Sample<'_>) + Send>;
type TraceFile = BufWriter<File>;

/// What to track, and where it goes. The files are written as the run goes, in constant memory.
/// Each signal that still changes gives one more [`Sample`] as the trace ends.
#[derive(Default)]
pub struct Tracer {
    patterns: Vec<String>,
    files: Vec<(Format, PathBuf)>,
    listeners: Vec<Listener>,
}

/// A message at a tracked port, or a new value of a tracked variable.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// When the message came, or the variable changed.
    pub time: Time,
    /// The path of the port or the variable.
    pub path: &'a str,
    /// A signal's value then, an event's text, or the variable's value.
    pub value: &'a Value,
    /// For a signal that changes, how it goes on.
    pub signal: Option<Signal>,
}

#[derive(Clone, Copy, Debug)]
enum Format {
    Csv,
    /// CSV with a row for each multiple of this interval.
    Grid(Time),
    Vcd,
    Xml,
}

impl Format {
    /// Creates a file for the `tracks` of the model called `name`, and writes its head.
    fn create(
        self,
        path: &Path,
        name: &str,
        tracks: &[Track],
        columns: Columns,
    ) -> io::Result<Box<dyn Writer>> {
        let file = BufWriter::new(File::create(path)?);
        Ok(match self {
            Self::Csv => Box::new(csv::Csv::new(file)?),
            Self::Grid(interval) => Box::new(Grid::new(file, interval, tracks, columns)?),
            Self::Vcd => Box::new(vcd::Vcd::new(file, name, tracks)?),
            Self::Xml => Box::new(xml::Xml::new(file)?),
        })
    }
}

impl Tracer {
    /// A tracer that writes nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tracks the ports and variables that match a path, in which `*` is any text and `?` any
    /// character. A component's path stands for all of it. With none, all outputs and variables are tracked.
    pub fn track(mut self, pattern: &str) -> Self {
        self.patterns.push(pattern.to_owned());
        self
    }

    /// Writes the samples as the columns `time,path,value`.
    pub fn csv(self, file: impl Into<PathBuf>) -> Self {
        self.file(Format::Csv, file.into())
    }

    /// Writes a row for each multiple of `interval`: the `time`, and then a column for each path, with
    /// the value that lasts at that instant. A signal has its true value between two messages.
    ///
    /// A port that carries events has a column only if the tracer has [patterns](Self::track). The column
    /// holds the last event's value, or else its text. An interval of zero is refused as the trace begins.
    pub fn csv_every(self, file: impl Into<PathBuf>, interval: Time) -> Self {
        self.file(Format::Grid(interval), file.into())
    }

    /// Writes the samples for a waveform viewer.
    pub fn vcd(self, file: impl Into<PathBuf>) -> Self {
        self.file(Format::Vcd, file.into())
    }

    /// Writes each transition with its messages and its state, as a [`Plot`](crate::Plot) reads them.
    pub fn xml(self, file: impl Into<PathBuf>) -> Self {
        self.file(Format::Xml, file.into())
    }

    /// Tells `listener` of each sample.
    pub fn on_sample(mut self, listener: impl FnMut(&Sample<'_>) + Send + 'static) -> Self {
        self.listeners.push(Box::new(listener));
        self
    }

    fn file(mut self, format: Format, file: PathBuf) -> Self {
        self.files.push((format, file));
        self
    }
}

impl std::fmt::Debug for Tracer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tracer")
            .field("patterns", &self.patterns)
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}

/// A format of file, which takes either the samples or the transitions.
#[allow(unused_variables)]
trait Writer: Send {
    /// Notes the time at which the trace begins.
    fn begin(&mut self, time: Time) {}

    /// Takes a message at the port of the track `number`. Its sample follows.
    fn message(&mut self, time: Time, number: usize, message: &Message) -> io::Result<()> {
        Ok(())
    }

    fn sample(
        &mut self,
        time: Time,
        number: usize,
        track: &Track,
        value: &Value,
    ) -> io::Result<()> {
        Ok(())
    }

    fn transition(&mut self, traced: &TracedModel, change: Change<'_>) -> io::Result<()> {
        Ok(())
    }

    /// The time of the next row, in a file that has rows at set times.
    fn next_row(&self) -> Time {
        Time::INFINITY
    }

    /// Writes the row of this time, if one is due, with these values for some tracks.
    fn row(&mut self, time: Time, values: &[(usize, Value)]) -> io::Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()>;

    /// Writes what stands at the end of the file.
    fn close(&mut self, time: Time) -> io::Result<()> {
        Ok(())
    }
}

/// A model's transition. One that is not due and has an empty bag is the state as the trace begins.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub(crate) time: Time,
    pub(crate) was_due: bool,
    pub(crate) bag: &'a [(Port, Message)],
}

/// A tracer at work.
pub(crate) struct Trace {
    models: Vec<TracedModel>,
    /// The track, if any, of each of the system's own inputs.
    inputs: Vec<Option<usize>>,
    recipients: Recipients,
}

/// The files and the listeners that are told of samples.
struct Recipients {
    tracks: Vec<Track>,
    writers: Vec<(PathBuf, Box<dyn Writer>)>,
    listeners: Vec<Listener>,
}

impl Trace {
    /// Begins to trace what has this `name` and these `ports`. No file is touched unless every
    /// pattern matches something.
    pub(crate) fn new(
        Tracer { patterns, files, listeners }: Tracer,
        name: &str,
        ports: &Ports,
        trackables: Vec<Trackable>,
        aliases: Vec<ModelAlias>,
    ) -> Result<Self, Diagnostic> {
        if files.iter().any(|(format, _)| matches!(format, Format::Grid(Time::ZERO))) {
            return Err(code::INVALID_VALUE.error("the interval between rows must be above zero"));
        }
        let columns = if patterns.is_empty() { Columns::SignalsAndVariables } else { Columns::All };
        let mut tracks = Tracks::new(name, &patterns);
        let inputs = ports
            .inputs()
            .map(|port| tracks.select(Candidate { path: port, is_number: false, is_default: true }))
            .collect();
        let mut models: Vec<TracedModel> =
            trackables.into_iter().map(|trackable| tracks.model(trackable)).collect();
        for alias in aliases {
            tracks.alias(alias, &mut models);
        }
        let mut tracks = tracks.finish()?;
        for track in models.iter().flat_map(|model| &model.variables).filter_map(|own| own.track) {
            tracks[track].is_variable = true;
        }
        let mut writers: Vec<(PathBuf, Box<dyn Writer>)> = Vec::new();
        for (format, path) in files {
            let writer = format
                .create(&path, name, &tracks, columns)
                .map_err(|error| cannot_write(&path, &error))?;
            writers.push((path, writer));
        }
        Ok(Self { models, inputs, recipients: Recipients { tracks, writers, listeners } })
    }

    /// Writes a model's state as the trace begins.
    pub(crate) fn begin(
        &mut self,
        model: usize,
        time: Time,
        variables: impl FnOnce(&[String]) -> Vec<(String, Value)>,
    ) -> Result<(), Diagnostic> {
        for (_, writer) in &mut self.recipients.writers {
            writer.begin(time);
        }
        self.change(model, Change { time, was_due: false, bag: &[] }, variables)
    }

    /// The time of the next row of any table.
    pub(crate) fn next_row(&self) -> Time {
        let rows = self.recipients.writers.iter().map(|(_, writer)| writer.next_row());
        rows.min().unwrap_or(Time::INFINITY)
    }

    /// Writes the row of a time, with the variables that some models have then.
    pub(crate) fn write_row(
        &mut self,
        time: Time,
        models: Vec<(usize, Vec<(String, Value)>)>,
    ) -> Result<(), Diagnostic> {
        let mut values: Vec<(usize, Value)> = Vec::new();
        for (model, variables) in models {
            let traced = self.models[model].variables.iter().zip(variables);
            values
                .extend(traced.filter_map(|(variable, (_, value))| Some((variable.track?, value))));
        }
        self.recipients.write(|writer| writer.row(time, &values))
    }

    /// Whether anything of a model is tracked.
    pub(crate) fn follows(&self, model: usize) -> bool {
        let traced = &self.models[model];
        traced.is_shown() || traced.outputs.iter().any(|output| !output.tracks.is_empty())
    }

    /// Samples a signal that was sent before the trace began.
    pub(crate) fn resume(
        &mut self,
        model: usize,
        time: Time,
        port: Port,
        signal: Signal,
    ) -> Result<(), Diagnostic> {
        let output = &mut self.models[model].outputs[port.0 as usize];
        output.signal = Some(signal);
        self.recipients.message(time, &output.tracks, &signal.into())
    }

    /// Notes a message that a model sends, to be written with the model's transition.
    pub(crate) fn sent(&mut self, model: usize, port: Port, message: &Message) {
        let traced = &mut self.models[model];
        if traced.outputs.get(port.0 as usize).is_some_and(|output| !output.tracks.is_empty()) {
            traced.sent.push((port, message.clone()));
        }
    }

    pub(crate) fn input(
        &mut self,
        time: Time,
        port: Port,
        message: &Message,
    ) -> Result<(), Diagnostic> {
        match self.inputs.get(port.0 as usize) {
            Some(&Some(track)) => self.recipients.message(time, &[track], message),
            _ => Ok(()),
        }
    }

    /// Writes a model's transition. `variables` is called only if any are tracked.
    pub(crate) fn change(
        &mut self,
        model: usize,
        change: Change<'_>,
        variables: impl FnOnce(&[String]) -> Vec<(String, Value)>,
    ) -> Result<(), Diagnostic> {
        let (traced, recipients) = (&mut self.models[model], &mut self.recipients);
        for (port, message) in &traced.sent {
            let output = &mut traced.outputs[port.0 as usize];
            recipients.message(change.time, &output.tracks, message)?;
            if let Message::Signal(signal) = message {
                output.signal = Some(*signal);
            }
        }
        for (port, message) in change.bag {
            recipients.message(change.time, &traced.inputs[port.0 as usize].tracks, message)?;
        }
        if traced.variables.iter().any(|variable| variable.track.is_some()) {
            for (variable, (_, value)) in traced.variables.iter_mut().zip(variables(&traced.states))
            {
                if let Some(track) = variable.track
                    && variable.value.as_ref() != Some(&value)
                {
                    recipients.sample(change.time, track, &value)?;
                    variable.value = Some(value);
                }
            }
        }
        let written = if traced.is_shown() {
            recipients.write(|writer| writer.transition(traced, change))
        } else {
            Ok(())
        };
        traced.sent.clear();
        written
    }

    pub(crate) fn flush(&mut self) -> Result<(), Diagnostic> {
        self.recipients.write(|writer| writer.flush())
    }

    /// Completes the files, each as far as it can be written.
    pub(crate) fn finish(mut self, now: Time) -> Result<(), Diagnostic> {
        let sampled = self.recipients.sample_moving(now);
        sampled.and(self.recipients.write(|writer| writer.close(now))).and(self.flush())
    }
}

impl Recipients {
    /// Samples a message on each of some `tracks`.
    fn message(
        &mut self,
        time: Time,
        tracks: &[usize],
        message: &Message,
    ) -> Result<(), Diagnostic> {
        for &track in tracks {
            self.tracks[track].moving = match message {
                Message::Signal(signal) if signal.moves() => Some((time, *signal)),
                _ => None,
            };
            self.write(|writer| writer.message(time, track, message))?;
            self.sample(time, track, &message.to_sample(time))?;
        }
        Ok(())
    }

    /// Samples each signal that has changed since it was sent.
    fn sample_moving(&mut self, now: Time) -> Result<(), Diagnostic> {
        for track in 0..self.tracks.len() {
            if let Some((since, signal)) = self.tracks[track].moving
                && since < now
            {
                self.sample(now, track, &signal.at(now).into())?;
            }
        }
        Ok(())
    }

    /// Tells everyone of a sample. A variable that has no value yet gives no sample.
    fn sample(&mut self, time: Time, number: usize, value: &Value) -> Result<(), Diagnostic> {
        let Self { tracks, writers, listeners } = self;
        let track = &mut tracks[number];
        if value.is_null() && !track.has_begun {
            return Ok(());
        }
        track.has_begun = true;
        let sample = Sample {
            time,
            path: &track.path,
            value,
            signal: track.moving.map(|(_, signal)| signal),
        };
        for listener in listeners {
            listener(&sample);
        }
        write_all(writers, |writer| writer.sample(time, number, track, value))
    }

    fn write(
        &mut self,
        write: impl FnMut(&mut dyn Writer) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        write_all(&mut self.writers, write)
    }
}

/// Writes to each file. A file that fails does not keep the others from being written.
fn write_all(
    writers: &mut [(PathBuf, Box<dyn Writer>)],
    mut write: impl FnMut(&mut dyn Writer) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let mut outcome = Ok(());
    for (path, writer) in writers {
        outcome = outcome.and(write(&mut **writer).map_err(|error| cannot_write(path, &error)));
    }
    outcome
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    code::UNWRITABLE_FILE.error(format!("cannot write `{}`: {error}", path.display()))
}

/// A string as it is, and anything else as JSON.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The number that a value is. A chart gives those that JSON lacks by their names.
fn real(value: &Value) -> Option<f64> {
    match value.as_str() {
        Some(name @ ("NaN" | "Infinity" | "-Infinity")) => name.parse().ok(),
        _ => value.as_f64(),
    }
}
