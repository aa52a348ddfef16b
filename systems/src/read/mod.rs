//! From a system file to a [`System`].

mod build;
mod couple;
mod describe;
mod element;
mod part;
mod recipe;
mod reference;
mod scope;
mod settings;
mod templates;

use std::path::Path;
use std::sync::Arc;

use harelay_statecharts::{Chart, Diagnostic, Documents, LoadError, Loader, Overrides, Source};
use indexmap::IndexMap;

use self::build::Builder;
pub(crate) use self::build::{Alias, Description};
pub(crate) use self::element::Origin;
pub(crate) use self::recipe::Recipe;
pub use self::settings::Settings;
use crate::blocks::{LIBRARY, boxed};
use crate::{Block, System};

type Maker = dyn Fn(&mut Settings<'_>) -> Result<Box<dyn Block>, Diagnostic> + Send + Sync;

/// Loads system files.
#[derive(Clone)]
pub struct SystemLoader {
    charts: Loader,
    parameters: IndexMap<String, String>,
    blocks: IndexMap<String, Arc<Maker>>,
}

/// What a file turns out to hold.
#[derive(Debug)]
pub enum Model {
    /// A statechart.
    Chart(Chart),
    /// A system.
    System(Box<System>),
}

impl Model {
    /// What the loader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        match self {
            Self::Chart(chart) => chart.warnings(),
            Self::System(system) => system.warnings(),
        }
    }
}

impl SystemLoader {
    /// A loader with the block library. The limits, the seed and the readable folders of `charts`
    /// hold for the system, and all its settings for the charts in that.
    pub fn new(charts: Loader) -> Self {
        let blocks =
            LIBRARY.into_iter().map(|(name, make)| (name.to_owned(), Arc::new(make) as Arc<Maker>));
        Self { charts, parameters: IndexMap::new(), blocks: blocks.collect() }
    }

    /// Gives a parameter of the system another value.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.parameters.insert(name.to_owned(), value.to_owned());
        self
    }

    /// The same, unless it has been given one.
    #[doc(hidden)]
    pub fn or_set(self, name: &str, value: &str) -> Self {
        if self.parameters.contains_key(name) { self } else { self.set(name, value) }
    }

    /// Fills in the overrides that it has not been given.
    #[doc(hidden)]
    pub fn or_overrides(self, overrides: Overrides) -> Self {
        Self { charts: self.charts.or_overrides(overrides), ..self }
    }

    /// Adds an element for a [`Block`] of your own, or replaces one of the library.
    pub fn block<B: Block + 'static>(
        mut self,
        element: &str,
        make: impl Fn(&mut Settings<'_>) -> Result<B, Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        self.blocks.insert(element.to_owned(), Arc::new(move |settings| boxed(make(settings))));
        self
    }

    /// Loads a system file. Each call gives a new run of it, at time zero.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<System, LoadError> {
        let path = path.as_ref();
        Builder::new(self, Some(path)).system(self.read(path)?)
    }

    /// Reads a system's text. It has no folder, so it reads only files that are allowed.
    pub fn parse(&self, text: &str) -> Result<System, LoadError> {
        Builder::new(self, None).system(Source::new("<system>", text))
    }

    /// Loads a file as a system if its root element is `<system>`, and else as a chart.
    pub fn load_model(&self, path: impl AsRef<Path>) -> Result<Model, LoadError> {
        let path = path.as_ref();
        self.model(self.read(path)?, Some(path))
    }

    /// The same for a text, which diagnostics call `name`.
    pub fn parse_model(&self, name: &str, text: &str) -> Result<Model, LoadError> {
        self.model(Source::new(name, text), None)
    }

    fn model(&self, source: Source, path: Option<&Path>) -> Result<Model, LoadError> {
        if element::is_system(source.text()) {
            return Builder::new(self, path).system(source).map(Box::new).map(Model::System);
        }
        let file = source.name().to_owned();
        let chart = Documents::new(&self.charts, path).into_chart(source)?;
        match self.parameters.first() {
            Some((name, _)) => Err(Diagnostic::error(format!(
                "`{file}` is a chart, so it has no parameter `{name}`"
            ))
            .into()),
            None => Ok(Model::Chart(chart)),
        }
    }

    fn read(&self, path: &Path) -> Result<Source, Diagnostic> {
        harelay_source::read(
            &harelay_source::Disk,
            path,
            Documents::settings(&self.charts).0.file_size,
        )
    }
}

impl Default for SystemLoader {
    fn default() -> Self {
        Self::new(Loader::new())
    }
}

impl std::fmt::Debug for SystemLoader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SystemLoader").field("parameters", &self.parameters).finish_non_exhaustive()
    }
}
