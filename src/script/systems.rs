//! Scripts on systems, and on runs that may be either that or a chart.

use std::path::PathBuf;

use super::subject::{Provenance, Subject};
use super::{Script, ScriptError};
use crate::engine::Simulation;
use crate::systems::{Model, Run, SystemLoader};
use crate::{Diagnostic, Event, Fault, Instance, LoadError, Snapshot};

const NO_SNAPSHOTS: &str = "a snapshot holds a chart, and this is a system";

impl Script {
    /// Loads its chart or its system, found as [`chart`](Self::chart) finds it. Its `set` and
    /// `parameter` lines fill in what `loader` has not been given.
    pub fn model(&self, loader: SystemLoader) -> Result<Model, LoadError> {
        self.model_by(loader, |path| path)
    }

    /// `alias` may give another path to the model's file, for diagnostics and coverage to go by.
    pub(crate) fn model_by(
        &self,
        loader: SystemLoader,
        alias: impl FnOnce(PathBuf) -> PathBuf,
    ) -> Result<Model, LoadError> {
        let loader = self.complete(loader);
        match self.own_model() {
            Some((name, text)) => loader.parse_model(&name, text),
            None => loader.load_model(alias(self.model_file()?)),
        }
    }

    /// Fills in what a loader has not been given, from its `set` and `parameter` lines.
    pub fn complete(&self, loader: SystemLoader) -> SystemLoader {
        self.parameters().fold(loader.or_overrides(self.overrides()), |loader, (name, value)| {
            loader.or_set(name, value)
        })
    }

    /// Plays it on a run, such as that of a system with blocks of your own, and gives that back.
    pub fn run_on(&self, run: impl Into<Run>) -> Result<Run, ScriptError> {
        self.play(run.into())
    }
}

impl Subject for Run {
    fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        self.charts()
    }

    fn visit_charts(&mut self, visit: impl FnMut(&str, &mut Instance)) {
        self.visit_charts(visit);
    }

    fn send(&mut self, event: Event) -> Result<(), Fault> {
        self.send(event)
    }

    fn only_inputs(&self) -> Option<Vec<String>> {
        self.ports().input("in").is_none().then(|| self.inputs())
    }

    fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        self.holds(expression)
    }

    fn is_at_rest(&self) -> bool {
        self.is_at_rest()
    }

    fn snapshot(&mut self) -> Result<Option<Snapshot>, String> {
        self.instance_mut().map_or(Ok(None), Subject::snapshot)
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), String> {
        Subject::restore(self.instance_mut().ok_or(NO_SNAPSHOTS)?, snapshot)
    }

    fn provenance(&self) -> Provenance {
        let Some(system) = self.system() else {
            return self.instance().expect("what is no system is a chart").provenance();
        };
        Provenance {
            file: system.path().map(PathBuf::from).ok_or_else(|| system.text().to_owned()),
            overrides: system.overrides(),
            parameters: system.parameters().to_vec(),
        }
    }
}
