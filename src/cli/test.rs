//! `harelay test`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use harelay_source::code::UNREADABLE_FILE;
use walkdir::WalkDir;

use super::Status;
use super::arguments::TestOptions;
use super::destination::cannot_write;
use super::junit::Junit;
use super::setup::{start, tell_of_stand_in};
use super::terminal::{remark, report, report_all, say};
use crate::driver::Listener;
use crate::run::Run;
use crate::run::unhandled::watch_for_unhandled;
use crate::script::error::LastSteps;
use crate::script::{Coverage, Script, ScriptError};
use crate::{Event, LoadError, Output};

/// How one script has fared.
pub(super) struct Verdict {
    pub(super) path: PathBuf,
    pub(super) outcome: Result<(), ScriptError>,
    pub(super) took: Duration,
}

struct Tester<'a> {
    options: &'a TestOptions,
    coverage: Coverage,
    /// For each model's file, the path by which it was first named. Coverage goes by that.
    models: HashMap<PathBuf, PathBuf>,
    verdicts: Vec<Verdict>,
}

/// Reports what a system's blocks warn of.
struct BlockWarnings;

impl Listener for BlockWarnings {
    fn output(&mut self, _: Output<Event>) {}

    fn settled(&mut self, run: &mut Run) {
        while let Some(warning) = run.poll_warning() {
            report(&warning);
        }
    }

    fn ended(&mut self, run: &Run) {
        report_all(&run.final_warnings());
    }
}

pub(super) fn test(options: &TestOptions) -> Result<Status, LoadError> {
    let mut tester =
        Tester { options, coverage: Coverage::new(), models: HashMap::new(), verdicts: Vec::new() };
    for path in &options.paths {
        if path.is_dir() { tester.test_folder(path) } else { tester.test_script(path) }
    }
    let Tester { coverage, verdicts, .. } = tester;
    if options.coverage {
        show_coverage(&coverage);
    }
    let passed = verdicts.iter().filter(|verdict| verdict.outcome.is_ok()).count();
    say(format_args!("{passed} passed, {} failed", verdicts.len() - passed));
    if let Some(path) = &options.junit {
        std::fs::write(path, Junit(&verdicts).to_string())
            .map_err(|error| cannot_write(path, error))?;
    }
    let statuses = verdicts.iter().map(|verdict| match verdict.outcome {
        Ok(()) => Status::Success,
        Err(ScriptError::Failed { .. }) => Status::Failure,
        Err(ScriptError::Load(_)) => Status::BadInput,
    });
    Ok(statuses.max().unwrap_or(Status::BadInput))
}

impl Tester<'_> {
    /// Tests the scripts in and below a folder, by name. A folder without any is an error, not a pass.
    fn test_folder(&mut self, folder: &Path) {
        let earlier = self.verdicts.len();
        for entry in WalkDir::new(folder).sort_by_file_name() {
            match entry {
                Ok(entry) if is_script(entry.path()) => self.test_script(entry.path()),
                Ok(_) => {}
                Err(error) => self.refuse(folder, error.to_string()),
            }
        }
        if self.verdicts.len() == earlier {
            self.refuse(folder, format!("there is no *.events file in `{}`", folder.display()));
        }
    }

    fn test_script(&mut self, path: &Path) {
        let start = Instant::now();
        let outcome = self.run(path);
        self.conclude(Verdict { path: path.to_owned(), outcome, took: start.elapsed() });
    }

    fn refuse(&mut self, folder: &Path, reason: String) {
        let outcome = Err(ScriptError::Load(UNREADABLE_FILE.error(reason).into()));
        self.conclude(Verdict { path: folder.to_owned(), outcome, took: Duration::ZERO });
    }

    fn conclude(&mut self, verdict: Verdict) {
        let word = if verdict.outcome.is_ok() { "ok" } else { "FAILED" };
        say(format_args!("{word:6}  {}", verdict.path.display()));
        match &verdict.outcome {
            Ok(()) => {}
            Err(ScriptError::Load(error)) => report_all(error.diagnostics()),
            Err(ScriptError::Failed { cause, last_steps }) => {
                report(cause);
                if !last_steps.is_empty() {
                    remark(LastSteps(last_steps));
                }
            }
        }
        self.verdicts.push(verdict);
    }

    fn run(&mut self, path: &Path) -> Result<(), ScriptError> {
        let script = Script::read(path, self.options.loading.limits().file_size)?;
        if let Some(warning) = script.source.warning() {
            report(&warning);
        }
        let (known, mut has_file) = (self.models.len(), false);
        let model = script.model_by(&self.options.loading.loader_for(&script), |model| {
            has_file = true;
            let real = model.canonicalize().unwrap_or_else(|_| model.clone());
            self.models.entry(real).or_insert(model).clone()
        })?;
        let is_first_use = self.models.len() > known;
        if is_first_use {
            report_all(model.warnings());
        }
        let mut run = start(model);
        if is_first_use || !has_file {
            tell_of_stand_in(&run);
        }
        watch_for_unhandled(&mut run, |warning| report(&warning));
        if self.options.coverage {
            run.visit_charts(|_, chart| self.coverage.watch(chart));
        }
        script.play(run, BlockWarnings, &mut |warning| report(&warning))?;
        Ok(())
    }
}

fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("events"))
        && !path.is_dir()
}

fn show_coverage(coverage: &Coverage) {
    let missed = coverage.missed();
    for part in &missed {
        let (kind, verb) =
            if part.is_state { ("state", "entered") } else { ("transition", "taken") };
        say(format_args!("{}: never {verb}: {kind} {}", part.place, part.name.escape_debug()));
    }
    let [states, transitions] = [true, false].map(|is_state| {
        let all = coverage.parts().filter(|part| part.is_state == is_state).count();
        format!("{} of {all}", all - missed.iter().filter(|part| part.is_state == is_state).count())
    });
    say(format_args!("coverage: {states} states, {transitions} transitions"));
}
