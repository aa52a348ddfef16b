//! `harelay show`.

use std::path::{Path, PathBuf};

use harelay_systems::catalogue::template_plan;

use super::arguments::{DiagramFormat, ShowOptions};
use super::destination;
use super::terminal::report_all;
use crate::LoadError;
use crate::diagrams::Diagram;
use crate::systems::Model;

pub(super) fn show(options: &ShowOptions) -> Result<(), LoadError> {
    let (diagram, files) = match &options.template {
        Some(name) => of_template(options, name)?,
        None => of_model(options)?,
    };
    let text = match options.format() {
        DiagramFormat::Svg => diagram.scene()?.svg(),
        DiagramFormat::Dot => diagram.dot(),
        DiagramFormat::Mermaid => diagram.mermaid(),
    };
    let used: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
    Ok(destination::write(&text, options.output.as_deref(), &used)?)
}

/// The diagram of the whole model, and the files that were read for it.
fn of_model(options: &ShowOptions) -> Result<(Diagram, Vec<PathBuf>), LoadError> {
    let model = options.loading.loader().load_model(&options.model)?;
    report_all(model.warnings());
    Ok(match &model {
        Model::Chart(chart) if options.devs => (Diagram::of_network(chart), chart.files()),
        Model::Chart(chart) => (Diagram::of_chart(chart), chart.files()),
        Model::System(system) => (Diagram::of_system(system)?, system.files()),
    })
}

/// The diagram of one template or class, and the files that were read for it.
fn of_template(options: &ShowOptions, name: &str) -> Result<(Diagram, Vec<PathBuf>), LoadError> {
    let loader = options.loading.loader();
    let plan = template_plan(&loader, &options.model, name, options.specialisation.as_deref())?;
    report_all(&plan.diagnostics);
    Ok((Diagram::from(&plan), plan.files))
}
