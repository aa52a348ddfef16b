//! From a file to a chart that is ready to run: read, check, transform.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::chart::StateId;
use crate::network::Blueprint;
use crate::read::Files;
use crate::text::Report;
use crate::{ActionOrder, Bindings, Overrides, Part, Priority, RegionOrder};
use crate::{Diagnostic, Instance, Limits, LoadError, Source, read};

/// A statechart that has been checked and transformed into a network. Cloning is cheap.
#[derive(Clone)]
pub struct Chart {
    pub(crate) blueprint: Arc<Blueprint>,
    pub(crate) warnings: Arc<[Diagnostic]>,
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
    ///
    /// A chart that names Rust guards, actions or services needs [`instantiate_with`](Self::instantiate_with).
    /// Made here, it fails as it starts, before it enters any state.
    pub fn instantiate(&self) -> Instance {
        Instance::new(&self.blueprint)
    }

    /// A new run whose guards, actions and services are the host's, over a `context` of its own.
    /// The error lists every name that is not bound.
    pub fn instantiate_with<C: Send + 'static>(
        &self,
        bindings: &Bindings<C>,
        context: C,
    ) -> Result<Instance, LoadError> {
        let host = bindings.host(context);
        let unbound = host.table.unbound(&self.blueprint.chart);
        if unbound.is_empty() {
            Ok(Instance::with_host(&self.blueprint, Some(Box::new(host))))
        } else {
            Err(unbound.into())
        }
    }

    /// Its states and transitions, with those of the charts that are written inside it.
    pub fn parts(&self) -> Vec<Part> {
        crate::part::all(&self.blueprint.chart)
    }

    /// The file that it was loaded from, with links resolved; `None` if it was read from text.
    pub fn path(&self) -> Option<&Path> {
        self.blueprint.chart.header.path.as_deref()
    }

    /// Its own file, and those of the states and scripts that it includes.
    pub fn files(&self) -> Vec<PathBuf> {
        let names = self.blueprint.chart.sources.names().skip(usize::from(self.path().is_none()));
        names.map(PathBuf::from).collect()
    }

    /// The text that it was read from, without the files that this includes.
    pub fn text(&self) -> &str {
        self.blueprint.chart.sources.get(0).text()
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

    /// The events that the chart sends to `#_parent`, sorted, as far as their names are literal.
    pub fn outputs(&self) -> Vec<&str> {
        self.blueprint.chart.outputs.iter().map(|name| name.as_str()).collect()
    }

    /// Its `name` attribute.
    pub fn name(&self) -> Option<&str> {
        self.blueprint.chart.header.name.as_deref()
    }

    /// The id of the state that a state is a child of; `None` at the top level.
    pub fn parent(&self, id: &str) -> Option<&str> {
        let chart = &self.blueprint.chart;
        let parent = chart[*chart.ids.get(id)?].parent;
        (parent != StateId::ROOT).then(|| chart[parent].id.as_str())
    }

    /// The ids of all states, in document order.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        let chart = &self.blueprint.chart;
        chart.proper_states().map(|state| chart[state].id.as_str())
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
    pub(crate) overrides: Overrides,
    pub(crate) lints: bool,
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

    /// Overrides `h:priority`, also in the charts that are invoked.
    pub fn priority(mut self, priority: Priority) -> Self {
        self.overrides.priority = Some(priority);
        self
    }

    /// Overrides `h:regions`, also in the charts that are invoked.
    pub fn regions(mut self, order: RegionOrder) -> Self {
        self.overrides.regions = Some(order);
        self
    }

    /// Overrides `h:action`, also in the charts that are invoked.
    pub fn action(mut self, order: ActionOrder) -> Self {
        self.overrides.action = Some(order);
        self
    }

    /// Sets the seed of [`RegionOrder::Random`] and of `Math.random()`. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.overrides.seed = Some(seed);
        self
    }

    /// Takes on the overrides that it has not been given, such as those of a snapshot.
    pub fn or_overrides(mut self, overrides: Overrides) -> Self {
        self.overrides = self.overrides.or(overrides);
        self
    }

    /// Sets whether to look for likely mistakes too, which takes longer: unreachable states,
    /// transitions that never fire, expressions that do not compile and endless eventless cycles.
    /// The files that `<invoke src>` names are then checked as well.
    pub fn lints(mut self, is_on: bool) -> Self {
        self.lints = is_on;
        self
    }

    /// Loads an SCXML file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Chart, LoadError> {
        let path = path.as_ref();
        self.build(
            harelay_source::read(&harelay_source::Disk, path, self.limits.file_size)?,
            Files::new(self, Some(path)),
        )
    }

    /// Reads SCXML text. It has no folder, so it reads only files that are [allowed](Self::allow_read).
    pub fn parse(&self, text: &str) -> Result<Chart, LoadError> {
        self.parse_named("<chart>", text)
    }

    /// Like [`parse`](Self::parse), with a name for diagnostics to call the text by.
    pub fn parse_named(&self, name: &str, text: &str) -> Result<Chart, LoadError> {
        self.build(Source::new(name, text), Files::new(self, None))
    }

    pub(crate) fn build(&self, source: Source, mut files: Files) -> Result<Chart, LoadError> {
        let mut report = Report::default();
        match read::document(source, self, &mut files, &mut report) {
            Some(blueprint) if !report.has_errors() => {
                Ok(Chart { blueprint, warnings: report.finish().into() })
            }
            _ => Err(report.finish().into()),
        }
    }
}
