//! The files that a model names: where they are, whether it may read them, and how large they are together.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::encoding::Decoding;
use crate::file_system::{Disk, FileSystem};
use crate::reference::{local_path, unescaped, why_not_here};
use crate::text::Source;
use crate::words::size_in_words;
use crate::{code, decode};

/// Where a loader's files come from. The default is the disk, and no further folders.
#[derive(Clone, Debug)]
pub struct Access {
    /// What every file is read through.
    pub file_system: Arc<dyn FileSystem>,
    /// The folders in and below which a model may read, besides its own.
    pub readable: Vec<PathBuf>,
}

impl Default for Access {
    fn default() -> Self {
        Self { file_system: Arc::new(Disk), readable: Vec::new() }
    }
}

/// Finds and reads the files of one model, within its folders and its size limit.
#[derive(Clone, Debug)]
pub struct Files {
    file_system: Arc<dyn FileSystem>,
    /// The folders that may be read, with links resolved.
    readable: Vec<PathBuf>,
    size_limit: usize,
    size: usize,
}

/// Why a file was not read.
#[derive(Debug)]
pub enum Refusal {
    /// The file is not there, or the system will not give it.
    Missing(Diagnostic),
    /// The file lies outside the readable folders, would pass a limit, or is not text.
    Forbidden(Diagnostic),
}

impl From<Refusal> for Diagnostic {
    fn from((Refusal::Missing(diagnostic) | Refusal::Forbidden(diagnostic)): Refusal) -> Self {
        diagnostic
    }
}

impl Files {
    /// For the model in the file `own`, which may read its own folder; or for a text, which has none.
    pub fn new(access: &Access, own: Option<&Path>, size_limit: usize) -> Self {
        let file_system = Arc::clone(&access.file_system);
        let own_folder = own.and_then(Path::parent).map(|folder| folder.join("."));
        let folders = access.readable.iter().chain(&own_folder);
        let readable = folders.filter_map(|folder| file_system.canonicalize(folder).ok()).collect();
        Self { file_system, readable, size_limit, size: 0 }
    }

    /// These permissions for another model, whose size is counted anew.
    pub fn for_another_model(&self) -> Self {
        Self { size: 0, ..self.clone() }
    }

    /// Counts text toward the model's size.
    ///
    /// # Errors
    ///
    /// If the model is now past the size limit.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.size = self.size.saturating_add(bytes);
        if !self.is_over_size() {
            return Ok(());
        }
        let limit = size_in_words(self.size_limit);
        Err(code::LIMIT.error(format!(
            "with its entities and included files, the chart is past the file size limit of {limit}"
        )))
    }

    /// Counts the text of an XML document. Parsing it counts what its DOCTYPE adds.
    ///
    /// # Errors
    ///
    /// If the model is now past the size limit.
    pub fn charge_document(&mut self, source: &Source) -> Result<(), Diagnostic> {
        self.charge(source.text().len()).map_err(|error| error.at(source, 0..0))
    }

    /// Whether the model is past the size limit, or larger than a [`Span`](crate::Span) can address.
    pub fn is_over_size(&self) -> bool {
        self.size > self.size_limit.min(u32::MAX as usize)
    }

    /// The absolute path of a file, with links resolved; `None` if there is no such file.
    pub fn real_path(&self, path: &Path) -> Option<PathBuf> {
        self.file_system.canonicalize(path).ok()
    }

    /// Reads the file that a `src` or an `href` names in the file `from`, and returns its path too.
    ///
    /// # Errors
    ///
    /// As for [`locate`](Self::locate), or if the file is too large or cannot be decoded.
    pub fn read(&self, from: Option<&Path>, reference: &str) -> Result<(PathBuf, Source), Refusal> {
        self.read_with(from, reference, Decoding::default())
    }

    /// [Reads](Self::read) a file, and decodes it in the way that `decoding` says.
    ///
    /// # Errors
    ///
    /// As for [`locate`](Self::locate), or if the file is too large or cannot be decoded.
    pub fn read_with(
        &self,
        from: Option<&Path>,
        reference: &str,
        decoding: Decoding,
    ) -> Result<(PathBuf, Source), Refusal> {
        let path = self.locate(from, reference)?;
        match decode::read_with(&*self.file_system, &path, self.size_limit, decoding) {
            Ok(source) => Ok((path, source)),
            Err(error) => Err(Refusal::Forbidden(error.quoted())),
        }
    }

    /// Reads a file that [`locate`](Self::locate) has found.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is too large, or cannot be decoded. The error points into it.
    pub fn read_located(&self, path: &Path) -> Result<Source, Diagnostic> {
        decode::read(&*self.file_system, path, self.size_limit)
    }

    /// Finds the file that `reference` names, relative to the file `from`.
    ///
    /// # Errors
    ///
    /// If there is no such file, or the model may not read it.
    pub fn locate(&self, from: Option<&Path>, reference: &str) -> Result<PathBuf, Refusal> {
        let Some(local) = local_path(reference) else {
            let message = format!("`{reference}` is not a file, and a chart has no network access");
            return Err(Refusal::Forbidden(code::FORBIDDEN_FILE.error(message)));
        };
        let folder = from.and_then(Path::parent).unwrap_or(Path::new(""));
        let mut path = folder.join(local);
        let mut real = self.file_system.canonicalize(&path);
        if real.is_err() {
            // The reference may be a URL, or have been written on Windows.
            path = folder.join(unescaped(local));
            real = self.file_system.canonicalize(&path);
        }
        if let (Err(_), Some(reason)) = (&real, why_not_here(reference)) {
            let message = format!("cannot read `{reference}`: {reason}");
            return Err(Refusal::Missing(code::UNREADABLE_FILE.error(message)));
        }
        let missing = |reason: &dyn std::fmt::Display| {
            let message = format!("cannot read `{}`: {reason}", path.display());
            Refusal::Missing(code::UNREADABLE_FILE.error(message))
        };
        let real = real.map_err(|error| missing(&error))?;
        if !self.readable.iter().any(|folder| real.starts_with(folder)) {
            let message = format!("`{reference}` is outside the folders that this chart may read");
            let hint = "allow its folder with --allow-read, or with `Loader::allow_read`";
            return Err(Refusal::Forbidden(code::FORBIDDEN_FILE.error(message).with_hint(hint)));
        }
        if !self.file_system.is_file(&real) {
            return Err(missing(&"it is not a regular file"));
        }
        Ok(path)
    }
}
