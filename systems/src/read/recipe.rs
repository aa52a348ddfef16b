//! All that was read for a system, so that it can be made again whatever has become of its files.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_statecharts::{Chart, LoadError};

use super::SystemLoader;
use super::build::Builder;
use super::element::File;
use crate::System;
use crate::component::ChartPorts;
use crate::outline::Outline;

/// By their paths with links resolved.
#[derive(Clone, Default)]
pub(super) struct Shelf {
    pub(super) files: HashMap<PathBuf, Arc<File>>,
    /// One that has errors is `None`.
    pub(super) charts: HashMap<PathBuf, Option<(Chart, Arc<ChartPorts>)>>,
    /// What each `src` in each file has led to.
    pub(super) found: HashMap<(Option<PathBuf>, String), (PathBuf, PathBuf)>,
}

pub(crate) struct Recipe {
    pub(super) loader: SystemLoader,
    pub(super) root: Arc<File>,
    pub(super) shelf: Shelf,
}

impl Recipe {
    pub(crate) fn make(&self) -> Result<System, LoadError> {
        self.builder().build(&self.root)
    }

    pub(crate) fn outline(&self) -> Result<Outline, LoadError> {
        let mut builder = self.builder();
        builder.outline = Some(Outline::default());
        builder.build(&self.root)?;
        Ok(builder.outline.unwrap_or_default())
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let charts = self.shelf.charts.values().flatten().flat_map(|(chart, _)| chart.files());
        self.root.path.iter().chain(self.shelf.files.keys()).cloned().chain(charts).collect()
    }

    fn builder(&self) -> Builder<'_> {
        let mut builder = Builder::new(&self.loader, self.root.path.as_deref());
        builder.shelf = self.shelf.clone();
        builder
    }
}
