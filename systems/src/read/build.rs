//! Makes the components that a file describes. It goes on after an error, to find them all at once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use harelay_engine::{Coupled, Nested, ParallelAtomic, Ports};
use harelay_statecharts::{
    Bindings, Chart, Diagnostic, Documents, Limits, LoadError, Severity, Source,
};
use indexmap::{IndexMap, IndexSet};

use super::couple::{Assembly, Reach};
use super::element::{Attribute, Element, File, Origin};
use super::scope::Scope;
use super::templates::{self, Arguments, Body};
use super::{Settings, SystemLoader};
use crate::component::{self, ChartPorts, Component};
use crate::{Size, System};

/// The elements that are not components, and the two that are but are not blocks.
const STRUCTURE: [&str; 6] =
    ["parameter", "input", "output", "couple", "template", "specialisation"];
const HOLDERS: [&str; 2] = ["chart", "component"];
const MOST_DIAGNOSTICS: usize = 100;

pub(super) struct Builder<'l> {
    loader: &'l SystemLoader,
    path: Option<PathBuf>,
    pub(super) documents: Documents,
    pub(super) limits: Limits,
    pub(super) lints: bool,
    seed: Option<u64>,
    /// By their paths with links resolved. A chart that has errors is `None`.
    pub(super) files: HashMap<PathBuf, Rc<File>>,
    charts: HashMap<PathBuf, Option<(Chart, Arc<ChartPorts>)>>,
    /// The templates that something is a copy of.
    pub(super) used: HashSet<*const Element>,
    found: Vec<Diagnostic>,
    /// How many errors there have been, the same one in each copy too.
    pub(super) errors: usize,
    /// Then nothing more is made.
    pub(super) is_past_a_limit: bool,
    pub(super) depth: usize,
    pub(super) size: Size,
    /// The couplings from atomic model to atomic model that all couplings come to.
    pub(super) routes: usize,
    pub(super) aliases: Vec<Alias>,
}

/// An output port of the system or of a template, and the blocks' ports that feed it.
#[derive(Debug)]
pub(crate) struct Alias {
    pub(crate) path: String,
    pub(crate) feeders: Vec<(Arc<str>, u32)>,
}

/// One copy of a component.
pub(super) struct Part {
    pub(super) model: PartModel,
    pub(super) ports: Ports,
    pub(super) reach: Reach,
}

pub(super) enum PartModel {
    Atomic(Component),
    Coupled(Box<Coupled<Component>>),
}

/// What is known of a system besides its model.
pub(crate) struct Description {
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    /// The other files that it is made of, with links resolved.
    pub(crate) parts: Vec<PathBuf>,
    pub(crate) root: Origin,

    pub(crate) aliases: Vec<Alias>,
    pub(crate) size: Size,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) step_limit: u64,
    /// What it was loaded with, as the lines of an event script would give it.
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) overrides: harelay_statecharts::Overrides,
}

impl<'l> Builder<'l> {
    pub(super) fn new(loader: &'l SystemLoader, path: Option<&Path>) -> Self {
        let (limits, overrides, lints) = Documents::settings(&loader.charts);
        Self {
            loader,
            path: path.map(Path::to_owned),
            documents: Documents::new(&loader.charts, path),
            limits,
            lints,
            seed: overrides.seed,
            files: HashMap::new(),
            charts: HashMap::new(),
            used: HashSet::new(),
            found: Vec::new(),
            errors: 0,
            is_past_a_limit: false,
            depth: 0,
            size: Size::default(),
            routes: 0,
            aliases: Vec::new(),
        }
    }

    pub(super) fn system(mut self, source: Source) -> Result<System, LoadError> {
        let file = self.parse(source, self.path.clone())?;
        let root = &file.root;
        let own_seed = root.attribute("seed").map(|seed| {
            seed.value.parse::<u64>().map_err(|_| seed.origin.error("a seed is a whole number"))
        });
        self.seed = self.seed.or(own_seed.transpose()?);
        let stem = self
            .path
            .as_deref()
            .and_then(Path::file_stem)
            .map(|stem| stem.to_string_lossy().replace('.', "_"));
        let name = root
            .attribute("name")
            .map(|name| name.value.clone())
            .or(stem)
            .unwrap_or("system".to_owned());

        let body = Body {
            file: &file,
            owner: root,
            specialisation: templates::specialisation(root, None, &root.origin)?,
        };
        let loader = self.loader;
        let arguments: Arguments<'_> = loader
            .parameters
            .iter()
            .map(|(name, value)| (name.as_str(), (value.trim().to_owned(), None)))
            .collect();
        let part = (self.errors == 0)
            .then(|| self.assemble(&body, &arguments, &root.origin, ("", &name)))
            .flatten();
        for unused in root
            .children_of("template")
            .filter(|template| !self.used.contains(&std::ptr::from_ref(*template)))
            .collect::<Vec<&Element>>()
        {
            self.note_all((self.lints && self.errors == 0).then(|| {
                unused.origin.warning("no component uses this template, so it has not been checked")
            }));
        }

        self.found.sort_by(|a, b| a.place().cmp(&b.place()));
        let Some(Part { model: PartModel::Coupled(model), .. }) = part.filter(|_| self.errors == 0)
        else {
            return Err(self.found.into());
        };
        Ok(System::new(
            *model,
            Description {
                name,
                path: self.path.and_then(|path| path.canonicalize().ok()),
                parts: self.files.into_keys().chain(self.charts.into_keys()).collect(),
                root: root.origin.clone(),

                aliases: self.aliases,
                size: self.size,
                warnings: self.found,
                step_limit: self.limits.microsteps as u64,
                parameters: loader.parameters.clone().into_iter().collect(),
                overrides: Documents::settings(&loader.charts).1,
            },
        ))
    }

    /// The same diagnostic from another copy of a template is dropped.
    pub(super) fn note(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity() == Severity::Error;
        self.errors += usize::from(is_error);
        let alike =
            self.found.iter().filter(|known| known.severity() == diagnostic.severity()).count();
        if alike < MOST_DIAGNOSTICS && !self.found.contains(&diagnostic) {
            self.found.push(diagnostic);
        }
    }

    pub(super) fn note_all(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.note(diagnostic));
    }

    pub(super) fn or_note<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.note(error)).ok()
    }

    /// `None` after an error.
    pub(super) fn coupled(
        &mut self,
        body: &Body<'_>,
        arguments: &Arguments<'_>,
        user: &Origin,
        path: &str,
    ) -> Option<Part> {
        self.assemble(body, arguments, user, (path, path.rsplit('.').next().unwrap_or(path)))
    }

    fn assemble(
        &mut self,
        body: &Body<'_>,
        arguments: &Arguments<'_>,
        user: &Origin,
        (path, name): (&str, &str),
    ) -> Option<Part> {
        let parameters = self.parameters(body, arguments, user)?;
        let scope = Scope { parameters: &parameters, index: None };
        let [inputs, outputs] = ["input", "output"].map(|tag| self.port_names(body, tag));
        self.size.ports += inputs.len() + outputs.len();
        let mut assembly = Assembly::new(name, Ports::new(inputs, outputs));
        for element in body.elements() {
            self.check_place(element, body);
            if !STRUCTURE.contains(&element.tag.as_str()) {
                let added = self.add_copies(&mut assembly, element, body.file, scope, path);
                self.or_note(added);
            }
        }
        for element in body.elements().filter(|element| element.tag == "couple") {
            let coupled = self.couple(&mut assembly, element, scope);
            self.or_note(coupled);
        }
        Some(self.finish(assembly, path))
    }

    fn port_names<'f>(&mut self, body: &Body<'f>, tag: &str) -> IndexSet<&'f str> {
        let mut names: IndexSet<&str> = IndexSet::new();
        for element in body.elements().filter(|element| element.tag == tag) {
            self.note_all(element.unknown_attributes(&["name"]));
            if let Some(name) = self.or_note(element.name()).filter(|name| !names.insert(*name)) {
                self.note(element.origin.error(format!("there already is an {tag} `{name}`")));
            }
        }
        names
    }

    fn check_place(&mut self, element: &Element, body: &Body<'_>) {
        let parent = match element.tag.as_str() {
            "template" => &body.file.root,
            "specialisation" => body.owner,
            tag => {
                let inner = element.children.first().map(|child| {
                    child.origin.error(format!("`<{tag}>` cannot hold `<{}>`", child.tag))
                });
                return self.note_all(inner);
            }
        };
        let is_inside = |parent: &Element| {
            parent.children.as_ptr_range().contains(&std::ptr::from_ref(element))
        };
        if !is_inside(parent) {
            self.note(element.origin.error(format!(
                "`<{}>` must stand directly inside `<{}>`",
                element.tag, parent.tag
            )));
        }
    }

    fn add_copies(
        &mut self,
        assembly: &mut Assembly,
        element: &Element,
        file: &Rc<File>,
        scope: Scope<'_>,
        parent: &str,
    ) -> Result<(), Diagnostic> {
        let name = element.name()?;
        let count = element
            .attribute("count")
            .map(|count| scope.whole(&count.value).map_err(|error| count.origin.place(error)));
        assembly.declare(name, count.is_some(), &element.origin)?;
        let count = count.transpose()?;
        for index in 0..count.unwrap_or(1) {
            if self.is_past_a_limit {
                return Ok(());
            }
            self.size.components += 1;
            if self.size.components > self.limits.components {
                self.is_past_a_limit = true;
                return Err(element
                    .origin
                    .error(format!("past the limit of {} components", self.limits.components)));
            }
            let own = if count.is_some() { format!("{name}[{index}]") } else { name.to_owned() };
            let path = if parent.is_empty() { own.clone() } else { format!("{parent}.{own}") };
            let scope = Scope { index: count.map(|_| index), ..scope };
            let Some(part) = self.part(element, file, scope, &path)? else { return Ok(()) };
            assembly.add(name, &own, part);
        }
        assembly.complete(name);
        Ok(())
    }

    /// `None` after an error that has been noted.
    fn part(
        &mut self,
        element: &Element,
        file: &Rc<File>,
        scope: Scope<'_>,
        path: &str,
    ) -> Result<Option<Part>, Diagnostic> {
        let body = match element.tag.as_str() {
            "component" => return self.component(element, file, scope, path),
            "chart" => self.chart(element, file, scope)?,
            _ => Some(self.block(element, scope, path)?),
        };
        Ok(body.map(|body| {
            let component = Component::new(path.into(), element.origin.clone(), body);
            let ports = component.ports();
            self.size.ports += ports.inputs().len() + ports.outputs().len();
            Part {
                reach: Reach::of_atomic(&component, &ports),
                model: PartModel::Atomic(component),
                ports,
            }
        }))
    }

    fn block(
        &mut self,
        element: &Element,
        scope: Scope<'_>,
        path: &str,
    ) -> Result<component::Body, Diagnostic> {
        let blocks: &IndexMap<String, _> = &self.loader.blocks;
        let make = blocks.get(&element.tag).ok_or_else(|| {
            let known = blocks.keys().map(String::as_str).chain(STRUCTURE).chain(HOLDERS);
            element
                .origin
                .error(format!("unknown element `<{}>`", element.tag))
                .with_suggestion(&element.tag, known)
        })?;
        let mut settings = Settings {
            element,
            scope,
            path,
            seed: self.seed.unwrap_or(0),
            limits: self.limits,
            asked: vec!["name", "count"],
        };
        let block = make(&mut settings).map_err(|error| {
            if error.place().is_some() { error } else { element.origin.place(error) }
        })?;
        self.note_all(element.unknown_attributes(&settings.asked));
        Ok(component::Body::Block(block))
    }

    fn chart(
        &mut self,
        element: &Element,
        file: &File,
        scope: Scope<'_>,
    ) -> Result<Option<component::Body>, Diagnostic> {
        self.note_all(element.unknown_attributes(&["name", "count", "src"]));
        let (path, real) = self.locate(file, element.required("src")?, scope)?;
        if !self.charts.contains_key(&real) {
            let loaded = self
                .documents
                .chart(&path)
                .and_then(|chart| chart.instantiate_with(&Bindings::new(), ()).map(|_| chart));
            self.note_all(
                loaded
                    .as_ref()
                    .map_or_else(LoadError::diagnostics, Chart::warnings)
                    .iter()
                    .cloned(),
            );
            self.charts.insert(
                real.clone(),
                loaded.ok().map(|chart| (chart.clone(), Arc::new(ChartPorts::new(&chart)))),
            );
        }
        let body = |(chart, ports): &(Chart, Arc<ChartPorts>)| {
            component::Body::Chart(Box::new(Nested::new(chart.instantiate())), Arc::clone(ports))
        };
        Ok(self.charts[&real].as_ref().map(body))
    }

    /// The file that an attribute names, and the same with links resolved.
    pub(super) fn locate(
        &self,
        from: &File,
        source: &Attribute,
        scope: Scope<'_>,
    ) -> Result<(PathBuf, PathBuf), Diagnostic> {
        let path = self
            .documents
            .locate(from.path.as_deref(), &scope.text(source)?)
            .map_err(|error| source.origin.place(error))?;
        Ok((path.clone(), path.canonicalize().unwrap_or(path)))
    }
}
