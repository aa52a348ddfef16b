//! The entries of a Modelica file.

use std::path::Path;

use harelay_source::{Files, Sources};

use super::{Entry, EntryKind, Parameter, Part};
use crate::modelica::Program;
use crate::modelica::program::{ClassId, Kind, Prefix, Type};
use crate::read::Definition;

/// The classes of a file that get an entry. Functions and enumerations get none.
pub(super) fn listed(program: &Program) -> Vec<ClassId> {
    let mut classes = program.own_classes.clone();
    classes.retain(|id| program[*id].kind != Kind::Enumeration && !program[*id].name.is_empty());
    classes
}

/// The entry of one class of the file at `path`.
pub(super) fn entry(
    program: &Program,
    id: ClassId,
    sources: &Sources,
    files: &Files,
    path: &Path,
) -> Entry {
    let class = &program[id];
    let mut entry =
        Entry::new(&class.name, EntryKind::Modelica, path, sources.place(class.span).line);
    let mut used: Vec<ClassId> = class.lineage.iter().copied().filter(|base| *base != id).collect();
    for (name, field) in &class.fields {
        let name = name.clone();
        match (field.prefix, field.ty) {
            (Prefix::Input, _) => entry.inputs.push(name),
            (Prefix::Output, _) => entry.outputs.push(name),
            (Prefix::Parameter, _) if name != "name" => {
                let value = field.value.as_ref().map(|value| sources.text(value.span).to_owned());
                entry.parameters.push(Parameter {
                    name,
                    value,
                    choices: Vec::new(),
                    specialisation: None,
                });
            }
            (_, Type::Model(part)) => {
                let of = program[part].name.clone();
                entry.parts.push(Part { name, of, count: None, specialisation: None });
            }
            _ => {}
        }
        if let Type::Model(other) | Type::Record(other) = field.ty {
            used.push(other);
        }
    }
    for other in used {
        let Some(class) = program.class(other) else { continue };
        // The predefined classes are in no file.
        if let Some(file) = files.real_path(Path::new(&sources.place(class.span).file))
            && (program.own_classes.contains(&other) || program.files.contains(&file))
        {
            entry.references.push(Definition { file, name: Some(class.name.clone()) });
        }
    }
    entry
}
