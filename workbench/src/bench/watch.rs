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
    /// One that is known keeps its stamp, so a change while it was being read is not missed.
    pub(super) fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        files
            .into_iter()
            .for_each(|file| _ = self.0.entry(file).or_insert_with_key(|file| stamp(file)));
    }

    /// Since it was last asked.
    pub(super) fn has_changed(&mut self) -> bool {
        let changes =
            self.0.iter_mut().map(|(file, known)| std::mem::replace(known, stamp(file)) != *known);
        changes.filter(|has_changed| *has_changed).count() > 0
    }
}

fn stamp(file: &Path) -> Stamp {
    file.metadata().and_then(|found| Ok((found.modified()?, found.len()))).ok()
}
