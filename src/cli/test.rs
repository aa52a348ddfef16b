//! `harelay test`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use walkdir::WalkDir;

use super::arguments::TestOptions;
use super::setup::start;
use super::{Status, complain, junit, say};
use crate::script::{Coverage, Script, ScriptError};
use crate::{Diagnostic, LoadError};

/// How one script has fared.
pub(super) struct Verdict {
    pub(super) path: PathBuf,
    pub(super) outcome: Result<(), ScriptError>,
    pub(super) took: Duration,
}

struct Tester<'a> {
    options: &'a TestOptions,
    coverage: Coverage,
    /// For each chart's file, the path by which it was first named. Coverage goes by that.
    charts: HashMap<PathBuf, PathBuf>,
}

pub(super) fn test(options: &TestOptions) -> Status {
    let mut tester = Tester { options, coverage: Coverage::new(), charts: HashMap::new() };
    let mut verdicts: Vec<Verdict> = Vec::new();
    for (path, found) in options.paths.iter().flat_map(|path| scripts(path)) {
        let start = Instant::now();
        let outcome = found.map_err(ScriptError::Load).and_then(|()| tester.run(&path));
        say(format_args!(
            "{}  {}",
            if outcome.is_ok() { "ok    " } else { "FAILED" },
            path.display()
        ));
        outcome.as_ref().err().into_iter().for_each(complain);
        verdicts.push(Verdict { path, outcome, took: start.elapsed() });
    }
    if options.coverage {
        report(&tester.coverage);
    }
    let passed = verdicts.iter().filter(|verdict| verdict.outcome.is_ok()).count();
    say(format_args!("{passed} passed, {} failed", verdicts.len() - passed));

    if let Some(path) = &options.junit
        && let Err(error) =
            std::fs::File::create(path).and_then(|file| junit::write(&verdicts, file))
    {
        complain(format_args!("error: cannot write `{}`: {error}", path.display()));
        return Status::BadInput;
    }
    let statuses = verdicts.iter().map(|verdict| match verdict.outcome {
        Ok(()) => Status::Success,
        Err(ScriptError::Failed { .. }) => Status::Failure,
        Err(ScriptError::Load(_)) => Status::BadInput,
    });
    statuses.max().unwrap_or(Status::BadInput)
}

/// A file, or the scripts in a folder by name. A folder without any is an error, not a pass.
fn scripts(path: &Path) -> Vec<(PathBuf, Result<(), LoadError>)> {
    if !path.is_dir() {
        return vec![(path.to_owned(), Ok(()))];
    }
    let refuse = |reason: String| (path.to_owned(), Err(Diagnostic::error(reason).into()));
    let is_script = |path: &Path| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("events"))
            && !path.is_dir()
    };
    let found: Vec<_> = WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .filter_map(|entry| match entry {
            Ok(entry) => is_script(entry.path()).then(|| (entry.into_path(), Ok(()))),
            Err(error) => Some(refuse(error.to_string())),
        })
        .collect();
    if found.is_empty() {
        vec![refuse(format!("there is no *.events file in `{}`", path.display()))]
    } else {
        found
    }
}

impl Tester<'_> {
    fn run(&mut self, path: &Path) -> Result<(), ScriptError> {
        let script = Script::read(path, self.options.loading.limits().file_size)?;
        script.source.warning().into_iter().for_each(complain);
        let known = self.charts.len();
        let model = script.model_by(self.options.loading.loader(false), |model| {
            let real = model.canonicalize().unwrap_or_else(|_| model.clone());
            self.charts.entry(real).or_insert(model).clone()
        })?;
        model.warnings().iter().filter(|_| self.charts.len() > known).for_each(complain);
        let mut run = start(model)?;
        if self.options.coverage {
            run.visit_charts(|_, chart| self.coverage.watch(chart));
        }
        script.run_on(run).map(drop)
    }
}

fn report(coverage: &Coverage) {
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
