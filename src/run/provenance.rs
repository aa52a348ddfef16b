//! What it takes to make a run again.

use std::io;
use std::path::{Path, PathBuf};

use harelay_statecharts::tools;

use super::Run;
use crate::{Limits, Overrides, Snapshot};

/// How to load a model so that, with no input, it becomes the run as that is now.
pub(crate) struct Provenance {
    pub(crate) document: Document,
    pub(crate) overrides: Overrides,
    pub(crate) limits: Limits,
    /// The folders that the model's charts may read, besides their own.
    pub(crate) readable: Vec<PathBuf>,
    pub(crate) action_namespaces: Vec<String>,
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) experiment: Option<String>,
    pub(crate) tolerance: Option<f64>,
    /// The state of a chart that has started.
    pub(crate) snapshot: Option<Snapshot>,
}

pub(crate) enum Document {
    File(PathBuf),
    /// The text of a model that has no file.
    Text(String),
}

impl Provenance {
    /// Fails for a chart that cannot be saved, and for a system that has taken input or called its host.
    pub(crate) fn of(run: &mut Run) -> io::Result<Self> {
        let (readable, action_namespaces) = match run.charts().next() {
            Some((_, instance)) => {
                let chart = instance.chart();
                let options = tools::options_of(&chart);
                (options.access.readable.clone(), options.action_namespaces.clone())
            }
            None => (Vec::new(), Vec::new()),
        };
        #[cfg(feature = "systems")]
        if let Some(system) = run.system() {
            if system.has_taken_input() {
                return Err(io::Error::other(
                    "the system has taken input already, and no snapshot can hold a system",
                ));
            }
            let has_called = |chart| tools::has_host(chart) && !chart.active_states().is_empty();
            if let Some((path, _)) = system.charts().find(|(_, chart)| has_called(chart)) {
                return Err(io::Error::other(format!(
                    "the chart `{path}` has started with its host already, and no snapshot can hold a system"
                )));
            }
            return Ok(Self {
                document: Document::new(system.path(), system.text()),
                limits: harelay_systems::plan_of(system).limits,
                readable,
                action_namespaces,
                overrides: system.overrides(),
                parameters: system.parameters().to_vec(),
                experiment: system.experiment().map(str::to_owned),
                tolerance: system.tolerance_override(),
                snapshot: None,
            });
        }
        let instance = super::instance_mut(run);
        let chart = instance.chart();
        let has_started = !instance.active_states().is_empty();
        let snapshot =
            if has_started { Some(instance.snapshot().map_err(io::Error::other)?) } else { None };
        Ok(Self {
            document: Document::new(chart.path(), chart.text()),
            overrides: instance.overrides(),
            limits: tools::options_of(&chart).limits,
            readable,
            action_namespaces,
            parameters: Vec::new(),
            experiment: None,
            tolerance: None,
            snapshot,
        })
    }
}

impl Document {
    fn new(path: Option<&Path>, text: &str) -> Self {
        match path {
            Some(path) => Self::File(path.to_owned()),
            None => Self::Text(text.to_owned()),
        }
    }
}
