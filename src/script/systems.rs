//! Scripts on systems, and on charts that are traced.

use std::path::PathBuf;

use super::subject::{Provenance, Subject};
use super::{Script, ScriptError};
use crate::engine::Simulation;
use crate::systems::{Model, System, SystemLoader, TracedChart};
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

    pub(crate) fn complete(&self, loader: SystemLoader) -> SystemLoader {
        self.parameters().fold(loader.or_overrides(self.overrides()), |loader, (name, value)| {
            loader.or_set(name, value)
        })
    }

    /// Runs it on a system, such as one with blocks of your own, and gives that back.
    pub fn run_system(&self, system: System) -> Result<System, ScriptError> {
        self.play(system)
    }
}

impl Subject for System {
    const NOUN: &str = "system";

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
        let ports = self.ports();
        ports.input("in").is_none().then(|| ports.inputs().collect())
    }

    fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        self.holds(expression)
    }

    fn is_at_rest(&self) -> bool {
        self.next_deadline().is_none() && !self.is_moving()
    }

    fn snapshot(&mut self) -> Result<Option<Snapshot>, String> {
        Ok(None)
    }

    fn restore(&mut self, _: &Snapshot) -> Result<(), String> {
        Err(NO_SNAPSHOTS.to_owned())
    }

    fn provenance(&self) -> Provenance {
        Provenance {
            file: self.path().map(PathBuf::from).ok_or_else(|| self.text().to_owned()),
            overrides: self.overrides(),
            parameters: self.parameters().to_vec(),
        }
    }
}

impl Subject for TracedChart {
    const NOUN: &str = Instance::NOUN;

    fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        self.instance().charts()
    }

    fn visit_charts(&mut self, visit: impl FnMut(&str, &mut Instance)) {
        self.instance_mut().visit_charts(visit);
    }

    fn send(&mut self, event: Event) -> Result<(), Fault> {
        self.inject(Instance::PORT, event)
    }

    fn only_inputs(&self) -> Option<Vec<String>> {
        None
    }

    fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        self.instance_mut().holds(expression)
    }

    fn snapshot(&mut self) -> Result<Option<Snapshot>, String> {
        Subject::snapshot(self.instance_mut())
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), String> {
        Subject::restore(self.instance_mut(), snapshot)
    }

    fn provenance(&self) -> Provenance {
        self.instance().provenance()
    }
}
