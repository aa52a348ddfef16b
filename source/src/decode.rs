//! Making a [`Source`] of a file or of bytes, and saying why that failed.

use std::path::Path;

use crate::code;
use crate::diagnostic::Diagnostic;
use crate::encoding::{self, Undecodable};
use crate::file_system::FileSystem;
use crate::text::Source;
use crate::words::size_in_words;

impl Source {
    /// Decodes bytes as UTF-8, UTF-16, or whatever an XML declaration at their start names.
    /// Bytes that are none of these are read as Windows-1252, with a [`warning`](Self::warning).
    ///
    /// # Errors
    ///
    /// If the encoding is unknown, or the bytes are not valid in it.
    pub fn decode(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        match encoding::decode(bytes.into()) {
            Ok(decoded) => Ok(Self::normalised(name.into(), decoded)),
            Err(Undecodable { text, reason }) => {
                let source = Self::new(name, text);
                let end = source.text().len();
                Err(code::ENCODING.error(reason).at(&source, end..end))
            }
        }
    }

    /// A warning if [`decode`](Self::decode) had to guess the encoding.
    pub fn warning(&self) -> Option<Diagnostic> {
        let at = self.guessed_at?;
        let warning =
            code::ENCODING.warning("this is not UTF-8, so the file is read as Windows-1252");
        Some(warning.at(self, at..at).with_hint("save the file as UTF-8"))
    }
}

/// Reads and [decodes](Source::decode) a file of at most `size_limit` bytes.
///
/// # Errors
///
/// If the file cannot be read, is too large, or cannot be decoded.
pub fn read(system: &dyn FileSystem, path: &Path, size_limit: usize) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let error = match system.read(path, (size_limit as u64).saturating_add(1)) {
        Ok(bytes) if bytes.len() <= size_limit => return Source::decode(name, bytes),
        Ok(_) => {
            code::LIMIT.error(format!("past the file size limit of {}", size_in_words(size_limit)))
        }
        Err(error) => code::UNREADABLE_FILE.error(format!("cannot read the file: {error}")),
    };
    Err(error.at(&Source::new(name, ""), 0..0))
}
