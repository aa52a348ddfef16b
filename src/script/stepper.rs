//! A run that goes one step at a time, and can be made again.

use std::io;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;

use super::record::{unrecorded, written};
use super::subject::Subject;
use super::verify::check_input;
use super::{Command, Recorder, Script};
use crate::engine::Simulation;
use crate::systems::Run;
use crate::{Diagnostic, Event, LoadError, Output, Time};

/// Drives a [`Run`] by steps, as a debugger does, and remembers its inputs.
///
/// A step is all that is due at one instant, or one input, or one line of a script. The same inputs
/// give the same steps, so going back is a [replay](Self::replay) up to an earlier one.
///
/// ```
/// use harelay::{Chart, Time, script::Stepper};
///
/// let mut first = Stepper::new(Chart::load("demos/charts/crosswalk.scxml")?.instantiate().into());
/// first.step()?;
/// first.wait(Time::from_secs(1))?;
/// first.send("button")?;
/// first.step()?;
///
/// let mut second = first.replay(first.run().restart()?)?;
/// (0..3).try_for_each(|_| second.step().map(drop))?;
/// assert!(second.run().instance().unwrap().is_in("green"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Stepper {
    run: Run,
    script: Option<Arc<Script>>,
    cues: Vec<(Time, Cue)>,
    played: usize,
    steps: u64,
    /// The different outputs since the script's last `send`, `wait` or `at`.
    recent: IndexSet<Event>,
    recorder: Option<Recorder>,
}

#[derive(Clone)]
enum Cue {
    Sent(Event),
    /// By its place among the script's lines.
    Line(usize),
    EndOfScript,
}

impl Stepper {
    /// One with no inputs so far.
    pub fn new(run: Run) -> Self {
        Self {
            run,
            script: None,
            cues: Vec::new(),
            played: 0,
            steps: 0,
            recent: IndexSet::new(),
            recorder: None,
        }
    }

    /// One whose inputs are the lines of a script. They are checked against the run.
    pub fn with_script(mut run: Run, script: Script) -> Result<Self, LoadError> {
        script.prepare(&mut run)?;
        let (mut cues, mut time) = (Vec::<(Time, Cue)>::new(), run.now());
        for (number, line) in
            script.lines.iter().enumerate().filter(|(_, line)| !line.command.is_header())
        {
            cues.push((time, Cue::Line(number)));
            time = line.command.end(time)?;
        }
        cues.push((time, Cue::EndOfScript));
        Ok(Self { script: Some(Arc::new(script)), cues, ..Self::new(run) })
    }

    /// The same inputs, those still to come too, for a run that has not started. They are checked
    /// against it.
    pub fn replay(&self, mut run: Run) -> Result<Self, LoadError> {
        self.script.iter().try_for_each(|script| script.prepare(&mut run))?;
        let inputs = run.only_inputs();
        self.cues.iter().try_for_each(|(_, cue)| match cue {
            Cue::Sent(event) => check_input(inputs.as_deref(), event),
            _ => Ok(()),
        })?;
        Ok(Self { script: self.script.clone(), cues: self.cues.clone(), ..Self::new(run) })
    }

    /// The run.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The same, to listen to it or to trace it. An event or time that it is given so is not replayed.
    pub fn run_mut(&mut self) -> &mut Run {
        &mut self.run
    }

    /// How many steps it has made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many of those steps were inputs.
    pub fn inputs_played(&self) -> usize {
        self.played
    }

    /// Whether the next step is an input. What is due at its time comes before it.
    pub fn is_input_next(&self) -> bool {
        self.next_time() != self.run.next_deadline()
    }

    /// The model time of the next step; `None` if there is none.
    pub fn next_time(&self) -> Option<Time> {
        self.run
            .next_deadline()
            .into_iter()
            .chain(self.cues.get(self.played).map(|(time, _)| *time))
            .min()
    }

    /// The next input, as a line of a script.
    pub fn next_input(&self) -> Option<String> {
        Some(match (&self.cues.get(self.played)?.1, &self.script) {
            (Cue::Sent(event), _) => format!("send {}", written(event)),
            (Cue::Line(number), Some(script)) => {
                script.source.text()[script.lines[*number].range.clone()].to_owned()
            }
            _ => "# the end of the script".to_owned(),
        })
    }

    /// Makes an event the next input, at the present time, in place of all that were to come.
    /// One for which a system has no input is refused, and changes nothing.
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Diagnostic> {
        let event = event.into();
        check_input(self.run.only_inputs().as_deref(), &event)?;
        self.cues.truncate(self.played);
        self.cues.push((self.run.now(), Cue::Sent(event)));
        Ok(())
    }

    /// Lets time pass, if nothing is due until then and no input comes before. Else it does nothing.
    pub fn wait(&mut self, until: Time) -> Result<(), Diagnostic> {
        let is_free = self.run.next_deadline().is_none_or(|due| due > until)
            && self.cues.get(self.played).is_none_or(|(time, _)| *time >= until);
        if is_free {
            self.run.advance(until).map_err(|fault| fault.diagnostic().clone())
        } else {
            Ok(())
        }
    }

    /// Makes the next step, if there is one, and gives its outputs. The error is a fault, or an
    /// expectation that is not met; after the latter it can go on.
    pub fn step(&mut self) -> Result<Vec<Output<Event>>, Diagnostic> {
        let Some(time) = self.next_time() else { return Ok(Vec::new()) };
        self.steps += 1;
        let is_input = self.is_input_next();
        let mut done = self.run.advance(time).map_err(|fault| fault.diagnostic().clone());
        if is_input {
            self.played += 1;
            done = done.and_then(|()| self.play(self.cues[self.played - 1].1.clone()));
        }
        let outputs: Vec<Output<Event>> = std::iter::from_fn(|| self.run.poll_output()).collect();
        if matches!(self.cues.get(self.played), Some((_, Cue::Line(_)))) {
            self.recent.extend(outputs.iter().map(|output| output.message.clone()));
        }
        if let Some(recorder) = &mut self.recorder {
            outputs.iter().for_each(|output| recorder.output(&output.message));
            recorder.check_point(&self.run).map_err(unrecorded)?;
        }
        done.map(|()| outputs)
    }

    /// Writes the steps from now on as an event script, as `harelay run --record` does.
    pub fn record(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        self.recorder = Some(Recorder::create(path.as_ref(), &mut self.run)?);
        Ok(())
    }

    /// Completes the recording and the trace, if there are any.
    pub fn finish(mut self) -> Result<(), Diagnostic> {
        self.recorder
            .take()
            .map_or(Ok(()), |recorder| recorder.finish(&self.run))
            .map_err(unrecorded)?;
        self.run.finish_trace()
    }

    fn play(&mut self, cue: Cue) -> Result<(), Diagnostic> {
        let event = match (cue, self.script.as_deref()) {
            (Cue::Sent(event), _) => event,
            (Cue::Line(number), Some(Script { source, lines, .. })) => {
                let line = &lines[number];
                if let Command::Expect(expectation) = &line.command {
                    return expectation.check_line(&mut self.run, &self.recent, (line, source));
                }
                self.recent.clear();
                let Command::Send(event) = &line.command else { return Ok(()) };
                event.clone()
            }
            _ => return Ok(()),
        };
        self.recorder
            .iter_mut()
            .try_for_each(|recorder| recorder.input(&self.run, &event))
            .map_err(unrecorded)?;
        self.run.send(event).map_err(|fault| fault.diagnostic().clone())
    }
}

impl std::fmt::Debug for Stepper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stepper")
            .field("run", &self.run)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
