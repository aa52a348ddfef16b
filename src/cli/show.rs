//! `harelay show`.

use super::arguments::{DiagramFormat, ShowOptions};
use super::{Refusal, complain, destination};
use crate::diagrams::Diagram;
use crate::systems::Model;

pub(super) fn show(options: &ShowOptions) -> Result<(), Refusal> {
    let model = options.loading.loader(false).load_model(&options.model)?;
    model.warnings().iter().for_each(complain);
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
    let used: Vec<&std::path::Path> = files.iter().map(|file| &**file).collect();
    Ok(destination::write(&text, options.output.as_deref(), &used)?)
}
