//! From a file to a chart that is ready to run: read, check, transform.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::network::Blueprint;
use crate::read::Files;
use crate::text::Report;
use crate::{Diagnostic, Instance, Limits, LoadError, Source, read};

/// A statechart that has been checked and transformed into a network. Cloning is cheap.
#[derive(Clone)]
pub struct Chart {
    blueprint: Arc<Blueprint>,
    warnings: Arc<[Diagnostic]>,
}

impl Chart {
    /// Loads an SCXML file with the default [`Loader`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Loader::new().load(path)
    }

    /// Reads SCXML text with the default [`Loader`].
    pub fn parse(text: &str) -> Result<Self, LoadError> {
        Loader::new().parse(text)
    }

    /// A new run of the chart, at time zero. It starts when it is first advanced or sent an event.
    pub fn instantiate(&self) -> Instance {
        Instance::new(&self.blueprint)
    }

    /// What the loader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The events that the chart expects from outside, sorted: those that its transitions name,
    /// without its own and without `done.*` and `error.*`.
    pub fn inputs(&self) -> Vec<&str> {
        let chart = &self.blueprint.chart;
        let is_platform = |name: &str| matches!(name.split('.').next(), Some("done" | "error"));
        let names = chart
            .triggers
            .names()
            .filter(|name| !is_platform(name) && !chart.own_events.contains(*name));
        let mut names: Vec<&str> = names.collect();
        names.sort_unstable();
        names
    }

    /// The ids of all states, in document order.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        let states = self.blueprint.chart.tree.0.iter().skip(1);
        states.filter(|state| !state.kind.is_history()).map(|state| state.id.as_str())
    }
}

impl std::fmt::Debug for Chart {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chart")
            .field("name", &self.blueprint.chart.header.name)
            .finish_non_exhaustive()
    }
}

/// Loads charts with settings other than the defaults.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(crate) limits: Limits,
    pub(crate) readable: Vec<PathBuf>,
}

impl Loader {
    /// A loader with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits, for loading and for running.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets charts read files in a folder and below it, besides those in their own folder.
    pub fn allow_read(mut self, folder: impl Into<PathBuf>) -> Self {
        self.readable.push(folder.into());
        self
    }

    /// Loads an SCXML file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Chart, LoadError> {
        let path = path.as_ref();
        self.build(Source::read(path, self.limits.file_size)?, Some(path))
    }

    /// Reads SCXML text. It has no folder, so it reads only files that are [allowed](Self::allow_read).
    pub fn parse(&self, text: &str) -> Result<Chart, LoadError> {
        self.build(Source::new("<chart>", text), None)
    }

    fn build(&self, source: Source, path: Option<&Path>) -> Result<Chart, LoadError> {
        let mut report = Report::default();
        let mut files = Files::new(self, path);
        match read::document(source, self, &mut files, &mut report) {
            Some(chart) if !report.has_errors() => Ok(Chart {
                blueprint: Arc::new(Blueprint::new(chart)),
                warnings: report.finish().into(),
            }),
            _ => Err(report.finish().into()),
        }
    }
}
