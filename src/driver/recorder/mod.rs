//! Writes a live run as an event script that replays it, and expects what it did.
//!
//! A replay needs the host's answers before the line that makes the chart ask for them. So a line that
//! moves the run is held back until that motion is over, and is then written below its answers.

mod answers;
mod file;
mod header;
#[cfg(feature = "systems")]
mod values;
mod words;

use std::io;
use std::path::Path;

use harelay_statecharts::tools::{self, Callee, Deed, Entry};

use self::answers::Answers;
use self::file::ScriptFile;
#[cfg(feature = "systems")]
pub(crate) use self::file::progress_in;
pub(crate) use self::header::header;
use self::words::with_deeds;
pub(crate) use self::words::{pattern, word, written};
use crate::engine::Simulation;
use crate::run::{Provenance, Run, host_names, states};
use crate::{Event, Output, Snapshot, Time};

/// How far a follower may fall behind a run whose steps change nothing that the script expects.
const MOST_LAG: Time = Time::from_nanos(100_000_000);

/// Each step is on the disk when it is over, so a crash leaves a whole script.
pub(crate) struct Recorder {
    file: ScriptFile,
    /// The model time that the script has reached.
    time: Time,
    /// Whether any line has been written at which a replay starts the model.
    has_begun: bool,
    /// Whether a chart has a host that may answer it. If none has, an input is written before it is sent.
    has_host: bool,
    /// The line that is held back, with its model time.
    motion: Option<(Time, Motion)>,
    answers: Answers,
    /// The time of the last call of the host, and that of the last call that needed no line.
    last_call: Time,
    last_quiet_call: Time,
    /// What is to be expected and is not written yet, each with its time: `output …` and `action …`.
    expected: Vec<(Time, String)>,
    /// The states that the script has last expected; empty after an input.
    states: Vec<String>,
    has_expected: bool,
    /// The last time that was written only for those who follow the recording.
    shown: Time,
}

/// A line that moves the run.
enum Motion {
    Send(Event),
    Reply(Vec<Deed>),
    Late,
}

impl Recorder {
    /// Creates the file, and writes the lines that bring a new run to where `run` is.
    pub(crate) fn create(path: &Path, run: &mut Run) -> io::Result<Self> {
        let provenance = Provenance::of(run)?;
        let header = header::header(&provenance, path)?;
        let time = provenance.snapshot.as_ref().map_or(Time::ZERO, Snapshot::time);
        let mut recorder = Self {
            file: ScriptFile::create(path)?,
            time,
            has_begun: false,
            has_host: may_call_a_host(run),
            motion: None,
            answers: Answers::default(),
            last_call: time,
            last_quiet_call: time,
            expected: Vec::new(),
            states: Vec::new(),
            has_expected: false,
            shown: time,
        };
        for line in header {
            recorder.file.line(format_args!("{line}"))?;
        }
        run.visit_charts(|_, chart| tools::start_tape(chart));
        // A chart that is restored must find its processors there already.
        recorder.read_tapes(run)?;
        if let Some(snapshot) = &provenance.snapshot {
            recorder.file.line(format_args!("restore {snapshot}"))?;
        }
        recorder.reach(run.now())?;
        recorder.file.flush()?;
        Ok(recorder)
    }

    /// Notes an event that is about to be sent.
    pub(super) fn input(&mut self, now: Time, event: &Event) -> io::Result<()> {
        self.reach(now)?;
        self.motion = Some((now, Motion::Send(event.clone())));
        if !self.has_host {
            self.write_motion()?;
            self.file.flush()?;
        }
        Ok(())
    }

    pub(super) fn output(&mut self, output: &Output<Event>) {
        self.expected.push((output.time, format!("output {}", pattern(&output.message))));
    }

    /// Writes what has moved a run that is stable again, and expects what is new. The script of a run
    /// that `is_live` may be followed as it grows, so it also shows how far the run has got.
    pub(super) fn check_point(&mut self, run: &mut Run, is_live: bool) -> io::Result<()> {
        self.read_tapes(run)?;
        let has_lines = self.write_motion()?;
        let (now, states) = (run.now(), states::active(run));
        if states != self.states || !self.expected.is_empty() {
            self.reach(now)?;
            self.write_expected(now)?;
            if !states.is_empty() {
                let words: Vec<String> = states.iter().map(|state| word(state)).collect();
                self.write_expectation(&format!("states {}", words.join(" ")))?;
            }
            self.states = states;
        }
        if has_lines {
            self.reach(now)?;
        }
        let shown = self.time.max(self.shown);
        if is_live && now > shown && run.next_deadline().is_none_or(|next| next - shown > MOST_LAG)
        {
            self.shown = now;
            self.file.show_progress(now)?;
        }
        self.file.flush()
    }

    /// Writes what has moved a run since the last check point, and expects nothing of it. That is all
    /// that a replay needs to fail as the run has.
    pub(super) fn catch_up(&mut self, run: &mut Run) -> io::Result<()> {
        self.read_tapes(run)?;
        self.write_motion()?;
        self.expected.clear();
        self.reach(run.now())?;
        self.file.flush()
    }

    pub(super) fn finish(mut self, run: &mut Run) -> io::Result<()> {
        let caught_up = self.catch_up(run);
        run.visit_charts(|_, chart| tools::stop_tape(chart));
        caught_up?;
        if run.is_finished() {
            self.write_expectation("done")?;
        }
        #[cfg(feature = "systems")]
        if !self.has_expected && run.system().is_some() && run.next_deadline() != Some(run.now()) {
            for line in values::expectations(run) {
                self.file.line(format_args!("{line}"))?;
            }
        }
        self.file.flush()
    }

    /// Takes what the hosts have said. Where one motion ends and another begins, the first is written.
    fn read_tapes(&mut self, run: &mut Run) -> io::Result<()> {
        let mut entries: Vec<(String, Time, Entry)> = Vec::new();
        run.visit_charts(|path, chart| {
            for (time, entry) in tools::take_tape(chart) {
                entries.push((path.to_owned(), time, entry));
            }
        });
        for (path, time, entry) in entries {
            match entry {
                Entry::Call(Callee::Service, ..) | Entry::Replies(_) if !path.is_empty() => {
                    let reason =
                        format!("`{path}` runs a service, which no replay of a system can");
                    return Err(io::Error::other(reason));
                }
                Entry::Call(callee, id, deeds) => {
                    self.note_call(time, callee, states::full_name(&path, &id), deeds)?
                }
                Entry::Replies(deeds) => {
                    self.write_motion()?;
                    // Without a line between them, the answers to the reply would be taken for the start's.
                    if time != self.time || !self.has_begun {
                        self.write_time("at", time)?;
                    }
                    self.motion = Some((time, Motion::Reply(deeds)));
                }
                Entry::Jump { from } => {
                    self.write_motion()?;
                    self.reach(from)?;
                    self.motion = Some((time, Motion::Late));
                }
                Entry::Functions(ids) => {
                    self.has_host = true;
                    // The calls before this time have found no such function.
                    self.last_quiet_call = self.last_quiet_call.max(time);
                    for id in ids {
                        self.answers.add_function(&states::full_name(&path, &id));
                    }
                }
                Entry::Processor { kind, location } => {
                    self.has_host = true;
                    let kind = states::full_name(&path, &kind);
                    self.file.line(format_args!(
                        "processor {} {}",
                        word(&kind),
                        word(&location)
                    ))?;
                }
            }
        }
        Ok(())
    }

    fn note_call(
        &mut self,
        time: Time,
        callee: Callee,
        name: String,
        deeds: Vec<Deed>,
    ) -> io::Result<()> {
        if self.motion.as_ref().is_some_and(|(own, _)| *own < time) {
            self.write_motion()?;
        }
        if callee == Callee::Action {
            self.expected.push((time, format!("action {}", word(&name))));
        }
        self.answers.add(callee, name, deeds);
        self.last_call = self.last_call.max(time);
        Ok(())
    }

    /// Writes the answers so far, and below them any line that is held back. Says whether there were
    /// any answers to write.
    fn write_motion(&mut self) -> io::Result<bool> {
        let lines = self.answers.take_lines();
        if lines.is_empty() {
            self.last_quiet_call = self.last_call;
        } else if self.last_quiet_call > self.time {
            // The new answers must not reach the calls that the old ones were right for.
            self.reach(self.last_quiet_call)?;
        }
        for line in &lines {
            self.file.line(format_args!("{line}"))?;
        }
        let Some((time, motion)) = self.motion.take() else { return Ok(!lines.is_empty()) };
        match motion {
            Motion::Send(event) => self.file.line(format_args!("send {}", written(&event)))?,
            Motion::Reply(deeds) => {
                if let Some(Deed::Of { service, .. }) = deeds.first() {
                    self.file.line(format_args!("reply {}", with_deeds(service, &deeds)))?;
                }
            }
            Motion::Late => self.write_time("late", time)?,
        }
        self.has_begun = true;
        self.states.clear();
        Ok(false)
    }

    fn reach(&mut self, time: Time) -> io::Result<()> {
        if time == self.time { Ok(()) } else { self.write_time("at", time) }
    }

    /// Writes `at` or `late`. Expectations look back only to such a line, so those that are due come first.
    fn write_time(&mut self, command: &str, time: Time) -> io::Result<()> {
        self.write_expected(self.time)?;
        (self.time, self.has_begun) = (time, true);
        self.file.line(format_args!("{command} {time}"))
    }

    /// Expects the outputs and the actions up to `time`. An action is expected only once.
    fn write_expected(&mut self, time: Time) -> io::Result<()> {
        let mut actions: Vec<String> = Vec::new();
        let due: Vec<(Time, String)> =
            self.expected.extract_if(.., |(own, _)| *own <= time).collect();
        for (_, expectation) in due {
            if !actions.contains(&expectation) {
                self.write_expectation(&expectation)?;
                if expectation.starts_with("action") {
                    actions.push(expectation);
                }
            }
        }
        Ok(())
    }

    fn write_expectation(&mut self, expectation: &str) -> io::Result<()> {
        (self.has_begun, self.has_expected) = (true, true);
        self.file.line(format_args!("expect {expectation}"))
    }
}

/// Whether any chart has bindings or a processor, or a stand-in that it may call.
fn may_call_a_host(run: &Run) -> bool {
    run.charts().zip(host_names(run)).any(|((_, chart), (_, names))| {
        let has_names = !names.is_empty() || names.is_open();
        tools::has_host(chart) || (has_names && tools::stand_in(chart).is_some())
    })
}
