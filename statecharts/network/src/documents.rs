//! System files, under the rules that charts have.
#![allow(missing_docs)]
use std::path::{Path, PathBuf};

use harelay_source::Files;

use crate::{Chart, Diagnostic, Limits, LoadError, Loader, Overrides, Source};

#[derive(Debug)]
pub struct Documents {
    loader: Loader,
    files: Files,
    path: Option<PathBuf>,
}
impl Documents {
    pub fn new(loader: &Loader, path: Option<&Path>) -> Self {
        let folder = path.and_then(Path::parent).map(|folder| folder.join("."));
        Self {
            loader: folder.into_iter().fold(loader.clone(), Loader::allow_read),
            files: Files::new(&loader.options.access, path, loader.options.limits.file_size),
            path: path.map(Path::to_owned),
        }
    }
    pub fn settings(loader: &Loader) -> (Limits, Overrides, bool) {
        (loader.options.limits, loader.options.overrides, loader.options.lints)
    }
    pub fn into_chart(self, source: Source) -> Result<Chart, LoadError> {
        self.loader.load_source(source, self.path.as_deref())
    }
    pub fn parse<T>(
        &mut self,
        source: &Source,
        read: impl FnOnce(roxmltree::Node<'_, '_>) -> T,
    ) -> Result<T, Diagnostic> {
        self.files.charge_document(source)?;
        harelay_source::xml::parse(source, Default::default(), &[], |root| read(root.node))
    }
    pub fn locate(&self, from: Option<&Path>, reference: &str) -> Result<PathBuf, Diagnostic> {
        Ok(self.files.locate(from, reference)?)
    }
    pub fn chart(&self, path: &Path) -> Result<Chart, LoadError> {
        self.loader.load(path)
    }
}
