//! Finding the files of models in a folder.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use harelay_source::Diagnostic;
use harelay_source::code::UNREADABLE_FILE;
use harelay_source::xml::root_name;
use walkdir::{DirEntry, WalkDir};

use crate::read::NAMESPACE;

/// How much of an XML file is searched for its root element. A trace may be far too large to read whole.
const HEAD: u64 = 1 << 20;

/// The files of models in and below a folder, by name, and the folders that cannot be read. Links to
/// folders are not followed.
pub(super) fn models_in(folder: &Path) -> Vec<Result<PathBuf, (PathBuf, Diagnostic)>> {
    let mut found = Vec::new();
    let walk = WalkDir::new(folder).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry)) {
        match entry {
            Ok(entry) if is_model(entry.path()) && !is_second_name(&entry, folder) => {
                found.push(Ok(entry.into_path()));
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                found.push(Err((path, UNREADABLE_FILE.error(error.to_string()))));
            }
        }
    }
    found
}

fn is_passed_over(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    name.as_encoded_bytes().starts_with(b".") || (name == "target" && entry.file_type().is_dir())
}

/// Whether an entry is a link to a file that the folder holds anyway.
fn is_second_name(entry: &DirEntry, folder: &Path) -> bool {
    if !entry.path_is_symlink() {
        return false;
    }
    match (entry.path().canonicalize(), folder.canonicalize()) {
        (Ok(file), Ok(folder)) => file.starts_with(folder),
        _ => false,
    }
}

fn is_model(path: &Path) -> bool {
    let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default();
    match extension.to_ascii_lowercase().as_str() {
        "scxml" | "mo" => path.is_file(),
        // A file that cannot be read may be a model, and loading it will say what is wrong.
        "xml" => path.is_file() && begins_as_model(path).unwrap_or(true),
        _ => false,
    }
}

fn begins_as_model(path: &Path) -> io::Result<bool> {
    let mut head: Vec<u8> = Vec::new();
    File::open(path)?.take(HEAD).read_to_end(&mut head)?;
    // The markup is ASCII, so this finds it in UTF-16 too, and drops any byte-order mark.
    head.retain(|byte| byte.is_ascii() && *byte != 0);
    let text = String::from_utf8_lossy(&head);
    Ok(match root_name(&text) {
        Some(root) => root == "system" || root == "scxml",
        None => text.contains(NAMESPACE) || text.contains("<system") || text.contains("<scxml"),
    })
}
