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
mod variant;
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
pub(crate) use self::syntax::{NAMESPACE, STRUCTURE, children, children_called, is_system};
use self::tables::Tables;
use self::variant::Uses;
pub(crate) use self::variant::{Definition, Use, Variant};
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
    /// What the components are copies of, if a [`Variant`] was asked for.
    pub(crate) uses: Vec<Use>,
    /// The classes of the file, if it is Modelica without errors.
    pub(crate) program: Option<Arc<Program>>,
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
    /// The `<component>`s that are being expanded, one within the other.
    open_components: Vec<Span>,
    variant: Option<&'l Variant>,
    uses: Uses,
    /// The classes of the system's own file, if that is Modelica.
    program: Option<Arc<Program>>,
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
    pub(crate) variant: Option<Variant>,
}

/// Reads a system or a Modelica model, from the file `path` if it has one.
///
/// The error is for a text of which no plan at all can be made. Other errors are in the plan.
pub(crate) fn read(
    source: Arc<Source>,
    path: Option<&Path>,
    Choices { parameters, tolerance, experiment, variant }: &Choices,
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
        open_components: Vec::new(),
        variant: variant.as_ref(),
        uses: Uses::default(),
        program: None,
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
        let body = self.outermost_body(file)?;
        let name =
            match (body.owner.attribute("name"), file.path.as_deref().and_then(Path::file_stem)) {
                (Some(name), _) => name.value.to_owned(),
                (None, Some(stem)) => stem.to_string_lossy().replace('.', "_"),
                (None, None) => "system".to_owned(),
            };
        self.builder.declare(None, name, root.name(), body.owner.span(), Vec::new());
        if self.findings.errors() > 0 {
            return Ok(());
        }

        let mut arguments = Arguments::new();
        if let Some(variant) = self.variant {
            for (name, value) in &variant.arguments {
                arguments
                    .insert(name, Argument { value: value.clone(), span: Some(body.owner.span()) });
            }
        }
        for (name, value) in parameters {
            arguments.insert(name, Argument { value: value.trim().to_owned(), span: None });
        }
        self.expand(ComponentId::SYSTEM, &body, &arguments);
        if self.lints && self.variant.is_none() && self.findings.errors() == 0 {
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
        let blocks = self.blocks.into_values().collect();
        Planned { plan, blocks, uses: self.uses.into_list(), program: self.program }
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
