//! Checking files: each definition in each of its variations.
//!
//! A variation that lacks a parameter's value waits until all files have been read. By then a user
//! may have given one, and checking the variation may bring values for others that wait.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_source::{Diagnostic, Severity, Source};
use indexmap::IndexMap;

use super::variations::Variation;
use super::{Catalogue, Content, Entry, EntryKind, Seen, Soundness, Verdict, classes, outline};
use crate::modelica::{is_modelica, is_modelica_file};
use crate::read::{self, Choices, Definition, Planned, Use, Variant};
use crate::{Model, Size, SystemLoader, code};

/// What the user has named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// A file, whose own system must be ready to run.
    File,
    /// A folder, in which a system may be a part that other files complete.
    Folder,
}

pub(super) struct Survey<'l> {
    loader: &'l SystemLoader,
    scope: Scope,
    files: Vec<ModelFile>,
    /// The copies that have been made of each definition: one for each specialisation.
    users: HashMap<Definition, Vec<Use>>,
    waiting: Vec<Waiting>,
}

struct ModelFile {
    verdict: Verdict,
    real_path: PathBuf,
    entries: Vec<Entry>,
    seen: Seen,
}

/// A variation that is still to be checked.
struct Waiting {
    /// The positions of the file, and of the entry within the file.
    file: usize,
    entry: usize,
    source: Arc<Source>,
    variation: Variation,
    /// The parameter that had no value at the last try.
    lacking: String,
}

impl<'l> Survey<'l> {
    pub(super) fn new(loader: &'l SystemLoader, scope: Scope) -> Self {
        Self { loader, scope, files: Vec::new(), users: HashMap::new(), waiting: Vec::new() }
    }

    /// Adds a verdict on something that cannot be read.
    pub(super) fn refuse(&mut self, path: &Path, error: Diagnostic) {
        let mut file = ModelFile::new(self.loader, path);
        file.verdict.diagnostics.push(error);
        self.files.push(file);
    }

    /// Checks a file, as far as that needs no values from its users.
    pub(super) fn add(&mut self, path: &Path) {
        match self.loader.source(path) {
            Ok(source) => self.add_source(source, path),
            Err(error) => {
                let mut file = ModelFile::new(self.loader, path);
                file.entries.push(Entry::of_file(kind_by_extension(path), path));
                file.report(0, &[error], None);
                self.files.push(file);
            }
        }
    }

    fn add_source(&mut self, source: Source, path: &Path) {
        let mut file = ModelFile::new(self.loader, path);
        if is_modelica(&source) {
            self.check_modelica(&mut file, &Arc::new(source));
        } else if read::is_system(source.text()) {
            return self.add_system(file, &Arc::new(source));
        } else {
            self.check_chart(&mut file, source);
        }
        self.files.push(file);
    }

    fn check_chart(&self, file: &mut ModelFile, source: Source) {
        let path = &file.verdict.path;
        let copy = Arc::new(Source::new(source.name(), source.text()));
        file.entries = outline::entries(self.loader, &copy, path, EntryKind::Chart);
        match self.loader.model(source, Some(path)) {
            Ok(Model::Chart(chart)) => {
                file.report(0, chart.warnings(), None);
                let entry = &mut file.entries[0];
                entry.inputs = chart.inputs().into_iter().map(str::to_owned).collect();
                entry.outputs = chart.outputs().into_iter().map(str::to_owned).collect();
                entry.states = Some(chart.states().count());
                entry.size = Some(Size {
                    ports: entry.inputs.len() + entry.outputs.len(),
                    ..Size::default()
                });
                file.verdict.content = Some(Content::Chart(chart));
            }
            Ok(Model::System(_)) => unreachable!("the text is neither a system nor Modelica"),
            Err(error) => file.report(0, error.diagnostics(), None),
        }
    }

    fn check_modelica(&self, file: &mut ModelFile, source: &Arc<Source>) {
        let path = file.verdict.path.clone();
        let variant = Variant { may_be_part: self.scope == Scope::Folder, ..Variant::default() };
        let choices = Choices { variant: Some(variant), ..self.loader.choices.clone() };
        file.entries.push(Entry::of_file(EntryKind::Modelica, &path));
        let Planned { plan, program, .. } = match self.read(source, &path, &choices) {
            Ok(planned) => planned,
            Err(error) => return file.report(0, &[error], None),
        };
        file.report(0, &plan.diagnostics, None);
        if !plan.has_errors() {
            file.verdict.content = Some(Content::System(Size::of(&plan)));
        }
        let (Some(program), Scope::Folder) = (program, self.scope) else { return };
        let files = outline::files(self.loader, &path);
        file.entries.clear();
        for id in classes::listed(&program) {
            let mut entry = classes::entry(&program, id, &plan.sources, &files, &path);
            if program[id].can_run() && !program[id].needs_arguments() {
                let choices =
                    Choices { experiment: Some(entry.name.clone()), ..Choices::default() };
                match self.read(source, &path, &choices) {
                    Ok(own) if !own.plan.has_errors() => entry.measure(&own.plan),
                    Ok(own) => {
                        entry.soundness = Soundness::Broken;
                        file.verdict.diagnostics.extend(file.seen.keep_new(&own.plan.diagnostics));
                    }
                    Err(_) => entry.soundness = Soundness::Broken,
                }
            }
            file.entries.push(entry);
        }
    }

    fn add_system(&mut self, mut file: ModelFile, source: &Arc<Source>) {
        file.entries = outline::entries(self.loader, source, &file.verdict.path, EntryKind::System);
        let position = self.files.len();
        let mut all: Vec<Waiting> = Vec::new();
        for (number, entry) in file.entries.iter().enumerate() {
            for variation in Variation::all(entry) {
                let (source, lacking) = (Arc::clone(source), String::new());
                all.push(Waiting { file: position, entry: number, source, variation, lacking });
            }
        }
        self.files.push(file);
        if self.scope == Scope::File {
            // The system is loaded just as `run` would load it, in place of its usual variation.
            let choices =
                Choices { variant: Some(Variant::default()), ..self.loader.choices.clone() };
            self.check(&all.remove(0), &choices);
        }
        for waiting in all {
            self.check_or_put_off(waiting, false);
        }
    }

    /// Checks the variations that wait, with the values that their users give.
    pub(super) fn check_through_users(&mut self) {
        loop {
            let before = self.waiting.len();
            for waiting in std::mem::take(&mut self.waiting) {
                self.check_or_put_off(waiting, true);
            }
            if self.waiting.len() == before {
                return;
            }
        }
    }

    fn check_or_put_off(&mut self, waiting: Waiting, may_ask_users: bool) {
        let (file, variation) = (&self.files[waiting.file], &waiting.variation);
        let entry = &file.entries[waiting.entry];
        let mut set: IndexMap<String, String> = IndexMap::new();
        if entry.kind == EntryKind::System {
            let declared = variation.parameters(entry);
            set.clone_from(&self.loader.choices.parameters);
            set.retain(|name, _| declared.iter().any(|parameter| parameter.name == *name));
        }
        let users = if may_ask_users { self.users_of(&file.real_path, entry) } else { &[] };
        let arguments = match variation.arguments(entry, &set, users) {
            Ok(arguments) => arguments,
            Err(lacking) => return self.waiting.push(Waiting { lacking, ..waiting }),
        };
        let variant = Variant {
            template: entry.inner_name(),
            specialisation: variation.specialisation.clone(),
            arguments,
            ..Variant::default()
        };
        let choices =
            Choices { parameters: set, variant: Some(variant), ..self.loader.choices.clone() };
        self.check(&waiting, &choices);
    }

    fn check(&mut self, waiting: &Waiting, choices: &Choices) {
        let outcome = self.read(&waiting.source, &self.files[waiting.file].verdict.path, choices);
        let file = &mut self.files[waiting.file];
        let entry = &mut file.entries[waiting.entry];
        let difference = waiting.variation.in_words(entry);
        let hint = difference.as_ref().map(|words| format!("found in `{}` {words}", entry.name));
        let Planned { plan, uses, .. } = match outcome {
            Ok(planned) => planned,
            Err(error) => return file.report(waiting.entry, &[error], None),
        };
        if difference.is_none() && !plan.has_errors() {
            entry.measure(&plan);
            if entry.kind == EntryKind::System {
                file.verdict.content = Some(Content::System(Size::of(&plan)));
            }
        }
        for copy in uses {
            if copy.is_direct && !entry.references.contains(&copy.definition) {
                entry.references.push(copy.definition.clone());
            }
            let known = self.users.entry(copy.definition.clone()).or_default();
            if known.iter().all(|other| other.specialisation != copy.specialisation) {
                known.push(copy);
            }
        }
        file.report(waiting.entry, &plan.diagnostics, hint.as_deref());
    }

    fn read(
        &self,
        source: &Arc<Source>,
        path: &Path,
        choices: &Choices,
    ) -> Result<Planned, Diagnostic> {
        read::read(
            Arc::clone(source),
            Some(path),
            choices,
            &self.loader.library,
            &self.loader.charts,
        )
    }

    fn users_of(&self, real_path: &Path, entry: &Entry) -> &[Use] {
        let definition = Definition { file: real_path.to_owned(), name: entry.inner_name() };
        self.users.get(&definition).map_or(&[], Vec::as_slice)
    }

    /// The copies that a system file makes of one of its own templates.
    pub(super) fn users_in_file(
        loader: &SystemLoader,
        source: &Arc<Source>,
        template: &Entry,
    ) -> Vec<Use> {
        let file = ModelFile::new(loader, &template.file);
        let definition = Definition { file: file.real_path.clone(), name: template.inner_name() };
        let mut survey = Survey::new(loader, Scope::Folder);
        survey.add_system(file, source);
        survey.check_through_users();
        survey.users.remove(&definition).unwrap_or_default()
    }

    /// Warns of what still waits, and gives all that has been found.
    pub(super) fn finish(mut self) -> Catalogue {
        for Waiting { file, entry, source, variation, lacking } in self.waiting {
            let file = &mut self.files[file];
            let entry = &mut file.entries[entry];
            if entry.soundness != Soundness::Sound {
                continue;
            }
            let words =
                variation.in_words(entry).map_or(String::new(), |words| format!(" {words}"));
            let message = format!(
                "`{}`{words} has not been checked, since nothing gives its parameter `{lacking}` a value",
                entry.name
            );
            let warning = code::UNUSED_TEMPLATE.warning(message).at(&source, entry.range.clone());
            file.verdict.diagnostics.push(warning.with_hint("give the parameter a `value`"));
            file.verdict.unchecked += 1;
            entry.soundness = Soundness::Unchecked;
        }
        let mut catalogue = Catalogue { files: Vec::new(), entries: Vec::new() };
        for ModelFile { mut verdict, entries, .. } in self.files {
            if entries.iter().any(|entry| entry.kind == EntryKind::System) {
                verdict.diagnostics.sort_by(|a, b| a.place().cmp(&b.place()));
            }
            catalogue.files.push(verdict);
            catalogue.entries.extend(entries);
        }
        catalogue
    }
}

impl ModelFile {
    fn new(loader: &SystemLoader, path: &Path) -> Self {
        Self {
            verdict: Verdict {
                path: path.to_owned(),
                content: None,
                diagnostics: Vec::new(),
                unchecked: 0,
            },
            real_path: outline::files(loader, path)
                .real_path(path)
                .unwrap_or_else(|| path.to_owned()),
            entries: Vec::new(),
            seen: Seen::default(),
        }
    }

    /// Adds what loading an entry has found. The `hint` says which variation has found it.
    fn report(&mut self, entry: usize, diagnostics: &[Diagnostic], hint: Option<&str>) {
        if diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error) {
            self.entries[entry].soundness = Soundness::Broken;
        }
        for mut diagnostic in self.seen.keep_new(diagnostics) {
            if let Some(hint) = hint {
                let both =
                    diagnostic.hint().map_or(hint.to_owned(), |own| format!("{own} ({hint})"));
                diagnostic = diagnostic.with_hint(both);
            }
            self.verdict.diagnostics.push(diagnostic);
        }
    }
}

/// What a file that cannot be read is likely to hold.
fn kind_by_extension(path: &Path) -> EntryKind {
    if is_modelica_file(path) {
        EntryKind::Modelica
    } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")) {
        EntryKind::System
    } else {
        EntryKind::Chart
    }
}
