//! The models in a folder, as plain data: what there is, what uses what, and what is wrong.
//!
//! `walk` finds the files. `outline` and `classes` say what each file defines. `survey` loads each
//! definition in each of its `variations`, and `links` works out what uses what.
//!
//! This module serves the other crates of Harelay, and `harelay` does not re-export it.

mod classes;
mod links;
mod outline;
mod seen;
mod survey;
mod template;
mod variations;
mod walk;

use std::ops::Range;
use std::path::{Path, PathBuf};

use harelay_source::Diagnostic;
use harelay_statecharts::Chart;

pub use self::seen::Seen;
use self::survey::{Scope, Survey};
pub use self::template::template_plan;
use crate::plan::Plan;
use crate::read::Definition;
use crate::{Size, SystemLoader};

/// The models in and below a folder.
#[derive(Debug)]
#[non_exhaustive]
pub struct Catalogue {
    /// A verdict on each file of a model, in the order of the paths, and on each folder that cannot be read.
    pub files: Vec<Verdict>,
    /// What the files define, in the order of the files and of their texts.
    pub entries: Vec<Entry>,
}

/// What checking a file has found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The file.
    pub path: PathBuf,
    /// The file's own chart or system, if that has been loaded without errors.
    pub content: Option<Content>,
    /// The errors and warnings of all that the file defines or names, each once.
    pub diagnostics: Vec<Diagnostic>,
    /// How many of the file's entries are [unchecked](Soundness::Unchecked).
    pub unchecked: usize,
}

/// A file's own model.
#[derive(Debug)]
pub enum Content {
    /// A statechart.
    Chart(Chart),
    /// A system or a Modelica model, of this size.
    System(Size),
}

/// A chart, a system, a template or a Modelica class.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name. A chart or a system that has none is called after its file.
    pub name: String,
    /// Which of the four the entry is.
    pub kind: EntryKind,
    /// The file, as a path that begins with the folder's.
    pub file: PathBuf,
    /// The line of the definition, counted from one.
    pub line: usize,
    /// What checking the entry has found.
    pub soundness: Soundness,
    /// The names of what the entry holds, invokes, includes or extends, sorted.
    pub uses: Vec<String>,
    /// The names of the entries that use this one, sorted.
    pub used_by: Vec<String>,
    /// The input ports, of all specialisations; for a chart, the events that it takes.
    pub inputs: Vec<String>,
    /// The output ports, of all specialisations; for a chart, the events that it sends.
    pub outputs: Vec<String>,
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// The names of the specialisations.
    pub specialisations: Vec<String>,
    /// The specialisation that holds if none is chosen.
    pub default: Option<String>,
    /// The components that are written directly in the entry.
    pub parts: Vec<Part>,
    /// How many states a chart has.
    pub states: Option<usize>,
    /// The size with the default choices; `None` if the entry cannot be loaded with those.
    pub size: Option<Size>,
    /// How many levels of components that size has.
    pub depth: usize,
    /// What the entry uses, before that has been given names.
    references: Vec<Definition>,
    /// Where the name of the entry's element is in the text, for diagnostics.
    range: Range<usize>,
}

/// What an [`Entry`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A statechart.
    Chart,
    /// The `<system>` of a file.
    System,
    /// A `<template>`.
    Template,
    /// A Modelica class, or a whole Modelica file whose errors hide its classes.
    Modelica,
}

/// What checking an [`Entry`] has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Soundness {
    /// There is no error.
    Sound,
    /// Nothing gives one of the parameters a value, so not all could be checked.
    Unchecked,
    /// There is an error, perhaps in a part.
    Broken,
}

/// A parameter of an [`Entry`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// The default, as it is written.
    pub value: Option<String>,
    /// The values that the parameter may have; empty if it may have any.
    pub choices: Vec<String>,
    /// The specialisation that declares the parameter; `None` if all have it.
    pub specialisation: Option<String>,
}

/// A component that is written in an [`Entry`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// The name.
    pub name: String,
    /// The template, the class, the file or the block that the part is a copy of.
    pub of: String,
    /// The `count` as it is written, which may name parameters.
    pub count: Option<String>,
    /// The specialisation that holds the part; `None` if all have it.
    pub specialisation: Option<String>,
}

impl Catalogue {
    /// Finds and checks the models in and below a folder, all of which they may read.
    pub fn of_folder(loader: &SystemLoader, folder: &Path) -> Self {
        let mut loader = loader.clone();
        loader.charts = loader.charts.allow_read(folder);
        let mut survey = Survey::new(&loader, Scope::Folder);
        for found in walk::models_in(folder) {
            match found {
                Ok(path) => survey.add(&path),
                Err((path, error)) => survey.refuse(&path, error),
            }
        }
        survey.check_through_users();
        let mut catalogue = survey.finish();
        links::link(&mut catalogue.entries, &outline::files(&loader, folder));
        catalogue
    }
}

/// Checks a file's own model, and each template and specialisation in the file.
pub fn check_file(loader: &SystemLoader, path: &Path) -> Verdict {
    let mut survey = Survey::new(loader, Scope::File);
    survey.add(path);
    survey.check_through_users();
    survey.finish().files.remove(0)
}

impl Entry {
    fn new(name: &str, kind: EntryKind, file: &Path, line: usize) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            file: file.to_owned(),
            line,
            soundness: Soundness::Sound,
            uses: Vec::new(),
            used_by: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            parameters: Vec::new(),
            specialisations: Vec::new(),
            default: None,
            parts: Vec::new(),
            states: None,
            size: None,
            depth: 0,
            references: Vec::new(),
            range: 0..0,
        }
    }

    /// An entry for a whole file, which is called after that file.
    fn of_file(kind: EntryKind, file: &Path) -> Self {
        Self::new(&name_of_file(file), kind, file, 1)
    }

    /// The entry's name within its file; `None` for the file's own chart or system.
    fn inner_name(&self) -> Option<String> {
        match self.kind {
            EntryKind::Chart | EntryKind::System => None,
            EntryKind::Template | EntryKind::Modelica => Some(self.name.clone()),
        }
    }

    /// Takes the size and the depth from a plan of the entry.
    fn measure(&mut self, plan: &Plan) {
        let mut levels: Vec<usize> = Vec::new();
        for component in &plan.components {
            levels.push(component.parent.map_or(0, |parent| levels[parent.index()] + 1));
        }
        self.size = Some(Size::of(plan));
        self.depth = levels.into_iter().max().unwrap_or(0);
    }
}

impl EntryKind {
    /// `chart`, `system`, `template` or `modelica`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Chart => "chart",
            Self::System => "system",
            Self::Template => "template",
            Self::Modelica => "modelica",
        }
    }
}

fn name_of_file(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
