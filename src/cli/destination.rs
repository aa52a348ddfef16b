//! The files that a job writes.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use crate::Diagnostic;
use crate::paths::real;

/// Whether `path` can be written, without harm to the files that are `used` already.
pub(super) fn check(path: &Path, used: &[&Path]) -> Result<(), Diagnostic> {
    let own = real(path).ok();
    if used.iter().any(|other| real(other).ok() == own) {
        Err(cannot_write(path, &"the command uses that file for something else"))
    } else if path.is_dir() || !own.is_some_and(|path| path.parent().is_some_and(Path::is_dir)) {
        Err(cannot_write(path, &"it is a folder, or its folder does not exist"))
    } else {
        Ok(())
    }
}

/// Writes what a job has made of the files `used`, to `path`. Without one, or for `-`, it goes to
/// standard output.
pub(super) fn write(text: &str, path: Option<&Path>, used: &[&Path]) -> Result<(), Diagnostic> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return std::io::stdout().write_all(text.as_bytes()).map_err(|error| {
            Diagnostic::error(format!("cannot write to standard output: {error}"))
        });
    };
    check(path, used)?;
    std::fs::write(path, text).map_err(|error| cannot_write(path, &error))
}

pub(super) fn cannot_write(path: &Path, reason: &dyn Display) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {reason}", path.display()))
}
