//! Notices that a model's files have changed. Looking at a few files three times a second costs next to
//! nothing, and works with every editor's way of saving and on every file system.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When a file was written, and its length; `None` if it is not there.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(super) struct Watch(HashMap<PathBuf, Stamp>);

impl Watch {
    /// Watches a file. A file that is known keeps its stamp, so a change while it was being read is
    /// not missed.
    pub(super) fn add(&mut self, file: PathBuf) {
        self.0.entry(file).or_insert_with_key(|file| stamp(file));
    }

    /// Whether any file has changed since this was last asked.
    pub(super) fn has_changed(&mut self) -> bool {
        let mut has_changed = false;
        for (file, known) in &mut self.0 {
            let now = stamp(file);
            has_changed |= now != *known;
            *known = now;
        }
        has_changed
    }
}

fn stamp(file: &Path) -> Stamp {
    file.metadata().and_then(|found| Ok((found.modified()?, found.len()))).ok()
}
