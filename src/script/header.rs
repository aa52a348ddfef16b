//! Loading a script's model, as the lines at its top say.

use std::path::PathBuf;

use harelay_statecharts::tools;

use super::Script;
use super::command::Command;
#[cfg(feature = "systems")]
use crate::systems::{Model, SystemLoader};
use crate::{Chart, Diagnostic, LoadError, Loader, Overrides, code};

impl Script {
    /// Loads the script's chart: the text of its `chart` line, the file that its `model` line names, or
    /// else its namesake. Its `set` lines fill in the overrides and limits that `loader` has not been given.
    ///
    /// # Errors
    ///
    /// Fails if the chart is not found or has errors, or the script has a `parameter`, an `experiment` or a
    /// `tolerance` line.
    pub fn chart(&self, loader: Loader) -> Result<Chart, LoadError> {
        if let Some((name, value)) = self.parameters().next() {
            let reason =
                format!("the script sets `{name}` to {value}, but a chart has no parameters");
            return Err(code::UNKNOWN_PARAMETER.error(reason).into());
        }
        if let Some(name) = self.experiment() {
            let reason =
                format!("the script chooses the experiment `{name}`, but a chart has none");
            return Err(code::UNKNOWN_PARAMETER.error(reason).into());
        }
        if let Some(tolerance) = self.tolerance() {
            let reason =
                format!("the script sets the tolerance to {tolerance:e}, but a chart has none");
            return Err(code::UNKNOWN_PARAMETER.error(reason).into());
        }
        let loader = self.with_settings(loader).or_overrides(self.overrides());
        match self.own_text() {
            Some(text) => loader.parse_named(&self.name_of_own_text(), text),
            None => loader.load(self.model_file()?),
        }
    }

    /// Loads the script's chart or system, which is found as [`chart`](Self::chart) finds it. The
    /// `set`, `parameter`, `experiment` and `tolerance` lines fill in what `loader` has not been given.
    ///
    /// # Errors
    ///
    /// Fails if the model is not found or has errors, or lacks a parameter that is set.
    #[cfg(feature = "systems")]
    pub fn model(&self, loader: SystemLoader) -> Result<Model, LoadError> {
        self.model_by(&self.complete(loader), |path| path)
    }

    /// Fills in what a loader has not been given, from the script's `set`, `parameter`, `experiment` and
    /// `tolerance` lines. A limit counts as given unless it is the default. Without bindings, a system's
    /// `rust` charts get a stand-in.
    #[cfg(feature = "systems")]
    pub fn complete(&self, loader: SystemLoader) -> SystemLoader {
        let mut loader = loader.or_overrides(self.overrides()).or_stand_in();
        let charts = harelay_systems::chart_loader(&mut loader);
        *charts = self.with_settings(charts.clone());
        for (name, value) in self.parameters() {
            loader = loader.or_set(name, value);
        }
        if let Some(name) = self.experiment() {
            loader = loader.or_experiment(name);
        }
        if let Some(tolerance) = self.tolerance() {
            loader = loader.or_tolerance(tolerance);
        }
        loader
    }

    /// Loads the model with a loader that is [complete](Self::complete). `alias` may give another path
    /// to its file, for diagnostics and coverage to go by.
    #[cfg(feature = "systems")]
    pub(crate) fn model_by(
        &self,
        loader: &SystemLoader,
        alias: impl FnOnce(PathBuf) -> PathBuf,
    ) -> Result<Model, LoadError> {
        match self.own_text() {
            Some(text) => loader.parse_model(&self.name_of_own_text(), text),
            None => loader.load_model(alias(self.model_file()?)),
        }
    }

    /// The path of a file or a folder that a line names.
    pub(super) fn path_of(&self, name: &str) -> PathBuf {
        self.path.with_file_name(name.replace('\\', "/"))
    }

    /// Gives a loader the limits of the `set` lines, where it has the defaults, and the `namespace` lines.
    fn with_settings(&self, mut loader: Loader) -> Loader {
        let given = tools::options(&loader).limits;
        let mut limits = given;
        for line in &self.lines {
            match &line.command {
                Command::Limit(setting) if setting.is_default_in(given) => {
                    setting.apply(&mut limits)
                }
                Command::Namespace(namespace) => loader = loader.action_namespace(namespace),
                _ => {}
            }
        }
        loader.limits(limits)
    }

    /// The text of the `chart` line.
    fn own_text(&self) -> Option<&str> {
        self.lines.iter().find_map(|line| match &line.command {
            Command::Chart(text) => Some(text.as_str()),
            _ => None,
        })
    }

    fn name_of_own_text(&self) -> String {
        format!("<chart in {}>", self.source.name())
    }

    /// The names and values of the `parameter` lines, the last first, since that one counts.
    fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lines.iter().rev().filter_map(|line| match &line.command {
            Command::Parameter { name, value } => Some((name.as_str(), value.as_str())),
            _ => None,
        })
    }

    /// The name in the last `experiment` line.
    fn experiment(&self) -> Option<&str> {
        self.lines.iter().rev().find_map(|line| match &line.command {
            Command::Experiment(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The number of the last `tolerance` line.
    fn tolerance(&self) -> Option<f64> {
        self.lines.iter().rev().find_map(|line| match line.command {
            Command::Tolerance(tolerance) => Some(tolerance),
            _ => None,
        })
    }

    /// What the `set` and `restore` lines say. A `set` goes before a snapshot, and before an earlier `set`.
    fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        for line in &self.lines {
            match &line.command {
                Command::Set(set) => overrides = set.or(overrides),
                Command::Restore(snapshot) => overrides = overrides.or(snapshot.overrides()),
                _ => {}
            }
        }
        overrides
    }

    fn model_file(&self) -> Result<PathBuf, Diagnostic> {
        for line in &self.lines {
            let Command::Model(file) = &line.command else { continue };
            let path = self.path_of(file);
            if path.exists() {
                return Ok(path);
            }
            let reason = format!("there is no file `{}`", path.display());
            return Err(code::MISSING_MODEL.error(reason).at(&self.source, line.range.clone()));
        }
        let namesakes = ["scxml", "xml", "mo"].map(|extension| self.path.with_extension(extension));
        namesakes.into_iter().find(|namesake| namesake.exists()).ok_or_else(|| {
            code::MISSING_MODEL
                .error("the script names no chart")
                .at(&self.source, 0..0)
                .with_hint("begin it with `model FILE.scxml`")
        })
    }
}
