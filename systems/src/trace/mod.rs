//! Observing a run without changing its model: what is tracked, and where that is written.

mod chart;
mod csv;
mod tracks;
mod vcd;
mod xml;

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

use harelay_engine::{Port, Ports, Time};
use harelay_statecharts::Diagnostic;
use serde_json::Value;

pub(crate) use self::chart::TracedChart;
pub(crate) use self::tracks::Outline;
use self::tracks::{Subject, Track, Tracks};
pub(crate) use self::xml::escape;
use crate::{Message, Signal};

type Listener = Box<dyn FnMut(&Sample<'_>) + Send>;
type Sheet = BufWriter<File>;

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
    /// When it came.
    pub time: Time,
    /// Its port or variable.
    pub path: &'a str,
    /// A signal's value then, an event's text, or the variable's value.
    pub value: &'a Value,
    /// For a signal that changes, how it goes on.
    pub signal: Option<Signal>,
}

#[derive(Clone, Copy, Debug)]
enum Format {
    Csv,
    Vcd,
    Xml,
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

/// One format. It takes the samples or the transitions.
#[allow(unused_variables)]
trait Writer: Send {
    fn sample(
        &mut self,
        time: Time,
        number: usize,
        track: &Track,
        value: &Value,
    ) -> io::Result<()> {
        Ok(())
    }

    fn transition(&mut self, subject: &Subject, change: Change<'_>) -> io::Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()>;

    /// What stands at the end of the file.
    fn close(&mut self, time: Time) -> io::Result<()> {
        Ok(())
    }
}

/// A model's transition. With an empty bag and not due, it is its state as the trace begins.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub(crate) time: Time,
    pub(crate) was_due: bool,
    pub(crate) bag: &'a [(Port, Message)],
}

/// A tracer at work.
pub(crate) struct Trace {
    subjects: Vec<Subject>,
    /// For each of the system's own inputs.
    inputs: Vec<Option<usize>>,
    sink: Sink,
}

struct Sink {
    tracks: Vec<Track>,
    writers: Vec<(PathBuf, Box<dyn Writer>)>,
    listeners: Vec<Listener>,
}

impl Trace {
    /// No file is touched unless every pattern matches something.
    pub(crate) fn new(
        Tracer { patterns, files, listeners }: Tracer,
        (name, ports): (&str, &Ports),
        outlines: Vec<Outline>,
        aliases: Vec<(String, Vec<(usize, Port)>)>,
    ) -> Result<Self, Diagnostic> {
        let mut tracks = Tracks::new(name, &patterns);
        let inputs = ports.inputs().map(|port| tracks.select(port, false, true)).collect();
        let mut subjects: Vec<Subject> =
            outlines.into_iter().map(|outline| tracks.subject(outline)).collect();
        aliases.into_iter().for_each(|(path, feeders)| tracks.alias(path, &feeders, &mut subjects));
        let tracks = tracks.finish()?;
        let open = |(format, path): (Format, PathBuf)| {
            let writer = File::create(&path).map(BufWriter::new).and_then(
                |file| -> io::Result<Box<dyn Writer>> {
                    Ok(match format {
                        Format::Csv => Box::new(csv::Csv::new(file)?),
                        Format::Vcd => Box::new(vcd::Vcd::new(file, name, &tracks)?),
                        Format::Xml => Box::new(xml::Xml::new(file)?),
                    })
                },
            );
            writer.map_err(|error| cannot_write(&path, &error)).map(|writer| (path, writer))
        };
        let writers = files.into_iter().map(open).collect::<Result<_, Diagnostic>>()?;
        Ok(Self { subjects, inputs, sink: Sink { tracks, writers, listeners } })
    }

    /// Writes a model's state as the trace begins.
    pub(crate) fn begin(
        &mut self,
        model: usize,
        time: Time,
        variables: impl FnOnce(&[String]) -> Vec<(String, Value)>,
    ) -> Result<(), Diagnostic> {
        self.change(model, Change { time, was_due: false, bag: &[] }, variables)
    }

    /// Samples a signal that was sent before the trace began.
    pub(crate) fn resume(
        &mut self,
        model: usize,
        time: Time,
        port: Port,
        signal: Signal,
    ) -> Result<(), Diagnostic> {
        let output = &mut self.subjects[model].outputs[port.0 as usize];
        output.signal = Some(signal);
        output.tracks.iter().try_for_each(|track| self.sink.message(time, *track, &signal.into()))
    }

    /// It is written with the model's transition.
    pub(crate) fn sent(&mut self, model: usize, port: Port, message: &Message) {
        let subject = &mut self.subjects[model];
        if subject.outputs.get(port.0 as usize).is_some_and(|output| !output.tracks.is_empty()) {
            subject.sent.push((port, message.clone()));
        }
    }

    pub(crate) fn input(
        &mut self,
        time: Time,
        port: Port,
        message: &Message,
    ) -> Result<(), Diagnostic> {
        self.inputs
            .get(port.0 as usize)
            .into_iter()
            .flatten()
            .try_for_each(|track| self.sink.message(time, *track, message))
    }

    /// `variables` is asked only if any are tracked.
    pub(crate) fn change(
        &mut self,
        model: usize,
        change: Change<'_>,
        variables: impl FnOnce(&[String]) -> Vec<(String, Value)>,
    ) -> Result<(), Diagnostic> {
        let (subject, sink) = (&mut self.subjects[model], &mut self.sink);
        for (port, message) in &subject.sent {
            let output = &mut subject.outputs[port.0 as usize];
            output
                .tracks
                .iter()
                .try_for_each(|track| sink.message(change.time, *track, message))?;
            if let Message::Signal(signal) = message {
                output.signal = Some(*signal);
            }
        }
        for (port, message) in change.bag {
            subject.inputs[port.0 as usize]
                .tracks
                .iter()
                .try_for_each(|track| sink.message(change.time, *track, message))?;
        }
        if subject.variables.iter().any(|variable| variable.track.is_some()) {
            for (variable, (_, value)) in
                subject.variables.iter_mut().zip(variables(&subject.states))
            {
                if let Some(track) =
                    variable.track.filter(|_| variable.value.as_ref() != Some(&value))
                {
                    sink.sample(change.time, track, &value)?;
                    variable.value = Some(value);
                }
            }
        }
        let written = if subject.is_shown() {
            sink.write(|writer| writer.transition(subject, change))
        } else {
            Ok(())
        };
        subject.sent.clear();
        written
    }

    pub(crate) fn flush(&mut self) -> Result<(), Diagnostic> {
        self.sink.write(|writer| writer.flush())
    }

    pub(crate) fn finish(mut self, now: Time) -> Result<(), Diagnostic> {
        let sampled = (0..self.sink.tracks.len()).try_for_each(|track| {
            match self.sink.tracks[track].moving {
                Some((since, signal)) if since < now => {
                    self.sink.sample(now, track, &signal.at(now).into())
                }
                _ => Ok(()),
            }
        });
        sampled.and(self.sink.write(|writer| writer.close(now))).and(self.flush())
    }
}

impl Sink {
    fn message(&mut self, time: Time, track: usize, message: &Message) -> Result<(), Diagnostic> {
        self.tracks[track].moving = match message {
            Message::Signal(signal) if signal.moves() => Some((time, *signal)),
            _ => None,
        };
        self.sample(time, track, &message.to_sample(time))
    }

    /// A variable that has no value yet gives no sample.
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
        listeners.iter_mut().for_each(|listener| listener(&sample));
        write_all(writers, |writer| writer.sample(time, number, track, value))
    }

    fn write(
        &mut self,
        write: impl FnMut(&mut dyn Writer) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        write_all(&mut self.writers, write)
    }
}

/// A file that fails does not keep the others from being written.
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

fn cannot_write(path: &std::path::Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {error}", path.display()))
}

/// A string as it is, and anything else as JSON.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
