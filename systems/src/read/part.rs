//! Makes one block or one chart.

use std::path::PathBuf;
use std::sync::Arc;

use harelay_engine::{Nested, ParallelAtomic};
use harelay_statecharts::{Bindings, Chart, Diagnostic, LoadError};
use indexmap::IndexMap;

use super::Settings;
use super::build::{Builder, Part, PartModel, STRUCTURE};
use super::couple::Reach;
use super::element::{Attribute, Element, File};
use super::scope::Scope;
use crate::component::{self, ChartPorts, Component};

/// The components that are not blocks.
const HOLDERS: [&str; 2] = ["chart", "component"];

impl Builder<'_> {
    /// `None` after an error that has been noted.
    pub(super) fn part(
        &mut self,
        element: &Element,
        file: &Arc<File>,
        scope: Scope<'_>,
        path: &str,
    ) -> Result<Option<Part>, Diagnostic> {
        let body = match element.tag.as_str() {
            "component" => return self.component(element, file, scope, path),
            "chart" => self.chart(element, file, scope)?,
            _ => Some(self.block(element, scope, path)?),
        };
        Ok(body.map(|body| {
            let component = Component::new(path.into(), element.origin.clone(), body);
            let ports = component.ports();
            self.size.ports += ports.inputs().len() + ports.outputs().len();
            Part {
                reach: Reach::of_atomic(&component, &ports),
                model: PartModel::Atomic(component),
                ports,
            }
        }))
    }

    fn block(
        &mut self,
        element: &Element,
        scope: Scope<'_>,
        path: &str,
    ) -> Result<component::Body, Diagnostic> {
        let blocks: &IndexMap<String, _> = &self.loader.blocks;
        let make = blocks.get(&element.tag).ok_or_else(|| {
            let known = blocks.keys().map(String::as_str).chain(STRUCTURE).chain(HOLDERS);
            element
                .origin
                .error(format!("unknown element `<{}>`", element.tag))
                .with_suggestion(&element.tag, known)
        })?;
        let mut settings = Settings {
            element,
            scope,
            path,
            seed: self.seed.unwrap_or(0),
            limits: self.limits,
            asked: vec!["name", "count"],
        };
        let block = make(&mut settings).map_err(|error| {
            if error.place().is_some() { error } else { element.origin.place(error) }
        })?;
        self.note_all(element.unknown_attributes(&settings.asked));
        Ok(component::Body::Block(block))
    }

    fn chart(
        &mut self,
        element: &Element,
        file: &File,
        scope: Scope<'_>,
    ) -> Result<Option<component::Body>, Diagnostic> {
        self.note_all(element.unknown_attributes(&["name", "count", "src"]));
        let (path, real) = self.locate(file, element.required("src")?, scope)?;
        if !self.shelf.charts.contains_key(&real) {
            let loaded = self
                .documents
                .chart(&path)
                .and_then(|chart| chart.instantiate_with(&Bindings::new(), ()).map(|_| chart));
            self.note_all(
                loaded
                    .as_ref()
                    .map_or_else(LoadError::diagnostics, Chart::warnings)
                    .iter()
                    .cloned(),
            );
            self.shelf.charts.insert(
                real.clone(),
                loaded.ok().map(|chart| (chart.clone(), Arc::new(ChartPorts::new(&chart)))),
            );
        }
        let body = |(chart, ports): &(Chart, Arc<ChartPorts>)| {
            component::Body::Chart(Box::new(Nested::new(chart.instantiate())), Arc::clone(ports))
        };
        Ok(self.shelf.charts[&real].as_ref().map(body))
    }

    /// The file that an attribute names, and the same with links resolved.
    pub(super) fn locate(
        &mut self,
        from: &File,
        source: &Attribute,
        scope: Scope<'_>,
    ) -> Result<(PathBuf, PathBuf), Diagnostic> {
        let key = (from.path.clone(), scope.text(source)?);
        if let Some(known) = self.shelf.found.get(&key) {
            return Ok(known.clone());
        }
        let path = self
            .documents
            .locate(from.path.as_deref(), &key.1)
            .map_err(|error| source.origin.place(error))?;
        let found = (path.clone(), path.canonicalize().unwrap_or(path));
        self.shelf.found.insert(key, found.clone());
        Ok(found)
    }
}
