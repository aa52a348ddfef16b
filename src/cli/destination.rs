//! The files that a job writes.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::paths::real;
use crate::{Diagnostic, code};

/// Checks that `path` can be written, without harm to the files that are `used` already.
pub(super) fn check(path: &Path, used: &[&Path]) -> Result<(), Diagnostic> {
    let own = real(path).ok();
    if used.iter().any(|other| real(other).ok() == own) {
        Err(cannot_write(path, "the command uses that file for something else"))
    } else if path.is_dir() || !own.is_some_and(|path| path.parent().is_some_and(Path::is_dir)) {
        Err(cannot_write(path, "it is a folder, or its folder does not exist"))
    } else {
        Ok(())
    }
}

/// Writes what a job has made of the files `used`, to `path`. Without a path, or for `-`, the text
/// goes to standard output.
pub(super) fn write(text: &str, path: Option<&Path>, used: &[&Path]) -> Result<(), Diagnostic> {
    match path {
        Some(path) if path != Path::new("-") => {
            check(path, used)?;
            std::fs::write(path, text).map_err(|error| cannot_write(path, error))
        }
        _ => print(text.as_bytes()),
    }
}

pub(super) fn print(bytes: &[u8]) -> Result<(), Diagnostic> {
    io::stdout().write_all(bytes).map_err(|error| cannot_print(&error))
}

pub(super) fn cannot_write(path: &Path, reason: impl Display) -> Diagnostic {
    code::UNWRITABLE_FILE.error(format!("cannot write `{}`: {reason}", path.display()))
}

pub(super) fn cannot_print(error: &io::Error) -> Diagnostic {
    code::UNWRITABLE_FILE.error(format!("cannot write to standard output: {error}"))
}
