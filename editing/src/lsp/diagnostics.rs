//! What `harelay check` would say of the open documents, sorted by the file that it lies in.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use harelay_source::{Diagnostic, Severity};
use harelay_statecharts::tools;
use harelay_systems::SystemLoader;
use serde_json::{Value, json};

use super::document::Document;
use super::outline::Outline;
use super::workspace::{View, Workspace};

/// Checks each open model. The result has the diagnostics of each URI that has any.
pub(super) fn check_all(workspace: &Workspace) -> BTreeMap<String, Vec<Value>> {
    let view = workspace.view();
    let mut by_uri: BTreeMap<String, Vec<Value>> = BTreeMap::new();
    // Several models may include one file, and so find the same fault.
    let mut seen: HashSet<(String, Value)> = HashSet::new();
    for document in workspace.open.values() {
        if document.language().is_none() {
            continue;
        }
        for (uri, diagnostic) in check(&view, document) {
            if seen.insert((uri.clone(), diagnostic.clone())) {
                by_uri.entry(uri).or_default().push(diagnostic);
            }
        }
    }
    by_uri
}

/// The diagnostics of one model, each with the URI of its file.
fn check(view: &View<'_>, model: &Arc<Document>) -> Vec<(String, Value)> {
    let mut by_file: BTreeMap<Option<String>, Vec<Diagnostic>> = BTreeMap::new();
    for diagnostic in load(view, model) {
        let name = diagnostic.place().map(|place| place.file.clone());
        by_file.entry(name).or_default().push(diagnostic);
    }
    let mut found: Vec<(String, Value)> = Vec::new();
    for (name, diagnostics) in by_file {
        let Some(file) = name.and_then(|name| view.named(&name)) else {
            for diagnostic in &diagnostics {
                found.push((model.uri.clone(), to_json(diagnostic, model.range(0..0))));
            }
            continue;
        };
        for diagnostic in &diagnostics {
            let range = file.range(range_in(&file, diagnostic));
            found.push((file.uri.clone(), to_json(diagnostic, range)));
        }
        if file.uri != model.uri
            && let Some(error) = diagnostics.iter().find(|one| one.severity() == Severity::Error)
        {
            found.push((model.uri.clone(), pointer(view, model, &file, error)));
        }
    }
    found
}

fn load(view: &View<'_>, model: &Document) -> Vec<Diagnostic> {
    let loader = SystemLoader::new(tools::loader(view.options.clone()).lints(true)).or_stand_in();
    let loaded = match view.loadable_path(model) {
        Some(path) => loader.load_model(path),
        None => loader.parse_model(&model.uri, model.text()),
    };
    match loaded {
        Ok(model) => model.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    }
}

/// Repeats an error of another `file` where `model` names that file, or else at its start. Editors show
/// little of files that are not open.
fn pointer(view: &View<'_>, model: &Document, file: &Document, error: &Diagnostic) -> Value {
    let outline = Outline::of(model.text());
    let mut references = outline.tags.iter().filter_map(|tag| tag.file_reference());
    let naming = references
        .find(|src| view.follow(model, src.value).is_some_and(|named| named.uri == file.uri));
    let range = model.range(naming.map_or(0..0, |src| src.range.clone()));
    let name = file.path.as_ref().and_then(|path| path.file_name()).unwrap_or_default();
    let line = error.place().map_or(1, |place| place.line);
    let context = format!("in {}, line {line}", name.display());
    let mut pointer = to_json(&harelay_source::with_context(error.clone(), &context), range);
    let location = file.location(range_in(file, error));
    pointer["relatedInformation"] = json!([{"location": location, "message": error.message()}]);
    pointer
}

fn range_in(file: &Document, diagnostic: &Diagnostic) -> Range<usize> {
    match (diagnostic.place(), diagnostic.end()) {
        (Some(start), Some(end)) => file.offset_of_place(start)..file.offset_of_place(end),
        _ => 0..0,
    }
}

fn to_json(diagnostic: &Diagnostic, range: Value) -> Value {
    let message = match diagnostic.hint() {
        Some(hint) => format!("{}\nhint: {hint}", diagnostic.message()),
        None => diagnostic.message().to_owned(),
    };
    let severity = if diagnostic.severity() == Severity::Error { 1 } else { 2 };
    let mut json =
        json!({"range": range, "severity": severity, "source": "harelay", "message": message});
    if let Some(code) = diagnostic.code() {
        json["code"] = code.into();
    }
    json
}
