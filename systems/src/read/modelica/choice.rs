//! Which class of a Modelica file is meant.

use std::collections::HashSet;

use harelay_source::Diagnostic;

use crate::code;
use crate::modelica::Program;
use crate::modelica::program::{ClassId, Kind, Type};

/// The experiment or the model that is `named`, or else the only candidate. `None` if there is none.
pub(super) fn to_run(
    program: &Program,
    named: Option<&str>,
) -> Result<Option<ClassId>, Diagnostic> {
    let candidates = candidates(program);
    match (named, &candidates[..]) {
        (Some(name), _) => find(program, name, &candidates).map(Some),
        (None, []) => Ok(None),
        (None, [only]) => Ok(Some(*only)),
        (None, _) => Err(code::UNKNOWN_EXPERIMENT
            .error(format!("this file can run {}", names(program, &candidates)))
            .with_hint("choose one with `--experiment NAME`")),
    }
}

/// The class that a `<component>` has `named` as its `type`, or else the only candidate.
pub(super) fn as_component(program: &Program, named: Option<&str>) -> Result<ClassId, Diagnostic> {
    match to_run(program, named) {
        Ok(class) => class.ok_or_else(nothing_to_run),
        Err(error) if named.is_none() => Err(error.with_hint("choose one with `type=\"NAME\"`")),
        Err(error) => Err(error),
    }
}

pub(super) fn nothing_to_run() -> Diagnostic {
    code::UNKNOWN_EXPERIMENT.error("this file has no experiment and no model")
}

/// The file's experiments. Without any, its models that no other class holds or extends.
pub(super) fn candidates(program: &Program) -> Vec<ClassId> {
    let mut experiments = runnable(program);
    experiments.retain(|class| program[*class].kind == Kind::Experiment);
    if !experiments.is_empty() {
        return experiments;
    }
    let mut used: HashSet<ClassId> = HashSet::new();
    for class in &program.own_classes {
        used.extend(program[*class].lineage.iter().filter(|base| *base != class));
        for field in program[*class].fields.values() {
            if let Type::Model(part) = field.ty {
                used.insert(part);
            }
        }
    }
    runnable(program).into_iter().filter(|class| !used.contains(class)).collect()
}

fn runnable(program: &Program) -> Vec<ClassId> {
    program.own_classes.iter().copied().filter(|class| program[*class].can_run()).collect()
}

/// The class of a name, which may leave out the packages if that is not ambiguous.
fn find(program: &Program, name: &str, candidates: &[ClassId]) -> Result<ClassId, Diagnostic> {
    let all = runnable(program);
    if let Some(exact) = all.iter().find(|class| program[**class].name == name) {
        return Ok(*exact);
    }
    let ending = format!(".{name}");
    let found: Vec<ClassId> =
        all.iter().copied().filter(|class| program[*class].name.ends_with(&ending)).collect();
    match found[..] {
        [only] => Ok(only),
        [] if all.is_empty() => Err(nothing_to_run()),
        [] => Err(code::UNKNOWN_EXPERIMENT
            .error(format!("there is no experiment or model `{name}` that can run"))
            .with_hint(format!(
                "there is {}",
                names(program, if candidates.is_empty() { &all } else { candidates })
            ))
            .with_suggestion(name, all.iter().map(|class| program[*class].name.as_str()))),
        _ => {
            Err(code::UNKNOWN_EXPERIMENT
                .error(format!("`{name}` may be {}", names(program, &found))))
        }
    }
}

fn names(program: &Program, classes: &[ClassId]) -> String {
    let names: Vec<String> =
        classes.iter().take(20).map(|class| format!("`{}`", program[*class].name)).collect();
    names.join(" or ")
}
