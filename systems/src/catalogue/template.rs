//! One template, or one Modelica class, to be drawn by itself.

use std::path::Path;
use std::sync::Arc;

use harelay_source::{Diagnostic, LoadError, Source};

use super::survey::Survey;
use super::variations::Variation;
use super::{EntryKind, outline};
use crate::modelica::is_modelica;
use crate::plan::{Plan, fold};
use crate::read::{self, Choices, Variant};
use crate::{SystemLoader, code};

/// The plan of a template or a Modelica class, with its parts closed and the copies of each as one
/// `router ×2`. The plan can be drawn, but not run.
///
/// The loader's parameters are those of the template. One that has no value takes that of a user in
/// the same file.
///
/// # Errors
///
/// Fails if the file has no such template or specialisation, or with all that is wrong in that.
pub fn template_plan(
    loader: &SystemLoader,
    path: &Path,
    name: &str,
    specialisation: Option<&str>,
) -> Result<Plan, LoadError> {
    let source = Arc::new(loader.source(path)?);
    let mut choices: Choices = loader.choices.clone();
    if is_modelica(&source) {
        if specialisation.is_some() {
            return Err(code::UNKNOWN_SPECIALISATION
                .error("Modelica has no specialisations")
                .into());
        }
        choices.experiment = Some(name.to_owned());
    } else if read::is_system(source.text()) {
        choices.variant = Some(variant(loader, &source, path, name, specialisation)?);
    } else {
        let message =
            format!("`{}` is not a system, so it has no template `{name}`", path.display());
        return Err(code::UNKNOWN_TEMPLATE.error(message).into());
    }
    let mut plan = read::read(source, Some(path), &choices, &loader.library, &loader.charts)?.plan;
    if plan.has_errors() {
        return Err(plan.diagnostics.into());
    }
    if let Some(chosen) = choices.variant.and_then(|variant| variant.specialisation) {
        plan.components[0].name += &format!(" as {chosen}");
    }
    Ok(fold(plan))
}

fn variant(
    loader: &SystemLoader,
    source: &Arc<Source>,
    path: &Path,
    name: &str,
    specialisation: Option<&str>,
) -> Result<Variant, Diagnostic> {
    let mut variant = Variant { template: Some(name.to_owned()), ..Variant::default() };
    let entries = outline::entries(loader, source, path, EntryKind::System);
    // Of a template that is not there, the reader gives the error.
    let Some(entry) = entries[1..].iter().find(|entry| entry.name == name) else {
        return Ok(variant);
    };
    let variation = match specialisation {
        Some(chosen) => Variation { specialisation: Some(chosen.to_owned()), choice: None },
        None => Variation::usual(entry),
    };
    variant.specialisation = variation.specialisation_in(entry).cloned();
    let set = &loader.choices.parameters;
    let arguments = variation.arguments(entry, set, &[]).or_else(|_| {
        let mut plain = loader.clone();
        plain.choices.parameters.clear();
        variation.arguments(entry, set, &Survey::users_in_file(&plain, source, entry))
    });
    variant.arguments = arguments.map_err(|lacking| {
        code::MISSING_PARAMETER
            .error(format!("the parameter `{lacking}` needs a value"))
            .at(source, entry.range.clone())
            .with_hint(format!("give it one with `--set {lacking}=VALUE`"))
    })?;
    Ok(variant)
}
