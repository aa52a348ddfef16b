//! A model on the bench: its run, and all that the window can do to it. The bench knows no widgets.

mod export;
mod findings;
mod follow;
mod forms;
mod journal;
mod notice;
mod order;
mod pace;
mod search;
mod sheets;
mod tracks;
mod trial;
mod verification;
mod view;
mod watch;

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Instant;

use crossbeam_channel::Sender;
use harelay::json::Value;
use harelay::script::{Script, Stepper};
use harelay::systems::{Run, SystemLoader};
use harelay::{Diagnostic, Event, LoadError, Time};

use self::export::{Export, Format};
pub(crate) use self::findings::Findings;
use self::follow::Following;
pub(crate) use self::forms::Field;
use self::forms::Forms;
use self::notice::{Notice, one_line};
pub(crate) use self::order::Order;
pub use self::pace::WallClock;
pub(crate) use self::pace::Work;
use self::pace::{Goal, Pace};
use self::sheets::Sheets;
use self::tracks::Tracks;
pub(crate) use self::tracks::{Graph, GraphRow};
use self::trial::Trial;
use self::verification::Verification;
pub(crate) use self::view::{Focus, View};
use self::watch::Watch;
use crate::ui::Page;

/// A longer run is not played again just to fill in the past of a new track.
const MOST_STEPS_FOR_A_TRACK: u64 = 200_000;

pub(crate) struct Bench {
    path: PathBuf,
    /// The loader as the command line has set it up.
    given_loader: SystemLoader,
    /// The given loader, with what the last script adds to it.
    loader: SystemLoader,
    watch: Watch,
    /// `None` until the model has loaded once.
    trial: Option<Trial>,
    /// Whether all of the run's inputs are a script's.
    is_scripted: bool,
    following: Option<Following>,
    pace: Pace,
    sheets: Sheets,
    tracks: Tracks,
    event_data: String,
    forms: Forms,
    /// `None` until the chart is verified, and again when it is loaded anew.
    verification: Option<Verification>,
    /// What the loader has said of the model's files as they are now.
    model_errors: String,
    /// Why the last script, or the inputs so far, do not fit the model.
    input_errors: String,
    notice: Notice,
    writers: Vec<JoinHandle<()>>,
    /// How many files are being written.
    writing: usize,
    orders: Sender<Order>,
}

impl Bench {
    pub(crate) fn new(
        path: PathBuf,
        loader: SystemLoader,
        clock: WallClock,
        orders: Sender<Order>,
    ) -> Self {
        let loader = loader.or_stand_in();
        let mut bench = Self {
            path,
            given_loader: loader.clone(),
            loader,
            watch: Watch::default(),
            trial: None,
            is_scripted: false,
            following: None,
            pace: Pace::new(clock),
            sheets: Sheets::default(),
            tracks: Tracks::default(),
            event_data: String::new(),
            forms: Forms::default(),
            verification: None,
            model_errors: String::new(),
            input_errors: String::new(),
            notice: Notice::default(),
            writers: Vec::new(),
            writing: 0,
            orders,
        };
        bench.reload();
        bench
    }

    pub(crate) fn is_going(&self) -> bool {
        self.trial.is_some() && self.pace.goal != Goal::Rest
    }

    /// Whether the run moves by itself, and not only when a recording has grown.
    pub(crate) fn needs_frames(&self) -> bool {
        self.is_going() && self.pace.goal != Goal::Live
    }

    pub(crate) fn is_writing(&self) -> bool {
        self.writing > 0
    }

    /// Steps toward the goal, until `deadline` at most.
    pub(crate) fn work(&mut self, deadline: Instant) -> Work {
        let Some(trial) = &mut self.trial else { return Work::Done };
        self.pace.work(trial, deadline).unwrap_or_else(|halt| {
            self.notice = halt.into();
            Work::Done
        })
    }

    pub(crate) fn obey(&mut self, order: Order) {
        if !matches!(order, Order::PlotWidth(_) | Order::EventData(_)) {
            self.notice = Notice::default();
        }
        if let Err(reason) = self.try_to_obey(order) {
            self.notice = Notice::trouble(reason);
        }
    }

    /// Whether any of the model's files has changed since this was last asked.
    pub(crate) fn has_file_changed(&mut self) -> bool {
        self.watch.has_changed()
    }

    /// Loads the model anew, and plays the inputs so far on it, up to the same time. If the new model
    /// has errors, the old one stays as it is.
    pub(crate) fn reload(&mut self) {
        let Some(run) = self.load() else { return };
        self.input_errors.clear();
        if let Some(following) = &mut self.following {
            following.start_over();
            return self.begin(Stepper::new(run), Goal::START);
        }
        let Some(Trial { stepper, .. }) = &self.trial else {
            return self.begin(Stepper::new(run), Goal::START);
        };
        self.notice = Notice::news("The model has changed, and is loaded anew.");
        let goal = self.pace.goal.back_to(stepper).by_any_steps();
        match run.restart().and_then(|run| stepper.replay(run)) {
            Ok(stepper) => self.begin(stepper, goal),
            Err(error) => {
                self.input_errors = error.to_string();
                self.begin(Stepper::new(run), Goal::START);
            }
        }
    }

    /// Waits until all files are written.
    pub(crate) fn finish(self) {
        for writer in self.writers {
            let _ = writer.join();
        }
    }

    /// The error says why the order cannot be obeyed.
    fn try_to_obey(&mut self, order: Order) -> Result<(), String> {
        match order {
            Order::Speed(text) => self.pace.set_speed(&text, self.now())?,
            Order::EventData(text) => self.event_data = text,
            Order::ToggleForm(event) => self.forms.toggle(event),
            Order::FillIn { event, field, text } => self.forms.fill_in(event, field, text),
            Order::PlotWidth(width) => self.tracks.set_width(width),
            Order::NextRange => self.tracks.next_range(),
            Order::OpenTrace(path) => self.tracks.open(&path).map_err(one_line)?,
            Order::CloseTrace => self.tracks.close(),
            Order::LoadScript(path) => self.load_script(&path),
            Order::Follow(path) => self.follow(path),
            Order::StopFollowing => self.stop_following(),
            Order::Verify => self.verify(None)?,
            Order::VerifyNever(condition) => self.verify(Some(condition))?,
            Order::StopSearch => self.stop_search(),
            Order::CloseVerification => self.verification = None,
            Order::LoadCounterexample(check) => self.load_counterexample(check)?,
            Order::Written(notice) => {
                self.notice = notice;
                self.writing -= 1;
            }
            other => self.obey_with_run(other)?,
        }
        Ok(())
    }

    /// Obeys the orders that need a run.
    fn obey_with_run(&mut self, order: Order) -> Result<(), String> {
        let trial = self.trial.as_mut().ok_or("The model has errors, so it cannot run.")?;
        let steps = trial.stepper.steps();
        match order {
            Order::RunOrPause if self.pace.goal == Goal::Rest => self.pace.run(trial),
            Order::RunOrPause => self.pace.goal = Goal::Rest,
            Order::Step(count) => match count.trim().parse() {
                Ok(count) => self.pace.add_steps(steps, count),
                Err(_) => return Err(format!("`{count}` is not a number of steps.")),
            },
            Order::Reset => {
                let stepper = if self.is_scripted { trial.copy() } else { trial.restart() };
                self.begin(stepper.map_err(one_line)?, Goal::START);
            }
            Order::Send(name) => {
                let event = event(&name, &self.event_data)?;
                self.give(|trial| trial.send(event))?;
            }
            Order::SendForm => {
                if let Some(event) =
                    self.forms.event(trial.stepper.run(), &self.forms.open).transpose()?
                {
                    self.give(|trial| trial.send(event))?;
                }
            }
            Order::Switch(guard) => self.give(|trial| trial.switch(&guard))?,
            Order::Travel(step) => self.rewind(Goal::travel(step))?,
            Order::NextMessage | Order::PreviousMessage => {
                self.sheets.show(Page::Network);
                self.pace.goal = Goal::Rest;
                if let Order::PreviousMessage = order {
                    trial.message = trial.message.saturating_sub(1);
                } else if trial.has_next_message(&self.sheets.chart) {
                    trial.message += 1;
                } else {
                    self.pace.add_steps(steps, 1);
                    if let Err(halt) = self.pace.catch_up(trial) {
                        self.notice = halt.into();
                    }
                }
            }
            Order::Show(page) => self.sheets.show(page),
            Order::Choose(path) => self.sheets.choose(&path, trial.stepper.run()),
            Order::Breakpoint(name) => {
                self.sheets.toggle_breakpoint(name);
                trial.set_breakpoints(self.sheets.breakpoints(trial.stepper.run()));
            }
            Order::Track(path) if self.tracks.follows(&path) => {
                self.tracks.remove(&path, trial.stepper.run_mut())
            }
            Order::Track(path) => {
                self.tracks.add(path, trial.stepper.run_mut()).map_err(one_line)?;
                if steps <= MOST_STEPS_FOR_A_TRACK {
                    let goal = self.pace.goal.back_to(&trial.stepper);
                    self.rewind(goal)?;
                }
            }
            Order::SaveScript(path) | Order::ExportCsv(path)
                if self.following.as_ref().is_some_and(|following| following.is_of(&path)) =>
            {
                return Err(format!(
                    "{} is being followed, so it is not replaced.",
                    path.display()
                ));
            }
            Order::SaveScript(path) => {
                let export = Export::open(trial, path, Format::Script)?;
                self.write(export);
            }
            Order::ExportCsv(path) => {
                let export = Export::open(trial, path, Format::Csv(self.tracks.paths()))?;
                self.write(export);
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the run an input of the user's, which it takes at once.
    fn give(
        &mut self,
        input: impl FnOnce(&mut Trial) -> Result<(), Diagnostic>,
    ) -> Result<(), String> {
        let Some(trial) = &mut self.trial else { return Ok(()) };
        if self.following.is_some() {
            return Err("That would not reach the application. Stop following first.".to_owned());
        }
        if let Err(halt) = self.pace.catch_up(trial) {
            self.notice = halt.into();
        }
        input(trial).map_err(|refusal| refusal.to_string())?;
        self.is_scripted = false;
        if let Err(halt) = self.pace.take_event(trial) {
            self.notice = halt.into();
        }
        Ok(())
    }

    fn now(&self) -> Time {
        self.trial.as_ref().map_or(Time::ZERO, Trial::now)
    }

    /// Loads the model, and watches its files. `None` if it has errors, which are then shown.
    fn load(&mut self) -> Option<Run> {
        self.watch.add(self.path.clone());
        match self.loader.load_model(&self.path) {
            Ok(model) => {
                self.model_errors =
                    model.warnings().iter().map(|warning| format!("{warning}\n")).collect();
                let run = Run::from(model);
                for file in run.files() {
                    self.watch.add(file);
                }
                self.sheets.renew(&run);
                self.verification = None;
                Some(run)
            }
            Err(error) => {
                for place in error.diagnostics().iter().filter_map(|found| found.place()) {
                    self.watch.add(PathBuf::from(&place.file));
                }
                self.model_errors = format!("{error}\n");
                self.notice = Notice::trouble(match self.trial {
                    Some(_) => "The file has errors, so this is its last good version.",
                    None => "The file has errors.",
                });
                None
            }
        }
    }

    fn load_script(&mut self, path: &Path) {
        self.input_errors.clear();
        match Script::load(path).and_then(|script| self.begin_script(script, Goal::START)) {
            Ok(()) => self.following = None,
            Err(error) => {
                self.input_errors = error.to_string();
                self.notice = Notice::trouble("The script has errors, so it is not loaded.");
            }
        }
    }

    /// Begins a run of a script. The model is loaded anew, since the script may have settings for it.
    fn begin_script(&mut self, script: Script, goal: Goal) -> Result<(), LoadError> {
        let loader = script.complete(self.given_loader.clone());
        let stepper = Stepper::with_script(loader.load_model(&self.path)?.into(), script)?;
        self.loader = loader;
        self.is_scripted = true;
        self.sheets.renew(stepper.run());
        self.verification = None;
        self.begin(stepper, goal);
        Ok(())
    }

    /// Begins a new run, with an empty log.
    fn begin(&mut self, mut stepper: Stepper, goal: Goal) {
        self.tracks.attach(stepper.run_mut());
        let breakpoints = self.sheets.breakpoints(stepper.run());
        self.trial.insert(Trial::new(stepper)).set_breakpoints(breakpoints);
        self.pace.goal = goal;
    }

    /// Begins the present run again, and keeps its log.
    fn rewind(&mut self, goal: Goal) -> Result<(), String> {
        let Some(trial) = &mut self.trial else { return Ok(()) };
        trial.rewind().map_err(one_line)?;
        self.tracks.attach(trial.stepper.run_mut());
        self.pace.goal = goal;
        Ok(())
    }

    /// Writes a file on another thread.
    fn write(&mut self, export: Export) {
        let orders = self.orders.clone();
        self.writers.retain(|writer| !writer.is_finished());
        self.writers
            .push(std::thread::spawn(move || _ = orders.send(Order::Written(export.write()))));
        self.notice = Notice::news("Writing…");
        self.writing += 1;
    }
}

/// Makes an event of a name and data as they were typed.
fn event(name: &str, data: &str) -> Result<Event, String> {
    if name.trim().is_empty() {
        return Err("The event has no name.".to_owned());
    }
    let event = Event::new(name.trim());
    if data.trim().is_empty() {
        return Ok(event);
    }
    let data: Value =
        data.parse().map_err(|error| format!("The event's data is not JSON: {error}."))?;
    Ok(event.with_data(data))
}
