//! A run that goes one step at a time, and can be made again.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use harelay_statecharts::tools::{self, Callee};

use super::command::Command;
use super::hosts::{Owned, visit_stand_in};
use super::player::{Halt, Player};
use super::verify::Verifier;
use super::{Part, Script};
use crate::driver::{Recorder, word, written};
use crate::engine::Simulation;
use crate::rt::{Clock, Executor};
use crate::run::states::full_name;
use crate::run::{Inputs, Run};
use crate::{Diagnostic, Event, Instance, LoadError, Output, Time, code};

/// Drives a [`Run`] by steps, as a debugger does, and remembers its inputs.
///
/// A step is all that is due at one instant, or one input, or one line of a script. The same inputs
/// give the same steps, so going back is a [replay](Self::replay) up to an earlier one. For the names that
/// a chart's host has not bound, a stand-in answers.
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
    /// The answers that are given before the model starts. They are no steps.
    preamble: Vec<Input>,
    /// The script, and the parts that were appended to it.
    scripts: Vec<Arc<Script>>,
    /// The time at which the last of their lines ends.
    script_time: Time,
    /// While a recording is followed, the time that it has reached. Nothing runs beyond that.
    horizon: Option<Time>,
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
    /// A guard's name, and what it answers from then on.
    Guard(String, bool),
    /// A line of a script, by its place among the lines.
    Line(Arc<Script>, usize),
    EndOfScript,
}

impl Stepper {
    /// A stepper with no inputs so far.
    pub fn new(run: Run) -> Self {
        let executor = Executor::new(run, Clock::virtual_time());
        Self {
            player: Player::new(executor, Vec::new(), Time::INFINITY),
            cues: Vec::new(),
            preamble: Vec::new(),
            scripts: Vec::new(),
            script_time: Time::ZERO,
            horizon: None,
            played: 0,
            steps: 0,
        }
    }

    /// A stepper whose inputs are the lines of a script. If that is the [start](super::Growth::Start) of a
    /// recording, the stepper follows it: no time passes beyond its last line until more is [appended](Self::append).
    ///
    /// # Errors
    ///
    /// Reports each line that does not fit the run.
    pub fn with_script(mut run: Run, script: Script) -> Result<Self, LoadError> {
        script.prepare(&mut run)?;
        let (script, mut stepper) = (Arc::new(script), Self::new(run));
        let leading =
            script.lines.iter().take_while(|line| line.command.is_before_the_start()).count();
        for number in 0..leading {
            stepper.add_to_preamble(Input::Line(Arc::clone(&script), number))?;
        }
        stepper.script_time = stepper.run().now();
        stepper.add_lines(&script, leading)?;
        if let Part::First { reached } = script.part {
            stepper.horizon = Some(stepper.script_time.max(reached));
        } else {
            stepper.cues.push(Cue { time: stepper.script_time, input: Input::EndOfScript });
        }
        Ok(stepper)
    }

    /// Adds [more](super::Growth::More) lines of the recording that is followed.
    ///
    /// # Errors
    ///
    /// Fails if the stepper follows no recording, and reports each line that does not fit the run.
    /// Nothing is added then.
    pub fn append(&mut self, more: Script) -> Result<(), LoadError> {
        let (Some(horizon), Part::Later { reached }) = (self.horizon, more.part) else {
            let reason = "these lines do not go on with a recording that the stepper follows";
            return Err(code::MISPLACED_COMMAND.error(reason).into());
        };
        let run = self.player.driver.run_mut();
        let mut verifier = Verifier::new(run);
        for line in self.scripts.iter().flat_map(|script| &script.lines) {
            if let Command::Binds(names) = &line.command {
                verifier.hosts.add_functions(names);
            }
        }
        more.prepare_from(run, &mut verifier, self.script_time)?;
        self.add_lines(&Arc::new(more), 0)?;
        self.horizon = Some(horizon.max(self.script_time).max(reached));
        Ok(())
    }

    /// The model time that the recording has reached, if the stepper follows one.
    pub fn horizon(&self) -> Option<Time> {
        self.horizon
    }

    /// Takes the recording that is followed to be whole, so that time can pass beyond it.
    pub fn stop_following(&mut self) {
        if let Some(time) = self.horizon.take() {
            self.cues.push(Cue { time, input: Input::EndOfScript });
        }
    }

    /// A stepper with all the inputs of this one, those still to come too, for a run that has not
    /// started.
    ///
    /// # Errors
    ///
    /// Fails if an input or a line of the script does not fit the new run.
    pub fn replay(&self, mut run: Run) -> Result<Self, LoadError> {
        let mut verifier = Verifier::new(&run);
        for script in &self.scripts {
            let now = run.now();
            script.prepare_from(&mut run, &mut verifier, now)?;
        }
        let (inputs, mut copy) = (Inputs::of(&run), Self::new(run));
        for cue in &self.cues {
            match &cue.input {
                Input::Event(event) => inputs.check(event)?,
                Input::Guard(name, _) => _ = copy.player.hosts.find(Callee::Guard, name)?,
                Input::Line(..) | Input::EndOfScript => {}
            }
        }
        for input in &self.preamble {
            copy.add_to_preamble(input.clone())?;
        }
        Ok(Self {
            cues: self.cues.clone(),
            scripts: self.scripts.clone(),
            script_time: self.script_time,
            horizon: self.horizon,
            ..copy
        })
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

    /// Whether the model names guards, actions or services and has no bindings, so that its host is a
    /// stand-in.
    pub fn has_stand_in(&self) -> bool {
        self.player.lacks_host()
    }

    /// The guards that a stand-in answers for, each with what it would answer now. In a system, a name
    /// has its chart's path in front.
    pub fn guards(&self) -> Vec<(String, bool)> {
        let charts: HashMap<&str, &Instance> = self.run().charts().collect();
        let mut guards: Vec<(String, bool)> = Vec::new();
        for Owned { path, id } in self.player.hosts.names(Callee::Guard) {
            if !tools::bound_names(charts[path], Callee::Guard).contains(&id)
                && let Some(stand_in) = tools::stand_in(charts[path])
            {
                guards.push((full_name(path, id), stand_in.guard(id)));
            }
        }
        guards
    }

    /// Makes `guard NAME ANSWER` the next input, as [`send`](Self::send) does with an event. Before the
    /// first step it takes effect at once, and so holds for the model's start.
    ///
    /// # Errors
    ///
    /// Refuses a guard that the model does not have, and then changes nothing.
    pub fn set_guard(&mut self, name: &str, answer: bool) -> Result<(), Diagnostic> {
        self.player.hosts.find(Callee::Guard, name)?;
        let input = Input::Guard(name.to_owned(), answer);
        if self.steps == 0 {
            return self.add_to_preamble(input);
        }
        self.branch_off(input);
        Ok(())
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
        self.next_time() != self.next_deadline()
    }

    /// The model time of the next step; `None` if there is none.
    pub fn next_time(&self) -> Option<Time> {
        match (self.next_deadline(), self.next_cue()) {
            (Some(deadline), Some(cue)) => Some(deadline.min(cue.time)),
            (None, Some(cue)) => Some(cue.time),
            (deadline, None) => deadline,
        }
    }

    /// The next input, as a line of a script.
    pub fn next_input(&self) -> Option<String> {
        Some(match &self.next_cue()?.input {
            Input::Event(event) => format!("send {}", written(event)),
            Input::Guard(name, answer) => format!("guard {} {answer}", word(name)),
            Input::Line(script, number) => {
                script.source.text()[script.lines[*number].range.clone()].to_owned()
            }
            Input::EndOfScript => "# the end of the script".to_owned(),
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
        self.branch_off(Input::Event(event));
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
            && self.next_cue().is_none_or(|cue| cue.time >= until)
            && self.horizon.is_none_or(|horizon| horizon >= until);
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
        let has_lines = matches!(self.next_cue(), Some(Cue { input: Input::Line(..), .. }));
        if !has_lines && self.horizon.is_none() {
            self.player.close();
        }
        let is_input = self.is_input_next();
        self.steps += 1;
        let outcome = if is_input { self.play_cue() } else { self.advance(time) };
        let outputs = std::mem::take(&mut self.player.driver.listener_mut().next);
        self.player.warnings.clear();
        outcome?;
        self.player.check_invariants().or_else(Halt::into_result)?;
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

    /// When the model is next due, unless a recording has not got so far, or it starts with a jump.
    fn next_deadline(&self) -> Option<Time> {
        if self.steps == 0 && self.next_cue().is_some_and(|cue| cue.input.is_jump()) {
            return None;
        }
        let deadline = self.run().next_deadline()?;
        if self.horizon.is_some_and(|horizon| deadline > horizon) { None } else { Some(deadline) }
    }

    /// Adds a script's lines from `first` on. None comes before the horizon, which the run may have reached.
    fn add_lines(&mut self, script: &Arc<Script>, first: usize) -> Result<(), Diagnostic> {
        for (number, line) in script.lines.iter().enumerate().skip(first) {
            let time = self.script_time.max(self.horizon.unwrap_or(Time::ZERO));
            self.cues.push(Cue { time, input: Input::Line(Arc::clone(script), number) });
            self.script_time = line.command.end(self.script_time)?;
        }
        if !script.lines.is_empty() {
            self.scripts.push(Arc::clone(script));
        }
        Ok(())
    }

    fn add_to_preamble(&mut self, input: Input) -> Result<(), Diagnostic> {
        self.play(&input)?;
        self.preamble.push(input);
        Ok(())
    }

    /// Makes `input` the next, at the present time, in place of all that were to come.
    fn branch_off(&mut self, input: Input) {
        self.cues.truncate(self.played);
        self.cues.push(Cue { time: self.run().now(), input });
        self.horizon = None;
    }

    fn advance(&mut self, time: Time) -> Result<(), Diagnostic> {
        Ok(self.player.driver.drive(|executor| executor.simulation_mut().advance(time))?)
    }

    fn play_cue(&mut self) -> Result<(), Diagnostic> {
        let Cue { time, input } = self.cues[self.played].clone();
        self.played += 1;
        if !input.is_jump() {
            self.advance(time)?;
        }
        // Only now is it known that a `wait` or an `at` is over. An answer that is left stops no input.
        let answers = self.player.check_answers().or_else(Halt::into_result);
        let played = self.play(&input);
        answers.and(played)
    }

    fn play(&mut self, input: &Input) -> Result<(), Diagnostic> {
        if let Input::Event(_) | Input::Guard(..) = input {
            self.player.stop_watching();
        }
        match input {
            Input::Event(event) => Ok(self.player.driver.send(event.clone())?),
            Input::Guard(name, answer) => {
                let Owned { path, id } = self.player.hosts.find(Callee::Guard, name)?;
                visit_stand_in(self.player.driver.run_mut(), path, |own| {
                    own.set_guard(id, *answer)
                });
                Ok(())
            }
            Input::Line(script, number) => {
                self.player.begin(&script.lines[*number], &script.source).or_else(Halt::into_result)
            }
            Input::EndOfScript => self.player.end_script().or_else(Halt::into_result),
        }
    }
}

impl Input {
    fn is_jump(&self) -> bool {
        matches!(self, Self::Line(script, number) if matches!(script.lines[*number].command, Command::Late(_)))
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
