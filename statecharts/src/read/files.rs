//! The files that a chart names: where they are, and whether it may read them.

use std::path::{Path, PathBuf};

use crate::limits::size_in_words;
use crate::{Diagnostic, Loader, Source};

#[derive(Clone, Debug)]
pub(crate) struct Files {
    /// The folders that may be read, with links resolved.
    readable: Vec<PathBuf>,
    /// The file that is being read, after those that include it.
    pub(super) open: Vec<PathBuf>,
    size_limit: usize,
    size: usize,
    /// The chart's own file and the invoked files that have been checked, with links resolved.
    pub(super) checked: Vec<PathBuf>,
}

/// Why a file was not read.
pub(crate) enum Refusal {
    /// It is not there, or the system will not give it.
    Missing(Diagnostic),
    /// Reading it would pass a limit.
    Forbidden(Diagnostic),
}

impl From<Refusal> for Diagnostic {
    fn from((Refusal::Missing(diagnostic) | Refusal::Forbidden(diagnostic)): Refusal) -> Self {
        diagnostic
    }
}

impl Files {
    pub(crate) fn new(loader: &Loader, chart: Option<&Path>) -> Self {
        let own = chart.and_then(Path::parent).map(|folder| folder.join("."));
        let folders = loader.readable.iter().chain(&own);
        Self {
            readable: folders.filter_map(|folder| folder.canonicalize().ok()).collect(),
            open: chart.map(Path::to_owned).into_iter().collect(),
            size_limit: loader.limits.file_size,
            size: 0,
            checked: chart.and_then(|chart| chart.canonicalize().ok()).into_iter().collect(),
        }
    }

    /// The same permissions for an invoked chart, in a file of its own or else in this one's place.
    pub(crate) fn for_chart(&self, path: Option<PathBuf>) -> Self {
        let open = path.or_else(|| self.open.last().cloned()).into_iter().collect();
        Self { open, size: 0, ..self.clone() }
    }

    /// Counts text toward the chart's size, which spans must be able to address.
    pub(super) fn charge(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.size = self.size.saturating_add(bytes);
        if !self.is_over_size() {
            return Ok(());
        }
        let limit = size_in_words(self.size_limit);
        Err(Diagnostic::error(format!(
            "with its entities and included files, the chart is past the file size limit of {limit}"
        )))
    }

    /// Counts a document, with what its entities add.
    pub(super) fn charge_document(&mut self, source: &Source) -> Result<(), Diagnostic> {
        let size =
            source.text().len().saturating_add(harelay_source::xml::expansion(source.text()));
        self.charge(size).map_err(|error| error.at(source, 0..0))
    }

    pub(super) fn is_over_size(&self) -> bool {
        self.size > self.size_limit.min(u32::MAX as usize)
    }

    /// Reads the file that a `src` or an `href` names.
    pub(crate) fn read(&self, reference: &str) -> Result<(PathBuf, Source), Refusal> {
        let path = self.locate(reference)?;
        let source = harelay_source::read(&harelay_source::Disk, &path, self.size_limit).map_err(
            |error| Refusal::Forbidden(Diagnostic::error(harelay_source::summary(&error))),
        )?;
        Ok((path, source))
    }

    /// Finds a file, relative to the one that is open, and makes sure that it may be read.
    pub(super) fn locate(&self, reference: &str) -> Result<PathBuf, Refusal> {
        let forbid = |message: String| Refusal::Forbidden(Diagnostic::error(message));
        let local = reference.strip_prefix("file://").or_else(|| reference.strip_prefix("file:"));
        if local.is_none() && reference.contains("://") {
            return Err(forbid(format!(
                "`{reference}` is not a file, and a chart has no network access"
            )));
        }
        let folder = self.open.last().and_then(|file| file.parent()).unwrap_or(Path::new(""));
        let mut path = folder.join(local.unwrap_or(reference));
        if !path.exists() {
            let decoded = percent_encoding::percent_decode_str(local.unwrap_or(reference));
            path = folder.join(decoded.decode_utf8_lossy().replace('\\', "/"));
        }
        let missing = |reason: &dyn std::fmt::Display| {
            Refusal::Missing(Diagnostic::error(format!(
                "cannot read `{}`: {reason}",
                path.display()
            )))
        };
        let real = path.canonicalize().map_err(|error| missing(&error))?;
        if !self.readable.iter().any(|folder| real.starts_with(folder)) {
            let message = format!("`{reference}` is outside the folders that this chart may read");
            let hint = "allow its folder with --allow-read, or with `Loader::allow_read`";
            return Err(Refusal::Forbidden(Diagnostic::error(message).with_hint(hint)));
        }
        if !real.is_file() {
            return Err(missing(&"it is not a regular file"));
        }
        Ok(path)
    }

    /// Whether `path` is being read already, so that including it would never end.
    pub(super) fn is_open(&self, path: &Path) -> bool {
        let real = path.canonicalize().ok();
        self.open.iter().any(|open| open.canonicalize().ok() == real)
    }
}
