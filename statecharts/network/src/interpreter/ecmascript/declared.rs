//! Variables with an `h:type`. Each is an accessor of the global object, and an array of one is a proxy.

use harelay_model::{DeclaredType, Statechart};
use rquickjs::{Ctx, Function, Object, Result, Value};
use serde_json::json;

use super::script::stored;

/// What `declared.js` exports, in a chart that has any `h:type`.
type Exports<'js> = Option<Object<'js>>;

/// Prepares the variables, before a chart can have changed any built-in object. None is a global yet.
pub(super) fn install<'js>(ctx: &Ctx<'js>, chart: &Statechart) -> Result<()> {
    let mut types: Vec<serde_json::Value> = Vec::new();
    for variable in chart.subset.variables.all() {
        if let Some(declared) = &variable.declared {
            types.push(json!([variable.name.as_str(), describe(declared)]));
        }
    }
    let mut exports: Exports<'js> = None;
    if !types.is_empty() {
        let prepare: Function<'js> = ctx.eval(include_str!("declared.js"))?;
        exports = prepare.call((ctx.json_parse(json!(types).to_string())?,))?;
    }
    ctx.store_userdata(exports)?;
    Ok(())
}

pub(super) fn is_declared(chart: &Statechart, name: &str) -> bool {
    chart.subset.variables.declared(name).is_some()
}

/// Makes a variable a global, unless it is one.
pub(super) fn create(ctx: &Ctx<'_>, name: &str) -> Result<()> {
    export(ctx, "create")?.call((name,))
}

pub(super) fn create_all(ctx: &Ctx<'_>, chart: &Statechart) -> Result<()> {
    for variable in chart.subset.variables.all() {
        if variable.declared.is_some() {
            create(ctx, &variable.name)?;
        }
    }
    Ok(())
}

/// Assigns to a variable that need not be a global yet, and returns what it then holds.
pub(super) fn assign<'js>(ctx: &Ctx<'js>, name: &str, value: Value<'js>) -> Result<Value<'js>> {
    export(ctx, "assign")?.call((name, value))
}

/// The array behind the proxy of a variable, to read it. Any other value stays as it is.
pub(super) fn unguarded<'js>(ctx: &Ctx<'js>, value: Value<'js>) -> Result<Value<'js>> {
    if value.is_proxy() && stored::<Exports<'js>>(ctx)?.is_some() {
        export(ctx, "unguarded")?.call((value,))
    } else {
        Ok(value)
    }
}

fn export<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Function<'js>> {
    stored::<Exports<'js>>(ctx)?.as_ref().ok_or(rquickjs::Error::Unknown)?.get(name)
}

fn describe(declared: &DeclaredType) -> serde_json::Value {
    let text = declared.to_string();
    match declared {
        DeclaredType::Bool => json!({"text": text, "is": "boolean"}),
        DeclaredType::Number => json!({"text": text, "is": "number"}),
        DeclaredType::Range(low, high) => json!({"text": text, "low": low, "high": high}),
        DeclaredType::Choice(choices) => {
            json!({"text": text, "choices": choices.iter().map(|one| one.as_str()).collect::<Vec<&str>>()})
        }
        DeclaredType::Array(element, length) => {
            json!({"text": text, "element": describe(element), "length": length})
        }
    }
}
