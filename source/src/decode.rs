//! Making a [`Source`] of a file or of bytes, and saying why that failed.

use std::path::Path;

use crate::code;
use crate::diagnostic::Diagnostic;
use crate::encoding::{self, Decoding, Undecodable};
use crate::file_system::FileSystem;
use crate::text::Source;
use crate::words::size_in_words;

impl Source {
    /// Decodes bytes as UTF-8, UTF-16, or whatever an XML declaration at their start names.
    /// Bytes that are none of these are read as Windows-1252, with a [`warning`](Self::warning).
    /// There is only a warning, too, if all the bytes that are not valid are in comments of XML.
    ///
    /// # Errors
    ///
    /// If the encoding is unknown, or the bytes are not valid in it.
    pub fn decode(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        decode_with(name.into(), bytes.into(), Decoding::default())
    }

    /// A warning if [`decode`](Self::decode) had to guess the encoding, or could not read a comment.
    pub fn warning(&self) -> Option<Diagnostic> {
        let at = self.guessed_at?;
        let message = if self.text().get(at..)?.starts_with(char::REPLACEMENT_CHARACTER) {
            "this comment is in another encoding than the file is read in"
        } else {
            "this is not UTF-8, so the file is read as Windows-1252"
        };
        Some(code::ENCODING.warning(message).at(self, at..at).with_hint("save the file as UTF-8"))
    }
}

/// [Decodes](Source::decode) bytes in the way that `decoding` says.
///
/// # Errors
///
/// If the encoding is unknown, or the bytes are not valid in it.
pub fn decode_with(name: String, bytes: Vec<u8>, decoding: Decoding) -> Result<Source, Diagnostic> {
    match encoding::decode(bytes, decoding) {
        Ok(decoded) => Ok(Source::normalised(name, decoded)),
        Err(Undecodable { text, reason }) => {
            let source = Source::new(name, text);
            let end = source.text().len();
            Err(code::ENCODING.error(reason).at(&source, end..end))
        }
    }
}

/// Reads and [decodes](Source::decode) a file of at most `size_limit` bytes.
///
/// # Errors
///
/// If the file cannot be read, is too large, or cannot be decoded.
pub fn read(system: &dyn FileSystem, path: &Path, size_limit: usize) -> Result<Source, Diagnostic> {
    read_with(system, path, size_limit, Decoding::default())
}

/// [Reads](read) a file, and decodes it in the way that `decoding` says.
///
/// # Errors
///
/// If the file cannot be read, is too large, or cannot be decoded.
pub fn read_with(
    system: &dyn FileSystem,
    path: &Path,
    size_limit: usize,
    decoding: Decoding,
) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let error = match system.read(path, (size_limit as u64).saturating_add(1)) {
        Ok(bytes) if bytes.len() <= size_limit => return decode_with(name, bytes, decoding),
        Ok(_) => {
            code::LIMIT.error(format!("past the file size limit of {}", size_in_words(size_limit)))
        }
        Err(error) => code::UNREADABLE_FILE.error(format!("cannot read the file: {error}")),
    };
    Err(error.at(&Source::new(name, ""), 0..0))
}
