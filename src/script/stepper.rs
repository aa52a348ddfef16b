//! A run that goes one step at a time, and can be made again.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::Script;
use super::player::{Halt, Player};
use crate::driver::{Recorder, written};
use crate::engine::Simulation;
use crate::rt::{Clock, Executor};
use crate::run::{Inputs, Run};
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
/// for _ in 0..3 {
///     second.step()?;
/// }
/// assert!(second.run().instance().unwrap().is_in("green"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Stepper {
    /// The player's listener collects the outputs of the step under way.
    player: Player<Vec<Output<Event>>>,
    /// All inputs, past and to come.
    cues: Vec<Cue>,
    script: Option<Arc<Script>>,
    /// How many of the cues have been played.
    played: usize,
    steps: u64,
}

/// An input, and the model time at which it is given.
#[derive(Clone)]
struct Cue {
    time: Time,
    input: Input,
}

#[derive(Clone)]
enum Input {
    Event(Event),
    /// A line of the script, by its place among the lines.
    Line(usize),
    EndOfScript,
}

impl Stepper {
    /// A stepper with no inputs so far.
    pub fn new(run: Run) -> Self {
        let executor = Executor::new(run, Clock::virtual_time());
        Self {
            player: Player::new(executor, Vec::new(), Time::INFINITY),
            cues: Vec::new(),
            script: None,
            played: 0,
            steps: 0,
        }
    }

    /// A stepper whose inputs are the lines of a script.
    ///
    /// # Errors
    ///
    /// Reports each line that does not fit the run.
    pub fn with_script(mut run: Run, script: Script) -> Result<Self, LoadError> {
        script.prepare(&mut run)?;
        let mut cues: Vec<Cue> = Vec::new();
        let mut time = run.now();
        for (number, line) in script.lines.iter().enumerate() {
            if !line.command.is_header() {
                cues.push(Cue { time, input: Input::Line(number) });
                time = line.command.end(time)?;
            }
        }
        cues.push(Cue { time, input: Input::EndOfScript });
        Ok(Self { script: Some(Arc::new(script)), cues, ..Self::new(run) })
    }

    /// A stepper with all the inputs of this one, those still to come too, for a run that has not
    /// started.
    ///
    /// # Errors
    ///
    /// Fails if an input or a line of the script does not fit the new run.
    pub fn replay(&self, mut run: Run) -> Result<Self, LoadError> {
        if let Some(script) = &self.script {
            script.prepare(&mut run)?;
        }
        let inputs = Inputs::of(&run);
        for cue in &self.cues {
            if let Input::Event(event) = &cue.input {
                inputs.check(event)?;
            }
        }
        Ok(Self { script: self.script.clone(), cues: self.cues.clone(), ..Self::new(run) })
    }

    /// The run that is being stepped.
    pub fn run(&self) -> &Run {
        self.player.run()
    }

    /// Returns the run mutably, to add a listener or a tracer.
    ///
    /// Events sent and time advanced through this reference are not recorded, and not replayed.
    pub fn run_mut(&mut self) -> &mut Run {
        self.player.driver.run_mut()
    }

    /// How many steps have been made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many of the steps that have been made were inputs.
    pub fn inputs_played(&self) -> usize {
        self.played
    }

    /// Whether the next step is an input. What is due at an input's time comes before the input.
    pub fn is_input_next(&self) -> bool {
        self.next_time() != self.run().next_deadline()
    }

    /// The model time of the next step; `None` if there is none.
    pub fn next_time(&self) -> Option<Time> {
        match (self.run().next_deadline(), self.next_cue()) {
            (Some(deadline), Some(cue)) => Some(deadline.min(cue.time)),
            (None, Some(cue)) => Some(cue.time),
            (deadline, None) => deadline,
        }
    }

    /// The next input, as a line of a script.
    pub fn next_input(&self) -> Option<String> {
        Some(match (&self.next_cue()?.input, &self.script) {
            (Input::Event(event), _) => format!("send {}", written(event)),
            (Input::Line(number), Some(script)) => {
                script.source.text()[script.lines[*number].range.clone()].to_owned()
            }
            _ => "# the end of the script".to_owned(),
        })
    }

    /// Makes an event the next input, at the present time, in place of all that were to come.
    ///
    /// # Errors
    ///
    /// Refuses an event for which a system has no input, and then changes nothing.
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Diagnostic> {
        let event = event.into();
        Inputs::of(self.run()).check(&event)?;
        self.cues.truncate(self.played);
        self.cues.push(Cue { time: self.run().now(), input: Input::Event(event) });
        Ok(())
    }

    /// Lets time pass up to `until`, if nothing is due until then and no input comes before.
    /// Otherwise nothing happens.
    ///
    /// # Errors
    ///
    /// Gives the fault of a model that has failed.
    pub fn wait(&mut self, until: Time) -> Result<(), Diagnostic> {
        let is_free = self.run().next_deadline().is_none_or(|due| due > until)
            && self.next_cue().is_none_or(|cue| cue.time >= until);
        if is_free { self.advance(until) } else { Ok(()) }
    }

    /// Makes the next step, if there is one, and gives its outputs.
    ///
    /// # Errors
    ///
    /// Gives a fault, the reason why the recording cannot be written, or an expectation that is not
    /// met. After an expectation the stepper can go on.
    pub fn step(&mut self) -> Result<Vec<Output<Event>>, Diagnostic> {
        let Some(time) = self.next_time() else { return Ok(Vec::new()) };
        if !matches!(self.next_cue(), Some(Cue { input: Input::Line(_), .. })) {
            self.player.close();
        }
        self.steps += 1;
        let outcome = if self.is_input_next() { self.play_cue() } else { self.advance(time) };
        let outputs = std::mem::take(&mut self.player.driver.listener_mut().next);
        outcome?;
        Ok(outputs)
    }

    /// Writes the steps from now on as an event script, as `harelay run --record` does.
    ///
    /// # Errors
    ///
    /// Fails where [`Runner::record`](crate::Runner::record) does.
    pub fn record(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let recorder = Recorder::create(path.as_ref(), self.run_mut())?;
        self.player.driver.record(recorder);
        Ok(())
    }

    /// Completes the recording and the trace, if there are any.
    ///
    /// # Errors
    ///
    /// Fails if one of their files cannot be written.
    pub fn finish(mut self) -> Result<(), Diagnostic> {
        self.player.driver.finish_recording()?;
        self.run_mut().finish_trace()
    }

    fn next_cue(&self) -> Option<&Cue> {
        self.cues.get(self.played)
    }

    fn advance(&mut self, time: Time) -> Result<(), Diagnostic> {
        Ok(self.player.driver.drive(|executor| executor.simulation_mut().advance(time))?)
    }

    fn play_cue(&mut self) -> Result<(), Diagnostic> {
        let Cue { time, input } = self.cues[self.played].clone();
        self.played += 1;
        self.advance(time)?;
        match (input, &self.script) {
            (Input::Event(event), _) => Ok(self.player.driver.send(event)?),
            (Input::Line(number), Some(script)) => {
                self.player.begin(&script.lines[number], &script.source).or_else(Halt::into_result)
            }
            _ => Ok(()),
        }
    }
}

impl std::fmt::Debug for Stepper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stepper")
            .field("run", self.run())
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
