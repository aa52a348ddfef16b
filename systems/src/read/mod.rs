//! From a system file to a [`Plan`]. Reading goes on after an error, to find them all at once.

mod components;
mod couple;
mod documents;
mod findings;
mod flow;
mod implied;
mod leaves;
mod modelica;
mod parameters;
mod reference;
mod syntax;
mod tables;
mod templates;
mod tolerance;
pub mod vocabulary;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use harelay_engine::Ports;
use harelay_source::xml::Element;
use harelay_source::{Diagnostic, Files, Source, Span};
use harelay_statecharts::{Loader, tools};
use indexmap::IndexMap;

use self::documents::{Located, SystemFile};
use self::findings::Findings;
use self::parameters::{Argument, Arguments};
pub(crate) use self::syntax::is_system;
use self::tables::Tables;
use self::templates::Body;
use crate::block::Block;
use crate::blocks::Library;
use crate::code;
use crate::modelica::{Program, is_modelica};
use crate::plan::{Builder, ComponentId, Plan, Setting};

/// A plan, and the blocks that were made to check their settings and to learn their ports.
pub(crate) struct Planned {
    pub(crate) plan: Plan,
    /// The blocks, untouched and in the order of the components, so that the first run can use them.
    pub(crate) blocks: Vec<Box<dyn Block>>,
}

struct Reader<'l> {
    library: &'l Library,
    /// Loads the charts, which may read the system's folder too.
    chart_loader: Loader,
    lints: bool,
    files: Files,
    builder: Builder,
    blocks: IndexMap<ComponentId, Box<dyn Block>>,
    findings: Findings,
    /// Once the system is past a limit, nothing more is added to it.
    is_past_a_limit: bool,
    /// How many templates are being expanded, one within the other.
    depth: usize,
    /// The templates that something is a copy of.
    used_templates: HashSet<Span>,

    /// What each `src` in each file has led to.
    located: HashMap<(Option<PathBuf>, String), Located>,
    /// The system files that have been included, by their real paths.
    included: IndexMap<PathBuf, Rc<SystemFile>>,
    /// Each chart's position in the plan and its ports, by its real path; `None` if it has errors.
    charts: HashMap<PathBuf, Option<(usize, Ports)>>,
    /// The Modelica files of components, by their real paths; `None` for one that has errors.
    programs: HashMap<PathBuf, Option<Arc<Program>>>,
    /// The folders that may be read besides the system's own, in which Modelica's packages may lie.
    readable: Vec<PathBuf>,
    tables: Tables,
    /// The settings that name no parameter, which all copies share.
    literal_settings: HashMap<Span, Setting>,
}

/// What a loader asks of a system, over what its file says.
#[derive(Clone, Default)]
pub(crate) struct Choices {
    pub(crate) parameters: IndexMap<String, String>,
    pub(crate) tolerance: Option<f64>,
    /// The experiment or the model of a Modelica file.
    pub(crate) experiment: Option<String>,
}

/// Reads a system or a Modelica model, from the file `path` if it has one.
///
/// The error is for a text of which no plan at all can be made. Other errors are in the plan.
pub(crate) fn read(
    source: Source,
    path: Option<&Path>,
    Choices { parameters, tolerance, experiment }: &Choices,
    library: &Library,
    chart_loader: &Loader,
) -> Result<Planned, Diagnostic> {
    let options = tools::options(chart_loader);
    let files = Files::new(&options.access, path, options.limits.file_size);
    let plan = Plan {
        path: path.and_then(|path| files.real_path(path)),
        parameters: parameters.clone().into_iter().collect(),
        overrides: options.overrides,
        tolerance_override: tolerance.map(tolerance::check).transpose()?,
        experiment: experiment.clone(),
        limits: options.limits,
        ..Plan::default()
    };
    let mut reader = Reader {
        library,
        chart_loader: match path.and_then(Path::parent) {
            Some(folder) => chart_loader.clone().allow_read(folder.join(".")),
            None => chart_loader.clone(),
        },
        lints: options.lints,
        files,
        builder: Builder::new(plan),
        blocks: IndexMap::new(),
        findings: Findings::default(),
        is_past_a_limit: false,
        depth: 0,
        used_templates: HashSet::new(),
        located: HashMap::new(),
        included: IndexMap::new(),
        charts: HashMap::new(),
        programs: HashMap::new(),
        readable: options.access.readable.clone(),
        tables: Tables::default(),
        literal_settings: HashMap::new(),
    };
    if is_modelica(&source) {
        reader.modelica_system(source, path, experiment.as_deref(), parameters)?;
    } else if let Some(name) = experiment {
        return Err(no_experiments(source.name(), name));
    } else {
        let file = reader.parse(source, path.map(Path::to_owned))?;
        reader.system(&file, parameters)?;
    }
    if reader.findings.errors() == 0 {
        reader.check_flow();
    }
    Ok(reader.finish(path))
}

/// The error for an experiment that is asked of a file which is not Modelica.
pub(crate) fn no_experiments(file: &str, name: &str) -> Diagnostic {
    code::UNKNOWN_EXPERIMENT
        .error(format!("`{file}` is not Modelica, so it has no experiment `{name}`"))
}

impl Reader<'_> {
    fn system(
        &mut self,
        file: &Rc<SystemFile>,
        parameters: &IndexMap<String, String>,
    ) -> Result<(), Diagnostic> {
        let root = file.root();
        let own_seed = self.seed(root)?;
        self.builder.plan.seed = self.builder.plan.overrides.seed.unwrap_or(own_seed);
        let specialisation = self.specialisation(root, None, root.span())?;
        let name = match (root.attribute("name"), file.path.as_deref().and_then(Path::file_stem)) {
            (Some(name), _) => name.value.to_owned(),
            (None, Some(stem)) => stem.to_string_lossy().replace('.', "_"),
            (None, None) => "system".to_owned(),
        };
        self.builder.declare(None, name, root.name(), root.span(), Vec::new());
        if self.findings.errors() > 0 {
            return Ok(());
        }

        let mut arguments = Arguments::new();
        for (name, value) in parameters {
            arguments.insert(name, Argument { value: value.trim().to_owned(), span: None });
        }
        self.expand(ComponentId::SYSTEM, &Body { file, owner: root, specialisation }, &arguments);
        if self.lints && self.findings.errors() == 0 {
            for template in syntax::children_called(root, "template") {
                if !self.used_templates.contains(&template.span()) {
                    let message = "no component uses this template, so it has not been checked";
                    self.report(template.span(), code::UNUSED_TEMPLATE.warning(message));
                }
            }
        }
        Ok(())
    }

    /// The seed that a `<system>` gives, or else zero.
    fn seed(&self, root: Element<'_, '_>) -> Result<u64, Diagnostic> {
        let Some(seed) = root.attribute("seed") else { return Ok(0) };
        let refuse = |_| self.at(seed.span, code::INVALID_VALUE.error("a seed is a whole number"));
        seed.value.parse().map_err(refuse)
    }

    fn finish(self, path: Option<&Path>) -> Planned {
        let mut plan = self.builder.plan;
        plan.diagnostics = self.findings.into_sorted();
        if let Some(own) = path {
            plan.files.insert(0, own.to_owned());
        }
        plan.files.extend(self.included.into_keys());
        plan.files.extend(self.tables.files.into_keys());
        plan.files.extend(plan.charts.iter().flat_map(|chart| chart.files()));
        Planned { plan, blocks: self.blocks.into_values().collect() }
    }

    /// Points a diagnostic at `span`.
    fn at(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        self.builder.plan.sources.point(diagnostic, span)
    }

    /// Adds a diagnostic at `span` to the findings.
    fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        self.findings.add(self.at(span, diagnostic));
    }

    /// Ends the expansion, with the `error` for a limit that has been passed at `span`.
    fn past_a_limit(&mut self, span: Span, error: Diagnostic) -> Diagnostic {
        self.is_past_a_limit = true;
        self.at(span, error)
    }
}
