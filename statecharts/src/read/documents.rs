//! Other XML documents, such as system files, under the rules that charts have: the same encodings,
//! limits, folders and diagnostics. It is for Harelay's own crates, and not part of the public API.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::xml::parse;
use crate::{Chart, Diagnostic, Limits, LoadError, Loader, Overrides, Source};

/// One file, and those that it names.
#[derive(Debug)]
pub struct Documents {
    loader: Loader,
    files: Files,
}

impl Documents {
    /// For the file at `path`, or for a text that has none.
    pub fn new(loader: &Loader, path: Option<&Path>) -> Self {
        let folder = path.and_then(Path::parent).map(|folder| folder.join("."));
        Self {
            loader: folder.into_iter().fold(loader.clone(), Loader::allow_read),
            files: Files::new(loader, path),
        }
    }

    /// The loader's limits and overrides, and whether it looks for likely mistakes.
    pub fn settings(loader: &Loader) -> (Limits, Overrides, bool) {
        (loader.limits, loader.overrides, loader.lints)
    }

    /// Reads a source as a chart, as if `Loader::load` had read it from the first file.
    pub fn into_chart(self, source: Source) -> Result<Chart, LoadError> {
        self.loader.build(source, self.files)
    }

    /// Parses a source, which counts toward the size limit.
    pub fn parse<T>(
        &mut self,
        source: &Source,
        read: impl FnOnce(roxmltree::Node<'_, '_>) -> T,
    ) -> Result<T, Diagnostic> {
        self.files.charge_document(source)?;
        parse(source, read)
    }

    /// Finds the file that `reference` names in the file `from`, if that may be read.
    pub fn locate(&self, from: Option<&Path>, reference: &str) -> Result<PathBuf, Diagnostic> {
        Ok(self.files.for_chart(from.map(Path::to_owned)).locate(reference)?)
    }

    /// Loads a chart that has been located.
    pub fn chart(&self, path: &Path) -> Result<Chart, LoadError> {
        self.loader.load(path)
    }
}
