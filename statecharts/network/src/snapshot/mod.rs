//! Snapshots: a running chart, written down.

mod change;
mod compact;
mod fit;
pub(crate) mod format;
pub(crate) mod heap;
pub(crate) mod outline;
pub(crate) mod paths;
mod version1;

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use harelay_engine::Time;
use harelay_model::Overrides;
use harelay_source::{Diagnostic, Disk, Source};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub use self::change::{Change, ChangeKind};
use self::format::damage;
use crate::code;

/// Deeper JSON could not be read back.
const MOST_DEPTH: usize = 120;

/// All that a chart needs to go on from one instant; see [`Instance::snapshot`](crate::Instance::snapshot).
///
/// A snapshot's text is versioned JSON, on one line or, with `{:#}`, indented.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot(pub(crate) format::Instance);

/// Why a snapshot could not be taken, written, read or restored.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SnapshotError(String);

impl SnapshotError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl fmt::Debug for SnapshotError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Snapshot {
    pub(crate) fn new(instance: format::Instance) -> Result<Self, SnapshotError> {
        if depth(&json!(instance)) > MOST_DEPTH {
            return Err(SnapshotError::new("the data is nested too deeply to be saved"));
        }
        Ok(Self(instance))
    }

    /// Reads a snapshot from a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is not a snapshot, has a later version, or is damaged.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SnapshotError> {
        read(path.as_ref()).map_err(|error| SnapshotError(error.to_string()))
    }

    /// Writes the snapshot to a file. A file that exists is replaced whole or not at all.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SnapshotError> {
        let path = path.as_ref();
        replace(path, format!("{self:#}\n").as_bytes())
            .map_err(|error| SnapshotError(format!("cannot write `{}`: {error}", path.display())))
    }

    /// The model time at which the snapshot was taken.
    pub fn time(&self) -> Time {
        Time::from_nanos(self.0.time_ns)
    }

    /// What the chart was loaded with, and must be again: give it to [`Loader::or_overrides`](crate::Loader::or_overrides).
    pub fn overrides(&self) -> Overrides {
        self.0.overrides
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = json!(self.0);
        let file = json!({"format": format::NAME, "version": format::VERSION, "checksum": digest(&instance), "instance": instance});
        fmt::Display::fmt(&file, f)
    }
}

impl FromStr for Snapshot {
    type Err = SnapshotError;

    fn from_str(text: &str) -> Result<Self, SnapshotError> {
        let mut file: Value = text.parse().map_err(damage)?;
        if file["format"] != format::NAME {
            return Err(SnapshotError::new("this is not a Harelay snapshot"));
        }
        if !file["version"].as_u64().is_some_and(|version| (1..=format::VERSION).contains(&version))
        {
            let (found, known) = (&file["version"], format::VERSION);
            return Err(SnapshotError(format!(
                "the snapshot has version {found}, and this Harelay reads only versions 1 to {known}"
            )));
        }
        if file["checksum"] != digest(&file["instance"]) {
            return Err(damage("its checksum does not match its content"));
        }
        if file["version"] == 1 {
            version1::migrate(&mut file["instance"])
                .ok_or_else(|| damage("its variables cannot be read"))?;
        }
        let instance: format::Instance =
            serde::Deserialize::deserialize(&file["instance"]).map_err(damage)?;
        let mut variables =
            instance.sessions.iter().filter_map(|session| session.data_model.variables.as_ref());
        if !variables.all(|variables| variables.heap.is_whole()) {
            return Err(damage("a variable refers to a value that is not there"));
        }
        Ok(Self(instance))
    }
}

/// Reads a snapshot from a file.
///
/// # Errors
///
/// As [`Snapshot::load`], with the file for its place.
pub fn read(path: &Path) -> Result<Snapshot, Diagnostic> {
    let source = harelay_source::read(&Disk, path, u32::MAX as usize)?;
    source.text().parse().map_err(|error: SnapshotError| {
        code::UNUSABLE_SNAPSHOT
            .error(error.0)
            .at(&Source::new(path.display().to_string(), ""), 0..0)
    })
}

/// SHA-256 of the value as JSON without spaces.
pub(crate) fn digest(value: &Value) -> String {
    Sha256::digest(value.to_string()).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn depth(value: &Value) -> usize {
    let deepest = match value {
        Value::Array(items) => items.iter().map(depth).max(),
        Value::Object(fields) => fields.values().map(depth).max(),
        _ => None,
    };
    1 + deepest.unwrap_or(0)
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = std::fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, content);
    }
    // A link is followed, not replaced. The new file lies beside the old, on the same file system.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut builder = tempfile::Builder::new();
    // A temporary file is private. One that is new here should be as open as the umask lets it be.
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let mut file = builder.prefix(".harelay").tempfile_in(path.parent().unwrap_or(&path))?;
    file.write_all(content)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
