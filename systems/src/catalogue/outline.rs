//! What an XML file defines, going by its text alone. So a model with errors has an outline too.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_source::xml::{self, Document, Element};
use harelay_source::{Files, Source, Sources};
use harelay_statecharts::tools;

use super::{Entry, EntryKind, Parameter, Part};
use crate::SystemLoader;
use crate::read::{Definition, STRUCTURE, children, children_called};

/// The files that the model at `path` may read.
pub(super) fn files(loader: &SystemLoader, path: &Path) -> Files {
    let options = tools::options(&loader.charts);
    Files::new(&options.access, Some(path), options.limits.file_size)
}

/// The entries of a chart's or a system's file: its own first, and then those of its templates.
pub(super) fn entries(
    loader: &SystemLoader,
    source: &Arc<Source>,
    path: &Path,
    kind: EntryKind,
) -> Vec<Entry> {
    let (mut files, mut sources) = (files(loader, path), Sources::default());
    let id = sources.add(Arc::clone(source));
    let Ok(document) = Document::parse(source, id, &[], &mut files) else {
        return vec![Entry::of_file(kind, path)];
    };
    let (outliner, root) = (Outliner { files, sources, path }, document.root());
    if kind == EntryKind::Chart {
        return vec![outliner.chart(root)];
    }
    let mut entries = vec![outliner.coupled(root, kind)];
    for template in children_called(root, "template") {
        if template.attribute("name").is_some() {
            entries.push(outliner.coupled(template, EntryKind::Template));
        }
    }
    entries
}

struct Outliner<'a> {
    files: Files,
    sources: Sources,
    path: &'a Path,
}

impl Outliner<'_> {
    fn entry(&self, element: Element<'_, '_>, kind: EntryKind) -> Entry {
        let mut entry = Entry::of_file(kind, self.path);
        entry.line = self.sources.place(element.span()).line;
        entry.range = element.span().range();
        if let Some(name) = text(element, "name") {
            entry.name = name;
        }
        entry
    }

    fn chart(&self, root: Element<'_, '_>) -> Entry {
        let mut entry = self.entry(root, EntryKind::Chart);
        let mut waiting = vec![root];
        while let Some(element) = waiting.pop() {
            waiting.extend(element.children());
            let attribute = match element.name() {
                "invoke" | "state" | "parallel" => "src",
                "include" if text(element, "parse").as_deref() != Some("text") => "href",
                _ => continue,
            };
            if let Some(file) = self.file_named_by(element, attribute) {
                entry.references.push(Definition { file, name: None });
            }
        }
        entry
    }

    /// The entry of a `<system>` or a `<template>`.
    fn coupled(&self, owner: Element<'_, '_>, kind: EntryKind) -> Entry {
        let mut entry = self.entry(owner, kind);
        entry.default = text(owner, "default");
        self.add_content(&mut entry, owner, None);
        for specialisation in children_called(owner, "specialisation") {
            if let Some(name) = text(specialisation, "name") {
                self.add_content(&mut entry, specialisation, Some(&name));
                entry.specialisations.push(name);
            }
        }
        entry
    }

    fn add_content(
        &self,
        entry: &mut Entry,
        parent: Element<'_, '_>,
        specialisation: Option<&str>,
    ) {
        for element in children(parent) {
            let Some(name) = text(element, "name") else { continue };
            let specialisation = specialisation.map(str::to_owned);
            match element.name() {
                "input" if !entry.inputs.contains(&name) => entry.inputs.push(name),
                "output" if !entry.outputs.contains(&name) => entry.outputs.push(name),
                "parameter" => {
                    let choices = text(element, "choices").unwrap_or_default();
                    let choices = choices.split_whitespace().map(str::to_owned).collect();
                    let value = text(element, "value");
                    entry.parameters.push(Parameter { name, value, choices, specialisation });
                }
                tag if STRUCTURE.contains(&tag) => {}
                tag => {
                    let mut of = tag.to_owned();
                    if tag == "component" || tag == "chart" {
                        of = text(element, "type").or(text(element, "src")).unwrap_or(of);
                        entry.references.extend(self.definition_of(element));
                    }
                    let count = text(element, "count");
                    entry.parts.push(Part { name, of, count, specialisation });
                }
            }
        }
    }

    /// What a `<component>` or a `<chart>` is a copy of, unless that depends on a parameter.
    fn definition_of(&self, element: Element<'_, '_>) -> Option<Definition> {
        let name = text(element, "type");
        let file = match (element.attribute("src"), &name) {
            (_, Some(name)) if name.contains('$') => return None,
            (Some(_), _) => self.file_named_by(element, "src")?,
            (None, Some(_)) => self.files.real_path(self.path)?,
            (None, None) => return None,
        };
        Some(Definition { file, name })
    }

    /// The real path of the file that an attribute names, whole or by a `#fragment`.
    fn file_named_by(&self, element: Element<'_, '_>, attribute: &str) -> Option<PathBuf> {
        let written = element.attribute(attribute)?.value;
        let reference = written.split_once('#').map_or(written, |(file, _)| file);
        let base = xml::base(&self.files, Some(self.path), element, Some(reference)).ok()?;
        self.files.real_path(&self.files.locate(base.as_deref(), reference).ok()?)
    }
}

fn text(element: Element<'_, '_>, attribute: &str) -> Option<String> {
    Some(element.attribute(attribute)?.value.to_owned())
}
