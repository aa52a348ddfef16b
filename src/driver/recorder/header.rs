//! The lines by which a recording loads its model as that was loaded.

use std::io;
use std::path::{Component, Path};

use harelay_statecharts::tools::override_settings;
use serde_json::Value;

use super::words::word;
use crate::paths::real;
use crate::run::{Document, Provenance, limits};

/// The header of the script at `script`, without any snapshot.
pub(crate) fn header(provenance: &Provenance, script: &Path) -> io::Result<Vec<String>> {
    let script = real(script)?;
    let mut lines: Vec<String> = vec![match &provenance.document {
        Document::File(model) if *model == script => {
            return Err(io::Error::other("that is the chart's own file"));
        }
        Document::File(model) => format!("model {}", word(&path_from(&script, model)?)),
        Document::Text(text) => format!("chart {}", Value::from(text.as_str())),
    }];
    if let Some(experiment) = &provenance.experiment {
        lines.push(format!("experiment {}", word(experiment)));
    }
    for (name, value) in override_settings(&provenance.overrides) {
        lines.push(format!("set {name} {value}"));
    }
    for (name, value) in limits::settings(provenance.limits) {
        lines.push(format!("set {name} {value}"));
    }
    for namespace in &provenance.action_namespaces {
        lines.push(format!("namespace {}", word(namespace)));
    }
    for (name, value) in &provenance.parameters {
        lines.push(format!("parameter {name} {}", word(value)));
    }
    if let Some(tolerance) = provenance.tolerance {
        lines.push(format!("tolerance {tolerance:e}"));
    }
    let own_folder = match &provenance.document {
        Document::File(model) => model.parent(),
        Document::Text(_) => None,
    };
    for folder in &provenance.readable {
        let folder = real(folder)?;
        if !own_folder.is_some_and(|own| folder.starts_with(own)) {
            lines.push(format!("reads {}", word(&path_from(&script, &folder)?)));
        }
    }
    Ok(lines)
}

/// The way from a script to a file or a folder.
fn path_from(script: &Path, target: &Path) -> io::Result<String> {
    let relative = match script.parent() {
        Some(folder) => pathdiff::diff_paths(target, real(folder)?),
        None => None,
    };
    Ok(with_slashes(relative.as_deref().unwrap_or(target)))
}

/// Writes a path with `/` between its parts, which every system reads.
fn with_slashes(path: &Path) -> String {
    let mut text = String::new();
    for part in path.components() {
        let name = part.as_os_str().to_string_lossy();
        match part {
            // Windows reads `C:/…`, but not the `\\?\C:` of a canonical path with slashes after it.
            Component::Prefix(_) => {
                let prefix = name.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "");
                text += &prefix.replace('\\', "/");
            }
            Component::RootDir => text.push('/'),
            _ if text.is_empty() || text.ends_with('/') => text += &name,
            _ => text = format!("{text}/{name}"),
        }
    }
    if text.is_empty() { ".".to_owned() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_slashes_whatever_the_system_joins_it_with() {
        let path = Path::new("..").join("charts").join("door.scxml");
        assert_eq!(with_slashes(&path), "../charts/door.scxml");
        assert_eq!(with_slashes(&Path::new("/").join("charts")), "/charts");
        assert_eq!(with_slashes(Path::new("")), ".");
    }
}
