//! What Harelay's other crates need of a chart or a loader. `harelay` re-exports none of this.

use std::path::Path;

use harelay_source::{Access, LoadError, Source};

use crate::read::Files;
use crate::{Chart, Limits, Loader, Overrides};

/// How charts are read.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The limits, for loading and for running.
    pub limits: Limits,
    /// What replaces a chart's own semantics.
    pub overrides: Overrides,
    /// Whether to look for likely mistakes too.
    pub lints: bool,
    /// Where files come from.
    pub access: Access,
}

/// What `loader` has been told.
pub fn options(loader: &Loader) -> Options {
    let access = Access { readable: loader.readable.clone(), ..Access::default() };
    Options { limits: loader.limits, overrides: loader.overrides, lints: loader.lints, access }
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
    loader.build(source, Files::new(loader, path))
}
