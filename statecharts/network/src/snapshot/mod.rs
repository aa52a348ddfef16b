//! Snapshots: a running chart, written down.

mod fingerprint;
pub(crate) mod format;

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use harelay_engine::Time;
use harelay_model::Overrides;
use serde_json::{Value, json};

use self::fingerprint::digest;
pub(crate) use self::fingerprint::fingerprint;
use self::format::damage;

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
        let path = path.as_ref();
        let source = harelay_source::read(&harelay_source::Disk, path, u32::MAX as usize)
            .map_err(|error| SnapshotError(error.to_string()))?;
        source
            .text()
            .parse()
            .map_err(|error| SnapshotError(format!("{}:1:1: error: {error}", path.display())))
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
        let file: Value = text.parse().map_err(damage)?;
        if file["format"] != format::NAME {
            return Err(SnapshotError::new("this is not a Harelay snapshot"));
        }
        if file["version"] != format::VERSION {
            let (found, known) = (&file["version"], format::VERSION);
            return Err(SnapshotError(format!(
                "the snapshot has version {found}, and this Harelay reads only version {known}"
            )));
        }
        if file["checksum"] != digest(&file["instance"]) {
            return Err(damage("its checksum does not match its content"));
        }
        serde::Deserialize::deserialize(&file["instance"]).map(Self).map_err(damage)
    }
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
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(content)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
