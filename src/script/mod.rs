//! Event scripts: what to send to a chart or a system, when, and what to expect of it. They run in virtual time.
//!
//! One call runs a script from a `#[test]`:
//!
//! ```
//! harelay::script::run("demos/charts/crosswalk.events").unwrap();
//! ```

pub(crate) mod command;
mod coverage;
pub(crate) mod error;
mod expect;
#[cfg(feature = "systems")]
mod follow;
mod header;
mod hosts;
mod observe;
pub(crate) mod parse;
pub(crate) mod player;
mod prepare;
#[cfg(feature = "systems")]
mod stepper;
pub(crate) mod verify;
mod window;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use harelay_source::Disk;
use harelay_statecharts::tools::{self, lock};

use self::command::{Command, Line};
pub use self::coverage::Coverage;
pub use self::error::ScriptError;
#[cfg(feature = "systems")]
pub use self::follow::{Follower, Growth};
use self::parse::Dialect;
use self::player::{Halt, Player};
#[cfg(feature = "systems")]
pub use self::stepper::Stepper;
use crate::driver::Listener;
use crate::rt::{Clock, Executor};
use crate::run::{self, Run};
use crate::{Diagnostic, Instance, Limits, LoadError, RecordKind, Source, Time, code};

/// How many steps a failure shows.
const LAST_STEPS: usize = 12;
/// A file with more errors than this is no script, and its other errors help nobody.
const MOST_ERRORS: usize = 100;

/// Loads a script and its chart or system, and runs it. A `rust` chart has a stand-in for its host.
///
/// # Errors
///
/// Fails if the script or its model cannot be loaded, an expectation is not met, or the model has a
/// fault.
pub fn run(path: impl AsRef<Path>) -> Result<(), ScriptError> {
    let script = Script::load(path)?;
    #[cfg(feature = "systems")]
    let model = script.model(crate::systems::SystemLoader::default())?;
    #[cfg(not(feature = "systems"))]
    let model = script.chart(crate::Loader::new())?.instantiate();
    script.play(model.into(), (), &mut drop)?;
    Ok(())
}

/// An event script that has been read.
#[derive(Debug)]
pub struct Script {
    path: PathBuf,
    pub(crate) source: Source,
    pub(crate) lines: Vec<Line>,
    #[cfg_attr(not(feature = "systems"), allow(dead_code))]
    part: Part,
}

/// How much of its file a [`Script`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "systems"), allow(dead_code))]
enum Part {
    Whole,
    /// The beginning of a recording that is still being written, and the time that its run has `reached`
    /// beyond these lines, if it has.
    First {
        reached: Time,
    },
    /// Lines that have been added to such a recording.
    Later {
        reached: Time,
    },
}

impl Script {
    /// Reads a script from a file.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, and reports each line that is no command.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::read(path.as_ref(), Limits::default().file_size)
    }

    /// Reads a script from text. Its `model` is relative to the working directory.
    ///
    /// # Errors
    ///
    /// Reports each line that is no command.
    pub fn parse(text: &str) -> Result<Self, LoadError> {
        Self::new(PathBuf::new(), Source::new("<script>", text), Part::Whole)
    }

    /// Runs the script on an instance, such as one with [`Bindings`](crate::Bindings), and gives the
    /// instance back.
    ///
    /// A guard or an action that is bound is called. For any other, a stand-in answers as the script
    /// says, until the script ends. It also answers for the services and processors that the script names.
    ///
    /// # Errors
    ///
    /// Fails before anything runs if a line does not fit the chart; and else at the first expectation
    /// that is not met, or at a fault.
    pub fn run(&self, instance: Instance) -> Result<Instance, ScriptError> {
        self.play(instance.into(), (), &mut drop).map(run::into_instance)
    }

    /// Runs the script on a chart or a system, such as one with blocks of your own, and gives the run
    /// back.
    ///
    /// # Errors
    ///
    /// Fails where [`run`](Self::run) does.
    #[cfg(feature = "systems")]
    pub fn run_on(&self, run: impl Into<Run>) -> Result<Run, ScriptError> {
        self.play(run.into(), (), &mut drop)
    }

    pub(crate) fn read(path: &Path, size_limit: usize) -> Result<Self, LoadError> {
        let source = harelay_source::read_with(&Disk, path, size_limit, parse::DECODING)?;
        Self::new(path.to_owned(), source, Part::Whole)
    }

    fn new(path: PathBuf, source: Source, part: Part) -> Result<Self, LoadError> {
        if source.text().trim_start().starts_with('<') {
            let error = code::WRONG_FILE.error("this is XML, not an event script").with_hint(
                "run a model with `harelay run MODEL --script SCRIPT`, and test it with `harelay test SCRIPT`",
            );
            return Err(error.at(&source, 0..0).into());
        }
        let mut lines: Vec<Line> = Vec::new();
        let mut errors: Vec<Diagnostic> = Vec::new();
        for line in parse::lines(&source, Dialect::Script) {
            let is_past_header = matches!(part, Part::Later { .. })
                || lines.last().is_some_and(|last| !last.command.is_header());
            match line {
                Ok(line) if line.command.is_header() && is_past_header => errors.push(
                    code::MISPLACED_COMMAND
                        .error(
                            "this must come before any `send`, `wait`, `at`, `expect` or `guard`",
                        )
                        .at(&source, line.range),
                ),
                Ok(line) => lines.push(line),
                Err(error) => errors.push(error),
            }
            if errors.len() == MOST_ERRORS {
                break;
            }
        }
        if errors.is_empty() { Ok(Self { path, source, lines, part }) } else { Err(errors.into()) }
    }

    /// Runs the script in virtual time. `warn` is given what is doubtful in it.
    pub(crate) fn play(
        &self,
        mut run: Run,
        listener: impl Listener,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Run, ScriptError> {
        for warning in self.prepare(&mut run)? {
            warn(warning);
        }
        let steps = keep_last_steps(&mut run);
        let mut player =
            Player::new(Executor::new(run, Clock::virtual_time()), listener, Time::INFINITY);
        let played = self.play_through(&mut player, warn).or_else(Halt::into_result);
        player.end_run();
        if let Err(cause) = played {
            let last_steps = std::mem::take(&mut *lock(&steps)).into();
            return Err(ScriptError::Failed { cause, last_steps });
        }
        let mut run = player.driver.into_run();
        run.visit_charts(|_, chart| tools::dismiss_stand_in(chart));
        Ok(run)
    }

    /// Plays all lines, and ends the script. `warn` is given what turns out to be doubtful in them.
    pub(crate) fn play_through<L: Listener>(
        &self,
        player: &mut Player<L>,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<(), Halt> {
        for (number, line) in self.lines.iter().enumerate() {
            let played = player.play(line, &self.source);
            for warning in player.warnings.drain(..) {
                warn(warning);
            }
            if let Err(Halt::End(_)) = played
                && let Some(unchecked) = self.lines[number + 1..]
                    .iter()
                    .find(|line| matches!(line.command, Command::Expect(_)))
            {
                let warning = code::UNCHECKED_EXPECTATION
                    .warning("the run ended before this expectation and any after it");
                warn(warning.at(&self.source, unchecked.range.clone()));
            }
            played?;
        }
        player.start()?;
        player.end_script()
    }
}

/// Listens to the run's charts, for as long as the result is kept.
fn keep_last_steps(run: &mut Run) -> Arc<Mutex<VecDeque<String>>> {
    let steps: Arc<Mutex<VecDeque<String>>> = Arc::default();
    run.visit_charts(|path, chart| {
        let (path, steps) = (path.to_owned(), Arc::downgrade(&steps));
        chart.listen(move |record| {
            if !matches!(record.kind, RecordKind::Enter { .. } | RecordKind::Exit { .. })
                && let Some(steps) = steps.upgrade()
            {
                let mut steps = lock(&steps);
                if steps.len() == LAST_STEPS {
                    steps.pop_front();
                }
                steps.push_back(record.within(&path).to_string());
            }
        });
    });
    steps
}
