//! The functions that were made from a heap, and the texts that they stand for.

use std::cell::RefCell;
use std::collections::HashMap;

use rquickjs::{Ctx, Function, Object, Result, Value};

use super::super::compile::sloppy;
use super::super::script::stored;
use super::reflect::{Property, Reflect};
use crate::snapshot::heap::{self, Flags};

/// What each function was made from, as JSON, since the runtime stores only types that it knows.
type Origins<'js> = RefCell<HashMap<Value<'js>, String>>;

const TO_STRING: &str = "(original, ownText, { apply } = Reflect) =>
    ({ toString() { 'use strict'; return ownText(this) ?? apply(original, this, []); } }).toString";

pub(super) fn install(ctx: &Ctx<'_>) -> Result<()> {
    ctx.store_userdata(Origins::default())?;
    Ok(())
}

/// Notes what a function stands for. Its compiled text may be a blueprint, or not the chart's at all.
pub(super) fn note_origin<'js>(
    ctx: &Ctx<'js>,
    function: &Value<'js>,
    origin: &heap::Function,
) -> Result<()> {
    let json = serde_json::json!(origin).to_string();
    stored::<Origins<'js>>(ctx)?.borrow_mut().insert(function.clone(), json);
    Ok(())
}

pub(super) fn origin<'js>(ctx: &Ctx<'js>, function: &Value<'js>) -> Result<Option<heap::Function>> {
    let origins = stored::<Origins<'js>>(ctx)?;
    Ok(origins.borrow().get(function).and_then(|json| serde_json::from_str(json).ok()))
}

/// A function's text, as its author wrote it.
pub(super) fn source<'js>(reflect: &Reflect<'js>, function: &Value<'js>) -> Result<String> {
    match origin(&reflect.ctx, function)? {
        Some(origin) => Ok(origin.source),
        None => reflect.compiled_text(function)?.to_string_lossy(),
    }
}

pub(super) fn is_native(source: &str) -> bool {
    source.ends_with("[native code]\n}")
}

/// Makes `toString` give a function's own text in place of its blueprint.
pub(super) fn hide_blueprints<'js>(reflect: &Reflect<'js>, prototype: &Object<'js>) -> Result<()> {
    let ctx = &reflect.ctx;
    let original: Value<'js> = prototype.get("toString")?;
    let own_text = |ctx: Ctx<'js>, function: Value<'js>| -> Result<Option<String>> {
        Ok(origin(&ctx, &function)?.map(|origin| origin.source))
    };
    let make: Function<'js> = sloppy(ctx, TO_STRING)?;
    let to_string: Value<'js> =
        make.call((original.clone(), Function::new(ctx.clone(), own_text)?))?;
    let looks = heap::Function { source: source(reflect, &original)?, ..heap::Function::default() };
    note_origin(ctx, &to_string, &looks)?;
    let property = Property {
        key: reflect.text("toString")?,
        value: to_string,
        accessors: None,
        flags: Flags { is_hidden: true, ..Flags::default() },
    };
    reflect.define(prototype, property)
}
