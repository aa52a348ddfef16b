//! `harelay list`.

use harelay_systems::catalogue::{Catalogue, Entry, Parameter, Part, Soundness};
use serde_json::{Value, json};

use super::Status;
use super::arguments::{ListOptions, ReportFormat};
use super::check::{counted, size_in_words};
use super::terminal::{remark, say};
use crate::systems::SystemLoader;

pub(super) fn list(options: &ListOptions) -> Status {
    let loader = SystemLoader::new(options.loading.loader().lints(true)).or_stand_in();
    let catalogue = Catalogue::of_folder(&loader, &options.folder);
    if catalogue.entries.is_empty() {
        remark(format_args!("note: there is no model in `{}`", options.folder.display()));
    }
    for verdict in catalogue.files.iter().filter(|verdict| verdict.path.is_dir()) {
        remark(format_args!("note: `{}` cannot be read", verdict.path.display()));
    }
    match options.format {
        ReportFormat::Text => {
            for entry in &catalogue.entries {
                print(entry);
            }
        }
        ReportFormat::Json => {
            say(format_args!("{:#}", catalogue.entries.iter().map(to_json).collect::<Value>()));
        }
    }
    Status::Success
}

fn print(entry: &Entry) {
    let mark = match entry.soundness {
        Soundness::Sound => "",
        Soundness::Unchecked => " (unchecked)",
        Soundness::Broken => " (has errors)",
    };
    let (file, kind) = (entry.file.display(), entry.kind.word());
    say(format_args!("{file}:{}: {kind} {}{mark}", entry.line, entry.name));
    let size = match (entry.states, entry.size) {
        (Some(states), _) => vec![counted(states, "state")],
        (None, Some(size)) => vec![size_in_words(size), format!("depth {}", entry.depth)],
        (None, None) => Vec::new(),
    };
    let rows = [
        ("inputs", &entry.inputs),
        ("outputs", &entry.outputs),
        ("parameters", &entry.parameters.iter().map(parameter_in_words).collect()),
        ("specialisations", &entry.specialisations),
        ("parts", &entry.parts.iter().map(part_in_words).collect()),
        ("uses", &entry.uses),
        ("used by", &entry.used_by),
        ("size", &size),
    ];
    for (label, items) in rows {
        if !items.is_empty() {
            say(format_args!("  {label}: {}", items.join(", ")));
        }
    }
}

fn parameter_in_words(parameter: &Parameter) -> String {
    let mut words = parameter.name.clone();
    if let Some(value) = &parameter.value {
        words += &format!(" = {value}");
    }
    if !parameter.choices.is_empty() {
        words += &format!(" ({})", parameter.choices.join(" | "));
    }
    if let Some(specialisation) = &parameter.specialisation {
        words += &format!(" in {specialisation}");
    }
    words
}

fn part_in_words(part: &Part) -> String {
    let mut words = part.name.clone();
    if let Some(count) = &part.count {
        words += &format!(" ×{count}");
    }
    words += &format!(" ({})", part.of);
    if let Some(specialisation) = &part.specialisation {
        words += &format!(" in {specialisation}");
    }
    words
}

fn to_json(entry: &Entry) -> Value {
    let size = entry.size.map(|size| {
        json!({
            "components": size.components,
            "ports": size.ports,
            "couplings": size.couplings,
            "depth": entry.depth,
        })
    });
    json!({
        "name": entry.name,
        "kind": entry.kind.word(),
        "file": entry.file.to_string_lossy(),
        "line": entry.line,
        "status": match entry.soundness {
            Soundness::Sound => "ok",
            Soundness::Unchecked => "unchecked",
            Soundness::Broken => "error",
        },
        "uses": entry.uses,
        "used_by": entry.used_by,
        "ports": {"inputs": entry.inputs, "outputs": entry.outputs},
        "parameters": entry.parameters.iter().map(parameter_to_json).collect::<Value>(),
        "specialisations": entry.specialisations,
        "default": entry.default,
        "parts": entry.parts.iter().map(part_to_json).collect::<Value>(),
        "states": entry.states,
        "size": size,
    })
}

fn parameter_to_json(Parameter { name, value, choices, specialisation, .. }: &Parameter) -> Value {
    json!({"name": name, "value": value, "choices": choices, "specialisation": specialisation})
}

fn part_to_json(Part { name, of, count, specialisation, .. }: &Part) -> Value {
    let count = match count {
        Some(written) => written.parse::<u64>().map_or_else(|_| json!(written), Value::from),
        None => json!(1),
    };
    json!({"name": name, "type": of, "count": count, "specialisation": specialisation})
}
