//! Loading a system: text to plan, and plan to a first run.

use std::path::Path;
use std::sync::Arc;

use harelay_source::{Diagnostic, LoadError, Source};
use harelay_statecharts::{Bindings, Chart, Loader, Overrides, tools};
use serde_json::Value;

use crate::block::Block;
use crate::blocks::Library;
use crate::code;
use crate::modelica::{HostFunction, is_modelica};
use crate::plan::Plan;
use crate::read::{self, Choices, Planned};
use crate::settings::Settings;
use crate::system::System;

/// Loads system files, and models that are written in Modelica.
#[derive(Clone)]
pub struct SystemLoader {
    pub(crate) charts: Loader,
    pub(crate) choices: Choices,
    pub(crate) library: Library,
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
    /// hold for the system, and all its settings hold for the system's charts.
    pub fn new(charts: Loader) -> Self {
        Self { charts, choices: Choices::default(), library: Library::standard() }
    }

    /// Gives a parameter of the system another value.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.choices.parameters.insert(name.to_owned(), value.to_owned());
        self
    }

    /// Gives a parameter another value, unless it has been [set](Self::set) already. So the values
    /// that a recording has kept can yield to those on a command line.
    pub fn or_set(self, name: &str, value: &str) -> Self {
        if self.choices.parameters.contains_key(name) { self } else { self.set(name, value) }
    }

    /// Sets the relative accuracy of the blocks that name no quantum, in place of any `tolerance` in
    /// the files. Loading fails unless it is from 1e-13 to 0.1.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.choices.tolerance = Some(tolerance);
        self
    }

    /// Sets the [tolerance](Self::tolerance), unless the loader has one already.
    pub fn or_tolerance(self, tolerance: f64) -> Self {
        if self.choices.tolerance.is_some() { self } else { self.tolerance(tolerance) }
    }

    /// Chooses one of the experiments, or any of the models, of a Modelica file. Loading any other file fails.
    pub fn experiment(mut self, name: &str) -> Self {
        self.choices.experiment = Some(name.to_owned());
        self
    }

    /// Chooses the [experiment](Self::experiment), unless the loader has one already.
    pub fn or_experiment(self, name: &str) -> Self {
        if self.choices.experiment.is_some() { self } else { self.experiment(name) }
    }

    /// Gives a body to each function of that name which Modelica declares without an algorithm. `body` gets
    /// the inputs in their order. Its result must suit the function's output, and its error stops the run.
    ///
    /// ```
    /// # use harelay_systems::SystemLoader;
    /// let loader = SystemLoader::default().function("cube", |inputs| {
    ///     Ok(inputs[0].as_f64().ok_or("it needs a number")?.powi(3).into())
    /// });
    /// let mut tank = loader.parse(
    ///     "function cube input Real side; output Real volume; end cube;
    ///      model Tank Real water(start = cube(2)); equation der(water) = -1; end Tank;",
    /// )?;
    /// # use harelay_engine::{Simulation, Time};
    /// tank.advance(Time::from_secs(3))?;
    /// assert!(tank.holds("abs(water - 5) < 1e-9")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn function(
        mut self,
        name: &str,
        body: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Self {
        self.library.functions.insert(name.to_owned(), HostFunction(Arc::new(body)));
        self
    }

    /// Takes on the overrides that the loader has not been given, such as those of a recording.
    pub fn or_overrides(self, overrides: Overrides) -> Self {
        Self { charts: self.charts.or_overrides(overrides), ..self }
    }

    /// Adds an element for a [`Block`] of your own, or replaces one of the library. `make` is called
    /// once for each copy of the block in each run.
    pub fn block<B: Block + 'static>(
        mut self,
        element: &str,
        make: impl Fn(&mut Settings<'_>) -> Result<B, Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        self.library.add(element, make);
        self.library.of_host.push(element.to_owned());
        self
    }

    /// Binds the guards, actions, functions and elements of a system's charts. Each copy of a chart that names one gets a
    /// context of its own from `context`, which is also called to check the chart as it is loaded.
    pub fn bindings<C: Send + 'static>(
        mut self,
        bindings: &Bindings<C>,
        context: impl Fn() -> C + Send + Sync + 'static,
    ) -> Self {
        let bindings = bindings.clone();
        self.library.hosts =
            Some(Arc::new(move |chart| chart.instantiate_with(&bindings, context())));
        self
    }

    /// Gives a system's `rust` charts a stand-in for their host, unless the loader has
    /// [bindings](Self::bindings). A script then says what their guards answer.
    pub fn or_stand_in(mut self) -> Self {
        self.library.hosts.get_or_insert(Arc::new(|chart| {
            let mut instance = chart.instantiate();
            tools::stand_in_mut(&mut instance);
            Ok(instance)
        }));
        self
    }

    /// Loads a system file. Each call gives a new run of it, at time zero.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, or with all that is wrong in it and in the files that it names.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<System, LoadError> {
        let path = path.as_ref();
        self.system(self.source(path)?, Some(path))
    }

    /// Reads a system's text. A text has no folder, so it can name only files that the charts'
    /// loader [allows](Loader::allow_read).
    ///
    /// # Errors
    ///
    /// Fails with all that is wrong in the text and in the files that it names.
    pub fn parse(&self, text: &str) -> Result<System, LoadError> {
        self.system(Source::new("<system>", text), None)
    }

    /// Loads a file as a system if it is Modelica or its root element is `<system>`, and else as a chart.
    ///
    /// # Errors
    ///
    /// Fails as [`load`](Self::load) does, or if the file is a chart and a parameter or a
    /// tolerance has been set.
    pub fn load_model(&self, path: impl AsRef<Path>) -> Result<Model, LoadError> {
        let path = path.as_ref();
        self.model(self.source(path)?, Some(path))
    }

    /// Reads a text as a system if it is Modelica or its root element is `<system>`, and else as a chart.
    /// Diagnostics call the text `name`.
    ///
    /// # Errors
    ///
    /// Fails as [`parse`](Self::parse) does, or if the text is a chart and a parameter or a
    /// tolerance has been set.
    pub fn parse_model(&self, name: &str, text: &str) -> Result<Model, LoadError> {
        self.model(Source::new(name, text), None)
    }

    pub(crate) fn model(&self, source: Source, path: Option<&Path>) -> Result<Model, LoadError> {
        if read::is_system(source.text()) || is_modelica(&source) {
            return Ok(Model::System(Box::new(self.system(source, path)?)));
        }
        let file = source.name().to_owned();
        let chart = tools::load_source(&self.charts, source, path)?;
        if let Some((name, _)) = self.choices.parameters.first() {
            let message = format!("`{file}` is a chart, so it has no parameter `{name}`");
            return Err(code::UNKNOWN_PARAMETER.error(message).into());
        }
        if self.choices.tolerance.is_some() {
            let message = format!("`{file}` is a chart, so it has no tolerance");
            return Err(code::INVALID_VALUE.error(message).into());
        }
        if let Some(name) = &self.choices.experiment {
            return Err(read::no_experiments(&file, name).into());
        }
        Ok(Model::Chart(chart))
    }

    fn system(&self, source: Source, path: Option<&Path>) -> Result<System, LoadError> {
        let Planned { plan, blocks, .. } = self.plan(source, path)?;
        if plan.has_errors() {
            return Err(plan.diagnostics.into());
        }
        Ok(System::new(Arc::new(plan), self.library.clone(), blocks))
    }

    fn plan(&self, source: Source, path: Option<&Path>) -> Result<Planned, Diagnostic> {
        read::read(Arc::new(source), path, &self.choices, &self.library, &self.charts)
    }

    pub(crate) fn source(&self, path: &Path) -> Result<Source, Diagnostic> {
        let options = tools::options(&self.charts);
        harelay_source::read(&*options.access.file_system, path, options.limits.file_size)
    }
}

/// Reads a system file as far as its plan, which may [have errors](Plan::has_errors). No run is built.
///
/// # Errors
///
/// Fails if the file cannot be read or is not XML, or if the `seed` or the `default` of its root is
/// wrong. All other errors are in the plan.
pub fn load_plan(loader: &SystemLoader, path: &Path) -> Result<Plan, Diagnostic> {
    Ok(loader.plan(loader.source(path)?, Some(path))?.plan)
}

/// The loader of the charts, whose limits and readable folders hold for a system too.
pub fn chart_loader(loader: &mut SystemLoader) -> &mut Loader {
    &mut loader.charts
}

impl Default for SystemLoader {
    fn default() -> Self {
        Self::new(Loader::new())
    }
}

impl std::fmt::Debug for SystemLoader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SystemLoader")
            .field("parameters", &self.choices.parameters)
            .finish_non_exhaustive()
    }
}
