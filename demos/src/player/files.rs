//! The file system, as the file chooser and the chart see it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use slint::{ModelRc, StandardListViewItem, VecModel};

use crate::ui::{Entry, Files};

/// A path as text, for an event. Bytes that are not Unicode become `�`.
pub fn file_name(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// The path that [`file_name`] has given `text` for.
pub(super) fn path(text: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in Path::new(text) {
        let is_lossy = part.to_string_lossy().contains(char::REPLACEMENT_CHARACTER);
        if is_lossy && let Some(real) = names(&path).find(|name| *name.to_string_lossy() == *part) {
            path.push(real);
        } else {
            path.push(part);
        }
    }
    path
}

/// Answers the chooser's questions, starting in the working directory.
pub(super) fn answer(files: &Files<'_>) {
    files.set_folder(file_name(&std::env::current_dir().unwrap_or_default()).into());
    files.on_list(|folder| {
        let items = list(&path(&folder)).into_iter().map(|name| name.as_str().into());
        ModelRc::new(items.collect::<VecModel<StandardListViewItem>>())
    });
    files.on_find(|folder, name| {
        let found = match (name.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => Path::new(&folder).join(&name),
        };
        let found = path(&file_name(&found));
        let is_folder = found.is_dir();
        let folder = if is_folder { Some(&*found) } else { found.parent() };
        let folder = folder.and_then(|folder| folder.canonicalize().ok());
        Entry {
            is_folder,
            path: file_name(&found).into(),
            folder: folder.map(|folder| file_name(&folder)).unwrap_or_default().into(),
        }
    });
}

/// Lists `../`, the folders and then the MP3 files, without the hidden ones.
fn list(folder: &Path) -> Vec<String> {
    let entries = names(folder).filter_map(|name| match file_name(name.as_ref()) {
        text if text.starts_with('.') => None,
        text if folder.join(name).is_dir() => Some(text + "/"),
        text if text.to_lowercase().ends_with(".mp3") => Some(text),
        _ => None,
    });
    let mut entries: Vec<String> = entries.collect();
    entries.sort_by_cached_key(|name| (!name.ends_with('/'), name.to_lowercase()));
    if folder.parent().is_some() {
        entries.insert(0, "../".to_owned());
    }
    entries
}

/// The names in a folder. A folder that cannot be read has none.
fn names(folder: &Path) -> impl Iterator<Item = OsString> + use<> {
    folder.join(".").read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name())
}
