//! Saving and restoring the variables. `snapshot.js` does the walking.

use std::sync::atomic::Ordering::Relaxed;

use harelay_model::{Data, Role};
use rquickjs::{Ctx, Exception, Function, Object, Result, Value};
use serde_json::json;

use super::compile::sloppy;
use super::convert;
use super::script::Evaluation;

fn exported<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Function<'js>> {
    sloppy::<Object<'js>>(ctx, include_str!("snapshot.js"))?.get(name)
}

pub(super) fn save<'js>(
    Evaluation { ctx, chart, world, .. }: &Evaluation<'_, 'js>,
) -> Result<serde_json::Value> {
    let declared: Vec<&str> = chart.tree.data().map(|datum| datum.id.as_str()).collect();
    let scripts =
        chart.expressions.iter().filter(|expression| expression.role == Role::GlobalScript);
    let scripts: Vec<&str> = scripts.map(|script| script.text.as_str()).collect();
    let all: Vec<&str> =
        chart.expressions.iter().map(|expression| expression.text.as_str()).collect();
    let is_proxy = Function::new((*ctx).clone(), |value: Value<'js>| value.is_proxy())?;
    let dom = convert::loaded_dom(ctx)?;
    let text: String = exported(ctx, "save")?.call((
        declared,
        scripts.join("\n;"),
        all.join("\n;"),
        dom,
        is_proxy,
    ))?;
    let variables: serde_json::Value = text.parse().map_err(|error| {
        Exception::throw_type(ctx, &format!("the data cannot be saved: {error}"))
    })?;
    Ok(json!({"random_draws": world.draws.load(Relaxed), "variables": variables}))
}

pub(super) fn restore<'js>(
    Evaluation { ctx, world, .. }: &Evaluation<'_, 'js>,
    saved: &serde_json::Value,
) -> Result<()> {
    world.draws.store(saved["random_draws"].as_u64().unwrap_or(0), Relaxed);
    let declare = |ctx: Ctx<'js>, program: String| sloppy::<()>(&ctx, program);
    let parse_xml = |ctx: Ctx<'js>, text: String| -> Result<Value<'js>> {
        convert::from_data(&ctx, &Data::xml(text))
    };
    let helpers =
        (Function::new((*ctx).clone(), declare)?, Function::new((*ctx).clone(), parse_xml)?);
    exported(ctx, "restore")?.call((
        ctx.json_parse(saved["variables"].to_string())?,
        helpers.0,
        helpers.1,
    ))
}
