//! Makes the components that a file describes. It goes on after an error, to find them all at once.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_engine::{Coupled, Ports};
use harelay_statecharts::{Diagnostic, Documents, Limits, LoadError, Severity, Source};
use indexmap::IndexSet;

use super::SystemLoader;
use super::couple::{Assembly, Reach};
use super::element::{Element, File, Origin};
use super::recipe::{Recipe, Shelf};
use super::scope::Scope;
use super::templates::{self, Arguments, Body};
use crate::component::Component;
use crate::outline::Outline;
use crate::{Size, System};

/// The elements that are not components.
pub(super) const STRUCTURE: [&str; 6] =
    ["parameter", "input", "output", "couple", "template", "specialisation"];

const MOST_DIAGNOSTICS: usize = 100;

pub(super) struct Builder<'l> {
    pub(super) loader: &'l SystemLoader,
    path: Option<PathBuf>,
    pub(super) documents: Documents,
    pub(super) limits: Limits,
    pub(super) lints: bool,
    pub(super) seed: Option<u64>,
    pub(super) shelf: Shelf,
    /// Only if one is asked for.
    pub(super) outline: Option<Outline>,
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
    pub(crate) recipe: Recipe,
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
            shelf: Shelf::default(),
            outline: None,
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
        self.build(&file)
    }

    pub(super) fn build(&mut self, file: &Arc<File>) -> Result<System, LoadError> {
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
            file,
            owner: root,
            specialisation: templates::specialisation(root, None, &root.origin)?,
        };
        self.describe(root, ("", &name), None);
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
            return Err(std::mem::take(&mut self.found).into());
        };
        Ok(System::new(
            *model,
            Description {
                name,
                path: self.path.as_ref().and_then(|path| path.canonicalize().ok()),
                recipe: Recipe {
                    loader: loader.clone(),
                    root: Arc::clone(file),
                    shelf: std::mem::take(&mut self.shelf),
                },
                root: root.origin.clone(),

                aliases: std::mem::take(&mut self.aliases),
                size: self.size,
                warnings: std::mem::take(&mut self.found),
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
        let [inputs, outputs] = ["input", "output"].map(|tag| self.port_names(body, tag, path));
        self.size.ports += inputs.len() + outputs.len();
        let mut assembly = Assembly::new((path, name), Ports::new(inputs, outputs));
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
        Some(self.finish(assembly))
    }

    fn port_names<'f>(&mut self, body: &Body<'f>, tag: &str, path: &str) -> IndexSet<&'f str> {
        let mut names: IndexSet<&str> = IndexSet::new();
        for element in body.elements().filter(|element| element.tag == tag) {
            self.note_all(element.unknown_attributes(&["name"]));
            self.describe_boundary(element, path);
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
        file: &Arc<File>,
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
            let described = self.describe(element, (&path, &own), Some(scope));
            let Some(part) = self.part(element, file, scope, &path)? else { return Ok(()) };
            self.describe_ports(described, &part.ports);
            assembly.add(name, &own, part);
        }
        assembly.complete(name);
        Ok(())
    }
}
