//! `harelay show`.

use std::path::{Path, PathBuf};

use super::arguments::{DiagramFormat, ShowOptions};
use super::destination;
use super::terminal::report_all;
use crate::LoadError;
use crate::diagrams::Diagram;
use crate::systems::Model;

pub(super) fn show(options: &ShowOptions) -> Result<(), LoadError> {
    let model = options.loading.loader().load_model(&options.model)?;
    report_all(model.warnings());
    let (diagram, files) = match &model {
        Model::Chart(chart) if options.devs => (Diagram::of_network(chart), chart.files()),
        Model::Chart(chart) => (Diagram::of_chart(chart), chart.files()),
        Model::System(system) => (Diagram::of_system(system)?, system.files()),
    };
    let text = match options.format() {
        DiagramFormat::Svg => diagram.scene()?.svg(),
        DiagramFormat::Dot => diagram.dot(),
        DiagramFormat::Mermaid => diagram.mermaid(),
    };
    let used: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
    Ok(destination::write(&text, options.output.as_deref(), &used)?)
}
