//! A model on the bench: its run, and all that the window can do to it. It knows no widgets.

mod export;
mod journal;
mod pace;
mod session;
mod sheets;
mod tracks;
mod view;
mod watch;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Instant;

use crossbeam_channel::Sender;
use harelay::engine::Simulation;
use harelay::json::Value;
use harelay::script::{Script, Stepper};
use harelay::systems::{Run, SystemLoader};
use harelay::{Event, LoadError, Time};

pub(crate) use self::journal::Message;
use self::pace::{Goal, Pace};
use self::session::Session;
pub(crate) use self::sheets::Sheet;
use self::sheets::Sheets;
pub(crate) use self::tracks::Graph;
use self::tracks::Tracks;
pub(crate) use self::view::View;
use self::watch::Watch;
use crate::WallClock;
use crate::ui::Page;

/// A longer run is not played again just to fill in the past of a new track.
const MOST_STEPS_FOR_A_TRACK: u64 = 200_000;

#[derive(Debug)]
pub(crate) enum Command {
    RunOrPause,
    /// The number of steps, as it was typed.
    Step(String),
    Reset,
    Speed(String),
    Send(String),
    EventData(String),
    /// To the moment after this step.
    Travel(u64),
    /// To the next message of the network, or else the one before.
    FollowMessage(bool),
    Show(Page),
    /// A component of a system, by its path.
    Choose(String),
    /// Sets or clears one at a state or a transition of the chart that is shown, by its name.
    Breakpoint(String),
    /// Starts or stops following a path.
    Track(String),
    PlotWidth(f64),
    NextRange,
    OpenTrace(PathBuf),
    CloseTrace,
    LoadScript(PathBuf),
    SaveScript(PathBuf),
    ExportCsv(PathBuf),
    /// A file that was being written is done.
    Written(Result<String, String>),
    Settle(Sender<()>),
    Quit,
}

pub(crate) struct Bench {
    path: PathBuf,
    /// As the command line has set it up, and with what the last script adds to that.
    loaders: [SystemLoader; 2],
    watch: Watch,
    /// `None` until the model has loaded once.
    session: Option<Session>,
    /// Whether all of the run's inputs are a script's.
    is_scripted: bool,
    pace: Pace,
    sheets: Sheets,
    tracks: Tracks,
    event_data: String,
    /// What the loader has said of the model's files as they are now, and of the last script.
    errors: [String; 2],
    /// What has last come of a command, or stopped the run. Its first line is the gist.
    notice: Result<String, String>,
    writers: Vec<JoinHandle<()>>,
    writing: usize,
    commands: Sender<Command>,
}

impl Bench {
    pub(crate) fn new(
        path: PathBuf,
        loader: SystemLoader,
        clock: WallClock,
        commands: Sender<Command>,
    ) -> Self {
        let mut bench = Self {
            path,
            loaders: [loader.clone(), loader],
            watch: Watch::default(),
            session: None,
            is_scripted: false,
            pace: Pace::new(clock),
            sheets: Sheets::default(),
            tracks: Tracks::default(),
            event_data: String::new(),
            errors: Default::default(),
            notice: Ok(String::new()),
            writers: Vec::new(),
            writing: 0,
            commands,
        };
        bench.reload();
        bench
    }

    pub(crate) fn is_going(&self) -> bool {
        self.session.is_some() && self.pace.goal != Goal::Rest
    }

    pub(crate) fn is_writing(&self) -> bool {
        self.writing > 0
    }

    /// Steps toward the goal, and says whether it has run out of time.
    pub(crate) fn work(&mut self, deadline: Instant) -> bool {
        let Some(session) = &mut self.session else { return false };
        self.pace.work(session, deadline).unwrap_or_else(|halt| {
            self.notice = halt;
            false
        })
    }

    pub(crate) fn obey(&mut self, command: Command) {
        if !matches!(command, Command::PlotWidth(_) | Command::EventData(_)) {
            self.notice = Ok(String::new());
        }
        if let Err(error) = self.try_to_obey(command) {
            self.notice = Err(error);
        }
    }

    pub(crate) fn reload_if_changed(&mut self) -> bool {
        self.watch.has_changed().then(|| self.reload()).is_some()
    }

    pub(crate) fn finish(self) {
        self.writers.into_iter().for_each(|writer| _ = writer.join());
    }

    fn try_to_obey(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::Speed(text) => return self.pace.set_speed(&text, self.now()),
            Command::EventData(text) => self.event_data = text,
            Command::PlotWidth(width) => self.tracks.set_width(width),
            Command::NextRange => self.tracks.next_range(),
            Command::OpenTrace(path) => self.tracks.open(&path).map_err(one_line)?,
            Command::CloseTrace => self.tracks.close(),
            Command::LoadScript(path) => self.load_script(&path),
            Command::Written(outcome) => (self.notice, self.writing) = (outcome, self.writing - 1),
            other => return self.drive(other),
        }
        Ok(())
    }

    /// The commands that need a run.
    fn drive(&mut self, command: Command) -> Result<(), String> {
        let session = self.session.as_mut().ok_or("The model has errors, so it cannot run.")?;
        let (now, steps) = (session.now(), session.stepper.steps());
        match command {
            Command::RunOrPause if self.pace.goal == Goal::Rest => self.pace.run(now),
            Command::RunOrPause => self.pace.goal = Goal::Rest,
            Command::Step(count) => {
                let count: u64 = count
                    .trim()
                    .parse()
                    .map_err(|_| format!("`{count}` is not a number of steps."))?;
                self.pace.add_steps(steps, count);
            }
            Command::Reset => {
                let run = session.stepper.run().restart().map_err(one_line)?;
                let stepper = if self.is_scripted {
                    session.stepper.replay(run).map_err(one_line)?
                } else {
                    Stepper::new(run)
                };
                self.begin(stepper, Goal::START);
            }
            Command::Send(name) => {
                let event = event(&name, &self.event_data)?;
                self.pace.catch_up(session).unwrap_or_else(|halt| self.notice = halt);
                session.send(event)?;
                self.is_scripted = false;
                self.pace.take_event(session).unwrap_or_else(|halt| self.notice = halt);
            }
            Command::Travel(step) => self.rewind(Goal::travel(step))?,
            Command::FollowMessage(is_forward) => {
                self.sheets.show(Page::Network);
                self.pace.goal = Goal::Rest;
                if !session.follow_message(&self.sheets.chart, is_forward) {
                    self.pace.add_steps(steps, 1);
                    self.pace.catch_up(session).unwrap_or_else(|halt| self.notice = halt);
                }
            }
            Command::Show(page) => self.sheets.show(page),
            Command::Choose(path) => self.sheets.choose(&path, session.stepper.run()),
            Command::Breakpoint(name) => {
                self.sheets.toggle_breakpoint(name);
                session.set_breakpoints(self.sheets.breakpoints(session.stepper.run()));
            }
            Command::Track(path) => {
                let is_new =
                    self.tracks.toggle(path, session.stepper.run_mut()).map_err(one_line)?;
                if is_new && steps <= MOST_STEPS_FOR_A_TRACK {
                    let goal = self.pace.goal.back_to(&session.stepper);
                    self.rewind(goal)?;
                }
            }
            Command::SaveScript(path) => self.write(path, export::script)?,
            Command::ExportCsv(path) => self.write(path, export::csv(self.tracks.paths()))?,
            _ => {}
        }
        Ok(())
    }

    fn now(&self) -> Time {
        self.session.as_ref().map_or(Time::ZERO, |session| session.stepper.run().now())
    }

    /// The inputs so far are played on the new model, up to the same time. If that has errors, the
    /// old one stays as it is.
    fn reload(&mut self) {
        let Some(run) = self.load(&self.loaders[1].clone()) else { return };
        let again = self.session.as_ref().map(|Session { stepper, .. }| {
            Ok((stepper.replay(run.restart()?)?, self.pace.goal.back_to(stepper).by_any_steps()))
        });
        if again.is_some() {
            self.notice = Ok("The model has changed, and is loaded anew.".to_owned());
        }
        self.errors[1] =
            again.iter().flat_map(|again| again.as_ref().err()).map(LoadError::to_string).collect();
        match again {
            Some(Ok((stepper, goal))) => self.begin(stepper, goal),
            _ => self.begin(Stepper::new(run), Goal::START),
        }
    }

    fn load(&mut self, loader: &SystemLoader) -> Option<Run> {
        self.watch.add([self.path.clone()]);
        match loader.load_model(&self.path) {
            Ok(model) => {
                self.errors[0] =
                    model.warnings().iter().map(|warning| format!("{warning}\n")).collect();
                let run = Run::from(model);
                self.watch.add(run.files());
                self.sheets.renew(&run);
                Some(run)
            }
            Err(error) => {
                self.watch.add(
                    error
                        .diagnostics()
                        .iter()
                        .filter_map(|found| Some(PathBuf::from(&found.place()?.file))),
                );
                self.errors[0] = format!("{error}\n");
                self.notice = Err(if self.session.is_some() {
                    "The file has errors, so this is its last good version."
                } else {
                    "The file has errors."
                }
                .to_owned());
                None
            }
        }
    }

    /// The model is loaded anew, since a script may have settings for it.
    fn load_script(&mut self, path: &Path) {
        let loaded = Script::load(path).and_then(|script| {
            let loader = script.complete(self.loaders[0].clone());
            Ok((Stepper::with_script(loader.load_model(&self.path)?.into(), script)?, loader))
        });
        self.errors[1] = loaded.as_ref().err().map(LoadError::to_string).unwrap_or_default();
        match loaded {
            Ok((stepper, loader)) => {
                (self.loaders[1], self.is_scripted) = (loader, true);
                self.sheets.renew(stepper.run());
                self.begin(stepper, Goal::START);
            }
            Err(_) => self.notice = Err("The script has errors, so it is not loaded.".to_owned()),
        }
    }

    /// A new run, with an empty log.
    fn begin(&mut self, mut stepper: Stepper, goal: Goal) {
        self.tracks.attach(stepper.run_mut());
        let breakpoints = self.sheets.breakpoints(stepper.run());
        self.session.insert(Session::new(stepper)).set_breakpoints(breakpoints);
        self.pace.goal = goal;
    }

    /// The same run again, which keeps its log.
    fn rewind(&mut self, goal: Goal) -> Result<(), String> {
        let Some(session) = &mut self.session else { return Ok(()) };
        session.rewind().map_err(one_line)?;
        self.tracks.attach(session.stepper.run_mut());
        self.pace.goal = goal;
        Ok(())
    }

    /// A copy of the run is played into the file, on another thread.
    fn write(
        &mut self,
        path: PathBuf,
        open: impl FnOnce(&mut Stepper, &Path) -> Result<(), String> + 'static,
    ) -> Result<(), String> {
        let Some(session) = &self.session else { return Ok(()) };
        let job = export::prepare(session, path, open)?;
        let commands = self.commands.clone();
        self.writers.retain(|writer| !writer.is_finished());
        self.writers.push(std::thread::spawn(move || _ = commands.send(Command::Written(job()))));
        (self.notice, self.writing) = (Ok("Writing…".to_owned()), self.writing + 1);
        Ok(())
    }
}

fn event(name: &str, data: &str) -> Result<Event, String> {
    let event = Some(name.trim())
        .filter(|name| !name.is_empty())
        .map(Event::new)
        .ok_or("The event has no name.")?;
    if data.trim().is_empty() {
        return Ok(event);
    }
    let data: Value =
        data.parse().map_err(|error| format!("The event's data is not JSON: {error}."))?;
    Ok(event.with_data(data))
}

/// A diagnostic without its excerpt.
fn one_line(error: impl Display) -> String {
    error.to_string().lines().next().unwrap_or_default().to_owned()
}
