//! Reads the data of a `<table>` into the plan, so that no run needs a file.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_source::xml::Element;
use harelay_source::{Diagnostic, Source};
use indexmap::IndexMap;

use super::Reader;
use super::documents::{Located, SystemFile};
use super::parameters::Scope;
use crate::plan::ComponentId;
use crate::settings::Settings;
use crate::sheet::{self, Mark, Point, Request};

/// The attributes that say where the data are, and how they are written.
pub(super) const ATTRIBUTES: [&str; 4] = ["src", "column", "separator", "decimal"];

/// What has been read so far, by the real paths of the files.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) files: IndexMap<PathBuf, Source>,
    columns: HashMap<(PathBuf, Request), Arc<[Point]>>,
}

impl Reader<'_> {
    /// Gives a component the points that its element names.
    pub(super) fn read_points(
        &mut self,
        id: ComponentId,
        element: Element<'_, '_>,
        file: &SystemFile,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        let request = request(&mut Settings::new(&self.builder.plan, id, scope.names()))?;
        let src = self.required(element, "src")?;
        let Located { path, real } = self.locate(file, element, src, scope)?;
        if !self.tables.files.contains_key(&real) {
            let source = self.files.read_located(&path)?;
            self.files.charge_document(&source)?;
            self.tables.files.insert(real.clone(), source);
        }
        let key = (real, request);
        if !self.tables.columns.contains_key(&key) {
            let span = element.attribute("column").map_or(element.span(), |column| column.span);
            let points = match sheet::read(&self.tables.files[&key.0], &key.1) {
                Ok(points) => points,
                Err(error) if error.place().is_some() => return Err(error),
                Err(error) => return Err(self.at(span, error)),
            };
            self.tables.columns.insert(key.clone(), points.into());
        }
        self.builder.plan.components[id.index()].points =
            Some(Arc::clone(&self.tables.columns[&key]));
        Ok(())
    }
}

fn request(settings: &mut Settings<'_>) -> Result<Request, Diagnostic> {
    let mut request = Request { column: None, separator: None, decimal: None };
    if settings.has("column") {
        request.column = Some(settings.text("column", None)?.trim().to_owned());
    }
    if settings.has("separator") {
        request.separator = Some(match settings.text("separator", None)?.as_str() {
            "tab" | "\t" => b'\t',
            one @ ("," | ";" | "|") => one.as_bytes()[0],
            _ => return Err(settings.error("separator", "a separator is `,`, `;`, `|` or `tab`")),
        });
    }
    if settings.has("decimal") {
        request.decimal = Some(match settings.text("decimal", None)?.as_str() {
            "." => Mark::Point,
            "," => Mark::Comma,
            _ => return Err(settings.error("decimal", "a decimal mark is `.` or `,`")),
        });
    }
    Ok(request)
}
