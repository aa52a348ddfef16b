//! What Harelay's other crates need of a chart, a loader or a call. `harelay` re-exports none of this.

use std::any::Any;
use std::path::Path;

use harelay_model::Statechart;
pub use harelay_model::{Options, override_settings, set_override};
use harelay_source::{LoadError, Source};

use crate::chart::Chart;
use crate::host::Call;
pub use crate::host::panic_message;
use crate::loader::Loader;
pub use crate::sync::lock;

/// What `chart` says, as plain data.
pub fn statechart(chart: &Chart) -> &Statechart {
    chart.statechart()
}

/// What `loader` has been told.
pub fn options(loader: &Loader) -> Options {
    loader.options.clone()
}

/// A loader with these options, which can also say where files come from.
pub fn loader(options: Options) -> Loader {
    Loader { options }
}

/// Loads a chart from a text that has been read already, from the file `path` if it has one.
///
/// # Errors
///
/// With all that is wrong in the chart.
pub fn load_source(
    loader: &Loader,
    source: Source,
    path: Option<&Path>,
) -> Result<Chart, LoadError> {
    loader.load_source(source, path)
}

/// Passes on a panic that was caught in a service. It stops the chart with a fault.
pub fn report_panic(call: &Call, panic: &(dyn Any + Send)) {
    call.report_panic(panic);
}
