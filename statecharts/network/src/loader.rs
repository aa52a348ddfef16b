//! From a file to a chart that is ready to run: load the model, accept it, and transform it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_model::{ActionOrder, Limits, Options, Overrides, Priority, RegionOrder};
use harelay_source::{LoadError, Source};

use crate::accept::{Accepted, accept};
use crate::chart::Chart;
use crate::library::Library;
use crate::network::Blueprint;

impl Chart {
    /// Loads an SCXML file with the default [`Loader`].
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or with all that is wrong in the chart.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Loader::new().load(path)
    }

    /// Reads SCXML text with the default [`Loader`].
    ///
    /// # Errors
    ///
    /// With all that is wrong in the chart:
    ///
    /// ```
    /// # use harelay_statecharts::Chart;
    /// let error = Chart::parse(r#"<scxml><state><transition target="opne"/></state></scxml>"#).unwrap_err();
    /// let unknown = error.diagnostics().iter().find(|found| found.code() == Some("unknown-state")).unwrap();
    /// assert_eq!(unknown.range(), Some(34..38));
    /// ```
    pub fn parse(text: &str) -> Result<Self, LoadError> {
        Loader::new().parse(text)
    }
}

/// Loads charts with settings other than the defaults.
///
/// ```
/// # use harelay_statecharts::{Limits, Loader, Priority};
/// let mut limits = Limits::default();
/// limits.microsteps = 500;
/// let loader = Loader::new().limits(limits).priority(Priority::OuterFirst);
/// let chart = loader.parse(r#"<scxml><state id="idle"/></scxml>"#)?;
/// # Ok::<(), harelay_statecharts::LoadError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(crate) options: Options,
}

impl Loader {
    /// A loader with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits, for loading and for running.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.limits = limits;
        self
    }

    /// Lets charts read files in a folder and below it, besides those in their own folder.
    pub fn allow_read(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.access.readable.push(folder.into());
        self
    }

    /// Takes the elements of a namespace, where they stand among actions, for actions that the host binds
    /// with [`Bindings::element`](crate::Bindings::element). Without this they are errors.
    pub fn action_namespace(mut self, namespace: &str) -> Self {
        if !self.options.action_namespaces.iter().any(|known| known == namespace) {
            self.options.action_namespaces.push(namespace.to_owned());
        }
        self
    }

    /// Overrides `h:priority`, also in the charts that are invoked.
    pub fn priority(mut self, priority: Priority) -> Self {
        self.options.overrides.priority = Some(priority);
        self
    }

    /// Overrides `h:regions`, also in the charts that are invoked.
    pub fn regions(mut self, order: RegionOrder) -> Self {
        self.options.overrides.regions = Some(order);
        self
    }

    /// Overrides `h:action`, also in the charts that are invoked.
    pub fn action(mut self, order: ActionOrder) -> Self {
        self.options.overrides.action = Some(order);
        self
    }

    /// Sets the seed of [`RegionOrder::Random`] and of `Math.random()`. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.overrides.seed = Some(seed);
        self
    }

    /// Takes on the overrides that the loader has not been given, such as those of a snapshot.
    pub fn or_overrides(mut self, overrides: Overrides) -> Self {
        self.options.overrides = self.options.overrides.or(overrides);
        self
    }

    /// Sets whether to look for likely mistakes too, which takes longer: unreachable states,
    /// transitions that never fire, expressions that do not compile and endless eventless cycles.
    /// The files that `<invoke src>` names are then checked as well.
    pub fn lints(mut self, is_on: bool) -> Self {
        self.options.lints = is_on;
        self
    }

    /// Loads an SCXML file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or with all that is wrong in the chart.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Chart, LoadError> {
        let (path, Options { access, limits, .. }) = (path.as_ref(), &self.options);
        let source = harelay_source::read(&*access.file_system, path, limits.file_size)?;
        self.load_source(source, Some(path))
    }

    /// Reads SCXML text. A text has no folder, so it reads only files that are [allowed](Self::allow_read).
    ///
    /// # Errors
    ///
    /// With all that is wrong in the chart.
    pub fn parse(&self, text: &str) -> Result<Chart, LoadError> {
        self.parse_named("<chart>", text)
    }

    /// Reads SCXML text as [`parse`](Self::parse) does, with a name for diagnostics to call it by.
    ///
    /// # Errors
    ///
    /// With all that is wrong in the chart.
    pub fn parse_named(&self, name: &str, text: &str) -> Result<Chart, LoadError> {
        self.load_source(Source::new(name, text), None)
    }

    pub(crate) fn load_source(
        &self,
        source: Source,
        path: Option<&Path>,
    ) -> Result<Chart, LoadError> {
        let loaded = harelay_model::load(source, path, &self.options);
        let library = Arc::new(Library::new(&self.options, loaded.files.clone()));
        let Accepted { chart, warnings } = accept(loaded, self.options.lints)?;
        Ok(Chart { blueprint: Arc::new(Blueprint::new(chart)), library, warnings: warnings.into() })
    }
}
