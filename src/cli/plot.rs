//! `harelay plot`.

use super::arguments::PlotOptions;
use super::{Refusal, destination};
use crate::systems::Plot;

pub(super) fn plot(options: &PlotOptions) -> Result<(), Refusal> {
    let mut plot = options.model.iter().fold(Plot::new(), |plot, path| plot.model(path));
    plot = options.attribute.iter().fold(plot, |plot, name| plot.attribute(name));
    plot = options.expr.iter().fold(plot, |plot, text| plot.expression(text));
    plot = options.from.into_iter().fold(plot, Plot::from);
    plot = options.to.into_iter().fold(plot, Plot::to);
    let picture = plot.draw(&options.trace)?;
    Ok(destination::write(&picture, options.output.as_deref(), &[&options.trace])?)
}
