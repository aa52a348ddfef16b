//! Where files come from: the disk, or an editor's unsaved texts.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

/// What loading needs of a file system. Every file of a model is read through this.
pub trait FileSystem: Debug + Send + Sync + RefUnwindSafe {
    /// Reads the first `most` bytes of a file.
    ///
    /// # Errors
    ///
    /// If the file is missing or cannot be read.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;

    /// The absolute path of a file or a folder, with links resolved.
    ///
    /// # Errors
    ///
    /// If nothing has that path.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    /// Whether `path` is a regular file, and not a folder or a device.
    fn is_file(&self, path: &Path) -> bool;
}

/// The operating system's files.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let mut bytes: Vec<u8> = Vec::new();
        bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }
}

/// The disk, with some files' contents replaced by those that have not been saved yet.
#[derive(Clone, Debug, Default)]
pub struct Unsaved(FxHashMap<PathBuf, Vec<u8>>);

impl Unsaved {
    /// Gives the file at `path` other content. The file need not exist.
    ///
    /// # Errors
    ///
    /// If its folder does not exist.
    pub fn insert(&mut self, path: &Path, content: impl Into<Vec<u8>>) -> io::Result<()> {
        self.0.insert(real_path(path)?, content.into());
        Ok(())
    }

    fn find(&self, path: &Path) -> Option<(&PathBuf, &Vec<u8>)> {
        self.0.get_key_value(&real_path(path).ok()?)
    }
}

impl FileSystem for Unsaved {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        match self.find(path) {
            Some((_, content)) => Ok(content[..most.min(content.len() as u64) as usize].to_vec()),
            None => Disk.read(path, most),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        match self.find(path) {
            Some((real, _)) => Ok(real.clone()),
            None => Disk.canonicalize(path),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.find(path).is_some() || Disk.is_file(path)
    }
}

/// The absolute path, with links resolved, of a file that may not exist yet.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Err(_), Some(folder), Some(name)) => Ok(folder.join(".").canonicalize()?.join(name)),
        (real, ..) => real,
    }
}
