//! `harelay plot`.

use super::arguments::PlotOptions;
use super::destination;
use crate::LoadError;
use crate::systems::Plot;

pub(super) fn plot(options: &PlotOptions) -> Result<(), LoadError> {
    let mut plot = Plot::new();
    for path in &options.model {
        plot = plot.model(path);
    }
    for name in &options.attribute {
        plot = plot.attribute(name);
    }
    for text in &options.expr {
        plot = plot.expression(text);
    }
    if let Some(time) = options.from {
        plot = plot.from(time);
    }
    if let Some(time) = options.to {
        plot = plot.to(time);
    }
    if options.overlay {
        plot = plot.overlay();
    }
    let picture = plot.draw(&options.trace)?;
    Ok(destination::write(&picture, options.output.as_deref(), &[&options.trace])?)
}
