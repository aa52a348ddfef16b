//! Working out what uses what.

use std::collections::HashMap;

use harelay_source::Files;

use super::{Entry, name_of_file};
use crate::modelica::is_modelica_file;
use crate::read::Definition;

/// Fills in `uses` and `used_by` from the entries' references.
pub(super) fn link(entries: &mut [Entry], files: &Files) {
    let mut positions: HashMap<Definition, usize> = HashMap::new();
    for (position, entry) in entries.iter().enumerate() {
        if let Some(file) = files.real_path(&entry.file) {
            positions.entry(Definition { file, name: entry.inner_name() }).or_insert(position);
        }
    }
    for user in 0..entries.len() {
        let references = std::mem::take(&mut entries[user].references);
        for reference in &references {
            if let Some(&used) = positions.get(reference) {
                let (user_name, used_name) =
                    (entries[user].name.clone(), entries[used].name.clone());
                entries[user].uses.push(used_name);
                entries[used].used_by.push(user_name);
            } else if !references.iter().any(|other| is_short_for(reference, other)) {
                // What lies outside the folder, or does not exist, goes by the name that it is given.
                let name = reference.name.clone().unwrap_or_else(|| name_of_file(&reference.file));
                entries[user].uses.push(name);
            }
        }
    }
    for entry in entries {
        for names in [&mut entry.uses, &mut entry.used_by] {
            names.sort();
            names.dedup();
        }
    }
}

/// Whether `short` means the Modelica class `full`, and leaves out its packages or its whole name.
fn is_short_for(short: &Definition, full: &Definition) -> bool {
    if short.file != full.file || !is_modelica_file(&short.file) {
        return false;
    }
    match (&short.name, &full.name) {
        (Some(short), Some(full)) => full.ends_with(&format!(".{short}")),
        (None, Some(_)) => true,
        (_, None) => false,
    }
}
