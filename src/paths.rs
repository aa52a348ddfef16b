//! Telling whether two paths are one file.

use std::io;
use std::path::{Path, PathBuf};

/// The canonical path of a file, or the absolute one if it does not exist yet.
pub(crate) fn real(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path))
}
