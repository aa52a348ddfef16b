//! Compares the code that a saved run had with the chart's, so that an old function never runs for an edited one.

use std::collections::BTreeMap;

use rquickjs::Ctx;

use super::super::analysis::{Code, Form};
use super::link::Linker;
use crate::snapshot::format::{Declarations, Variables};
use crate::snapshot::heap::{Function, Heap, Kind, Node, NodeId};
use crate::snapshot::paths::Paths;

pub(super) fn declarations(code: &Code) -> Declarations {
    Declarations {
        scripts: code.scripts.clone(),
        variables: code.globals.declared.clone(),
        functions: code.sites.iter().filter_map(|site| site.name.clone()).collect(),
        // Without functions, no name stands for one.
        definitions: if code.sites.is_empty() { BTreeMap::new() } else { code.definitions.clone() },
    }
}

/// Gives each saved function the chart's text, from which it may differ in comments and indentation.
/// The error is the first difference that is more than that.
pub(super) fn adopt(ctx: &Ctx<'_>, code: &Code, saved: &mut Variables) -> Result<(), String> {
    let is_version_1 = saved.declarations.is_none();
    for node in 0..saved.heap.0.len() {
        let Kind::Function(function) = &mut saved.heap[node].kind else { continue };
        if function.is_foreign {
            continue;
        }
        match code.like(ctx, &function.source).first() {
            Some(site) => function.source.clone_from(&code.sites[*site].source),
            None if is_version_1 && was_generated(code, &saved.heap, node) => {
                make_foreign(&mut saved.heap, node);
            }
            None => {
                let name = name_of(&saved.heap, node);
                return Err(format!("the function `{name}` has been edited or removed"));
            }
        }
    }
    match &saved.declarations {
        Some(old) => old.difference(&code.scripts, &code.globals.declared).map_or(Ok(()), Err),
        None => compare_version_1(ctx, code, &saved.heap),
    }
}

/// Version 1 holds nothing of the scripts but what they made, and it saved some closures as plain functions.
fn compare_version_1(ctx: &Ctx<'_>, code: &Code, heap: &Heap) -> Result<(), String> {
    let variables = &heap[Heap::ROOT];
    if let Some(name) = code.globals.functions.iter().find(|name| variables.member(name).is_none())
    {
        return Err(format!("the function `{name}` is new"));
    }
    for variable in variables.members.iter().filter(|variable| variable.flags.is_lexical) {
        let name = variable.key.as_text().unwrap_or_default();
        if !code.globals.lexical.iter().any(|declared| declared == name) {
            return Err(format!("the declaration of `{name}` has been edited or removed"));
        }
    }
    match doubtful(ctx, code, heap).first() {
        Some((node, reason)) => Err(format!(
            "format 1 does not hold all of `{}`, since {reason}",
            Paths::new(heap).short(*node)
        )),
        None => Ok(()),
    }
}

/// The functions that need more than the heap holds, each with the reason.
pub(super) fn doubtful(ctx: &Ctx<'_>, code: &Code, heap: &Heap) -> Vec<(NodeId, String)> {
    let linker = Linker::new(heap, code);
    let mut doubtful = Vec::new();
    for (node, function) in heap.functions() {
        match linker.recipe(ctx, node, function) {
            Ok(recipe) if needs_locals(&heap[node], &recipe.site.form) => {
                let reason =
                    "it is a class whose parent or computed keys come from local variables";
                doubtful.push((node, reason.to_owned()));
            }
            Ok(_) => {}
            Err(reason) => doubtful.push((node, reason)),
        }
    }
    doubtful
}

/// Whether completing a class would evaluate, in the global scope, what was written in a local one.
fn needs_locals(node: &Node, form: &Form) -> bool {
    let Form::Class { computed_methods, is_headed_by_globals: false, .. } = form else {
        return false;
    };
    node.is_partial && (node.inherits.is_none() || !computed_methods.is_empty())
}

/// Whether a function of version 1 that the chart lacks was made by `eval` or `new Function`.
pub(super) fn was_generated(code: &Code, heap: &Heap, node: NodeId) -> bool {
    let is_written = |name: &String| heap.find(name) == Some(node);
    code.globals.makes_code
        && !code.sites.iter().filter_map(|site| site.name.as_ref()).any(is_written)
}

pub(super) fn make_foreign(heap: &mut Heap, node: NodeId) {
    if let Kind::Function(function) = &mut heap[node].kind {
        function.is_foreign = true;
    }
}

/// The name under which the chart defined a function, or else the path to it.
pub(super) fn name_of(heap: &Heap, node: NodeId) -> String {
    let names = heap[node].function().map_or(&[][..], |Function { names, .. }| names);
    match names.iter().find(|name| heap.find(name) == Some(node)) {
        Some(name) => name.clone(),
        None => Paths::new(heap).short(node),
    }
}
