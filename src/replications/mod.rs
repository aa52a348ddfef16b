//! Runs of one system with seeds that follow one another, on all cores.
//!
//! Of `n` threads, each takes every `n`th seed, and reports through a short queue of its own. The
//! reports are read in the order of the seeds, so the outcome does not depend on `n` or on which thread
//! is faster, and no thread gets far ahead.

mod estimate;

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crossbeam_channel::{Receiver, Sender, bounded};
use harelay_source::with_context;
use serde_json::Value;

pub(crate) use self::estimate::Estimates;
use crate::driver::{Failure, Listener};
use crate::engine::Simulation;
use crate::rt::{Clock, End, Executor, Stopper};
use crate::run::Run;
use crate::run::unhandled::watch_for_unhandled;
use crate::script::Script;
use crate::script::player::{Halt, Player, WhenIdle};
use crate::systems::SystemLoader;
use crate::{Diagnostic, Event, LoadError, Output, Place, Severity, Time, code};

/// How many reports a thread may be ahead.
const QUEUE: usize = 64;
/// The stack of a thread. A model gets as much room as it has on a main thread.
const STACK: usize = 8 << 20;

/// What to run, and how often.
pub(crate) struct Replications<'a> {
    pub(crate) loader: SystemLoader,
    pub(crate) file: &'a Path,
    pub(crate) script: Option<&'a Script>,
    pub(crate) until: Option<Time>,
    pub(crate) seeds: RangeInclusive<u64>,
    /// Once this is set, all runs end.
    pub(crate) is_stopped: &'a AtomicBool,
}

/// What has come of the replications.
pub(crate) struct Summary {
    /// The estimates from all replications before the first that was cut short.
    pub(crate) estimates: Estimates,
    /// When the longest run ended, or else the one that was cut short.
    pub(crate) time: Time,
    /// How that run ended. An error names the seed.
    pub(crate) outcome: Result<(), Halt>,
}

/// What a thread says of the replication that it is at.
enum Report {
    Warning(Diagnostic),
    Ended(Replication),
}

struct Replication {
    time: Time,
    outcome: Result<(), Halt>,
    results: Vec<(String, Value)>,
}

/// Passes a run's warnings on, and stops the run when all are stopped.
struct Monitor<'a> {
    reports: &'a Sender<Report>,
    is_stopped: &'a AtomicBool,
    stopper: Stopper,
}

impl Replications<'_> {
    /// Makes the runs. `warn` is given each warning that no lower seed has had.
    pub(crate) fn run(&self, warn: &mut dyn FnMut(Diagnostic)) -> Result<Summary, Diagnostic> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads = self.seeds.clone().take(cores).count();
        thread::scope(|scope| {
            let mut queues: Vec<Receiver<Report>> = Vec::new();
            for number in 0..threads {
                let (reports, queue) = bounded(QUEUE);
                let seeds = self.seeds.clone().skip(number).step_by(threads);
                let work = move || self.work(seeds, &reports);
                if let Err(error) =
                    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)
                {
                    self.is_stopped.store(true, Ordering::Relaxed);
                    return Err(code::UNFIT_OPTION.error(format!("cannot start a thread: {error}")));
                }
                queues.push(queue);
            }
            let summary = self.gather(&queues, warn);
            self.is_stopped.store(true, Ordering::Relaxed);
            Ok(summary)
        })
    }

    /// Reads the reports in the order of the seeds, up to the first run that is cut short.
    fn gather(&self, queues: &[Receiver<Report>], warn: &mut dyn FnMut(Diagnostic)) -> Summary {
        let mut summary =
            Summary { estimates: Estimates::default(), time: Time::ZERO, outcome: Ok(()) };
        let mut told: HashSet<(Option<Place>, String)> = HashSet::new();
        for (seed, queue) in self.seeds.clone().zip(queues.iter().cycle()) {
            let name_seed = |diagnostic| with_context(diagnostic, &format!("with seed {seed}"));
            let Replication { time, outcome, results } = loop {
                match queue.recv() {
                    Ok(Report::Ended(replication)) => break replication,
                    Ok(Report::Warning(warning)) if told.insert(gist(&warning)) => {
                        warn(name_seed(warning))
                    }
                    Ok(Report::Warning(_)) => {}
                    // The thread has panicked, which the scope passes on.
                    Err(_) => return summary,
                }
            };
            let cut_short = match outcome {
                Err(Halt::End(End::Stopped)) => Halt::End(End::Stopped),
                Ok(()) | Err(Halt::End(_)) => {
                    summary.estimates.add(results);
                    if time >= summary.time {
                        (summary.time, summary.outcome) = (time, outcome);
                    }
                    continue;
                }
                Err(Halt::Failed(failure)) => fault(name_seed(failure.into())),
                Err(Halt::Unmet(error)) => Halt::Unmet(name_seed(error)),
                Err(Halt::Refused(error)) => Halt::Refused(name_seed(error)),
            };
            let is_interrupted = matches!(cut_short, Halt::End(_));
            if !is_interrupted || summary.estimates.replications() == 0 {
                summary.time = time;
            }
            summary.outcome = Err(cut_short);
            break;
        }
        summary
    }

    /// Makes the runs of one thread, for as long as their reports are read.
    fn work(&self, seeds: impl Iterator<Item = u64>, reports: &Sender<Report>) {
        for seed in seeds {
            let replication = match self.load(seed) {
                Ok(run) => self.replicate(run, reports),
                Err(error) => Replication {
                    time: Time::ZERO,
                    outcome: Err(fault(first_error(&error))),
                    results: Vec::new(),
                },
            };
            if reports.send(Report::Ended(replication)).is_err() {
                return;
            }
        }
    }

    /// Loads the system anew, since its blocks and charts get their seeds as they are loaded.
    fn load(&self, seed: u64) -> Result<Run, LoadError> {
        let mut loader = self.loader.clone();
        let charts = harelay_systems::chart_loader(&mut loader);
        *charts = charts.clone().seed(seed);
        let mut run = Run::from(loader.load(self.file)?);
        if let Some(script) = self.script {
            script.prepare(&mut run)?;
        }
        Ok(run)
    }

    fn replicate(&self, mut run: Run, reports: &Sender<Report>) -> Replication {
        let warnings = reports.clone();
        watch_for_unhandled(&mut run, move |warning| _ = warnings.send(Report::Warning(warning)));
        let executor = Executor::new(run, Clock::virtual_time());
        let monitor = Monitor { reports, is_stopped: self.is_stopped, stopper: executor.stopper() };
        let mut player = Player::new(executor, monitor, self.until.unwrap_or(Time::INFINITY));
        let outcome = self.play(&mut player, reports);
        player.end_run();
        let run = player.run();
        let mut results: Vec<(String, Value)> = Vec::new();
        if let Some(system) = run.system() {
            for (path, result) in system.results() {
                results.push((path.to_owned(), result));
            }
        }
        Replication { time: run.now(), outcome, results }
    }

    /// Runs as the command does with that script, or with no input at all.
    fn play(&self, player: &mut Player<Monitor<'_>>, reports: &Sender<Report>) -> Result<(), Halt> {
        let Some(script) = self.script else {
            player.start()?;
            return player.run_on(WhenIdle::End);
        };
        script.play_through(player, &mut |warning| _ = reports.send(Report::Warning(warning)))?;
        if self.until.is_some() { player.run_on(WhenIdle::WaitForUntil) } else { Ok(()) }
    }
}

impl Listener for Monitor<'_> {
    fn output(&mut self, _: Output<Event>) {}

    fn settled(&mut self, run: &mut Run) {
        while let Some(warning) = run.poll_warning() {
            let _ = self.reports.send(Report::Warning(warning));
        }
        if self.is_stopped.load(Ordering::Relaxed) {
            self.stopper.stop();
        }
    }

    fn ended(&mut self, run: &Run) {
        for warning in run.final_warnings() {
            let _ = self.reports.send(Report::Warning(warning));
        }
    }
}

/// What is the same in a warning whichever seed has it: its place, and its words without their numbers.
fn gist(warning: &Diagnostic) -> (Option<Place>, String) {
    let has_no_digit = |word: &&str| !word.contains(|letter: char| letter.is_ascii_digit());
    (warning.place().cloned(), warning.message().split(' ').filter(has_no_digit).collect())
}

fn fault(error: Diagnostic) -> Halt {
    Halt::Failed(Failure::Fault(error.into()))
}

fn first_error(error: &LoadError) -> Diagnostic {
    let mut found = error.diagnostics().iter();
    let first = found.find(|found| found.severity() == Severity::Error);
    first.expect("a model that is refused has an error").clone()
}
