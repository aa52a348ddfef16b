//! Event scripts: what to send to a chart or a system, when, and what to expect of it. They run in virtual time.
//!
//! One call runs a script from a `#[test]`:
//!
//! ```
//! harelay::script::run("demos/charts/crosswalk.events").unwrap();
//! ```

mod command;
mod coverage;
mod expect;
mod parse;
mod player;
mod record;
#[cfg(feature = "systems")]
mod stepper;
mod subject;
#[cfg(feature = "systems")]
mod systems;
mod verify;

use std::collections::VecDeque;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

pub(crate) use self::command::{Command, Line};
pub use self::coverage::Coverage;
#[cfg(feature = "cli")]
pub(crate) use self::parse::lines;
pub(crate) use self::player::{Halt, Player};
pub(crate) use self::record::Recorder;
#[cfg(feature = "cli")]
pub(crate) use self::record::unrecorded;
#[cfg(feature = "systems")]
pub use self::stepper::Stepper;
pub(crate) use self::subject::Subject;
pub(crate) use self::verify::Verifier;
use crate::rt::{Clock, Executor};
use crate::runner::lock;
use crate::{
    Chart, Diagnostic, Instance, Limits, LoadError, Loader, Overrides, RecordKind, Source, Time,
};

/// How many steps a failure shows.
const LAST_STEPS: usize = 12;
/// A file with more errors than this is no script, and its other errors help nobody.
const MOST_ERRORS: usize = 100;

/// Loads a script and its chart or system, and runs it.
pub fn run(path: impl AsRef<Path>) -> Result<(), ScriptError> {
    let script = Script::load(path)?;
    #[cfg(feature = "systems")]
    let subject = crate::systems::Run::from(script.model(Default::default())?);
    #[cfg(not(feature = "systems"))]
    let subject = script.chart(Loader::new())?.instantiate();
    script.play(subject).map(drop)
}

/// An event script that has been read.
#[derive(Debug)]
pub struct Script {
    path: PathBuf,
    pub(crate) source: Source,
    pub(crate) lines: Vec<Line>,
}

/// Why a script has not passed. It displays with the line, what was found and the last steps.
#[derive(Clone)]
#[non_exhaustive]
pub enum ScriptError {
    /// The script or its chart cannot be used.
    Load(LoadError),
    /// An expectation was not met, or the chart had a fault.
    #[non_exhaustive]
    Failed {
        /// What, and where.
        cause: Diagnostic,
        /// What the chart did before that, a line each.
        last_steps: Vec<String>,
    },
}

impl Script {
    /// Reads a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::read(path.as_ref(), Limits::default().file_size)
    }

    /// Reads text. Its `model` is relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, LoadError> {
        Self::new(PathBuf::new(), Source::new("<script>", text))
    }

    pub(crate) fn read(path: &Path, size_limit: usize) -> Result<Self, LoadError> {
        Self::new(path.to_owned(), harelay_source::read(&harelay_source::Disk, path, size_limit)?)
    }

    fn new(path: PathBuf, source: Source) -> Result<Self, LoadError> {
        let (mut lines, mut errors): (Vec<Line>, Vec<Diagnostic>) = (Vec::new(), Vec::new());
        for line in parse::lines(&source, false) {
            match line {
                Ok(line)
                    if line.command.is_header()
                        && lines.last().is_some_and(|last| !last.command.is_header()) =>
                {
                    errors.push(
                        Diagnostic::error(
                            "this must come before any `send`, `wait`, `at` or `expect`",
                        )
                        .at(&source, line.range),
                    );
                }
                Ok(line) => lines.push(line),
                Err(error) => errors.push(error),
            }
            if errors.len() == MOST_ERRORS {
                break;
            }
        }
        if errors.is_empty() { Ok(Self { path, source, lines }) } else { Err(errors.into()) }
    }

    /// Loads its chart: the text of `chart`, the file that `model` names, or else the script's
    /// namesake. Its `set` lines fill in the overrides that `loader` has not been given.
    pub fn chart(&self, loader: Loader) -> Result<Chart, LoadError> {
        if let Some((name, value)) = self.parameters().next() {
            return Err(Diagnostic::error(format!(
                "the script sets `{name}` to {value}, but a chart has no parameters"
            ))
            .into());
        }
        let loader = loader.or_overrides(self.overrides());
        match self.own_model() {
            Some((name, text)) => loader.parse_named(&name, text),
            None => loader.load(self.model_file()?),
        }
    }

    /// The text of its `chart` line, with a name for diagnostics.
    fn own_model(&self) -> Option<(String, &str)> {
        self.lines.iter().find_map(|line| match &line.command {
            Command::Chart(text) => Some((format!("<chart in {}>", self.source.name()), &**text)),
            _ => None,
        })
    }

    /// The last first, since that one counts.
    fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lines.iter().rev().filter_map(|line| match &line.command {
            Command::Parameter(name, value) => Some((&**name, &**value)),
            _ => None,
        })
    }

    fn model_file(&self) -> Result<PathBuf, LoadError> {
        let named = self.lines.iter().find_map(|line| match &line.command {
            Command::Model(file) => {
                Some((self.path.with_file_name(file.replace('\\', "/")), line.range.clone()))
            }
            _ => None,
        });
        let namesakes = ["scxml", "xml"].map(|extension| self.path.with_extension(extension));
        let error = match (named, namesakes.into_iter().find(|namesake| namesake.exists())) {
            (Some((path, _)), _) | (None, Some(path)) if path.exists() => return Ok(path),
            (Some((path, range)), _) => {
                Diagnostic::error(format!("there is no file `{}`", path.display()))
                    .at(&self.source, range)
            }
            (None, _) => Diagnostic::error("the script names no chart")
                .at(&self.source, 0..0)
                .with_hint("begin it with `model FILE.scxml`"),
        };
        Err(error.into())
    }

    /// What its `set` and `restore` lines say.
    pub(crate) fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        for line in &self.lines {
            match &line.command {
                Command::Set(name, value) => {
                    overrides.set(name, value).expect("the parser has tried it")
                }
                Command::Restore(snapshot) => overrides = overrides.or(snapshot.overrides()),
                _ => {}
            }
        }
        overrides
    }

    /// Runs it on an instance, such as one with [`Bindings`](crate::Bindings), and gives that back.
    pub fn run(&self, instance: Instance) -> Result<Instance, ScriptError> {
        self.play(instance)
    }

    pub(crate) fn play<S: Subject>(&self, mut subject: S) -> Result<S, ScriptError> {
        self.prepare(&mut subject)?;
        let steps: Arc<Mutex<VecDeque<String>>> = Arc::default();
        subject.visit_charts(|path, chart| keep_last_steps(path, chart, Arc::downgrade(&steps)));
        let mut player = Player::new(Executor::new(subject, Clock::virtual_time()), Time::INFINITY);
        let cause = match player
            .start()
            .and_then(|()| self.lines.iter().try_for_each(|line| player.play(line, &self.source)))
        {
            Ok(()) | Err(Halt::End(_)) => return Ok(player.executor.into_simulation()),
            Err(Halt::Fault(fault)) => fault.diagnostic().clone(),
            Err(Halt::Unmet(cause) | Halt::Refused(cause) | Halt::Unrecorded(cause)) => cause,
        };
        let last_steps = std::mem::take(&mut *lock(&steps)).into();
        Err(ScriptError::Failed { cause, last_steps })
    }

    /// Restores its snapshot, if it has one, and checks all its lines against the subject.
    pub(crate) fn prepare(&self, subject: &mut impl Subject) -> Result<(), LoadError> {
        let (verifier, mut now) = (Verifier::new(subject), subject.now());
        let errors = self.lines.iter().filter_map(|line| {
            let timed = match &line.command {
                Command::Restore(snapshot) => {
                    subject.restore(snapshot).map(|()| snapshot.time()).map_err(Diagnostic::error)
                }
                other => other.end(now),
            };
            let timed = timed
                .map(|end| now = end)
                .map_err(|error| error.at(&self.source, line.range.clone()));
            timed.and_then(|()| verifier.verify(line, &self.source)).err()
        });
        let errors: Vec<Diagnostic> = errors.take(MOST_ERRORS).collect();
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    }
}

fn keep_last_steps(path: &str, chart: &mut Instance, steps: Weak<Mutex<VecDeque<String>>>) {
    let path = path.to_owned();
    chart.listen(move |record| {
        let is_shown = !matches!(record.kind, RecordKind::Enter { .. } | RecordKind::Exit { .. });
        if let Some(steps) = steps.upgrade().filter(|_| is_shown) {
            let mut steps = lock(&steps);
            if steps.len() == LAST_STEPS {
                steps.pop_front();
            }
            steps.push_back(record.within(&path).to_string());
        }
    });
}

impl From<LoadError> for ScriptError {
    fn from(error: LoadError) -> Self {
        Self::Load(error)
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Load(error) => write!(f, "{error}"),
            Self::Failed { cause, last_steps } if last_steps.is_empty() => write!(f, "{cause}"),
            Self::Failed { cause, last_steps } => {
                write!(f, "{cause}\n  the last steps:\n{}", last_steps.join("\n"))
            }
        }
    }
}

/// The same as it displays, since `unwrap` shows this to people.
impl fmt::Debug for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for ScriptError {}
