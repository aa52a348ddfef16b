//! The interpreter's values on their way to and from a [`Heap`], which is plain data.
//!
//! A value is saved only if it is known to come back the same. `read` turns the values into a heap,
//! `link` works out how each function of it can be made again, and `build` makes the values. Reading
//! goes by property descriptors alone, so it runs none of the chart's code, and needs no time limit.

mod build;
mod builtins;
mod classes;
mod functions;
mod inherited;
mod lexicals;
mod link;
mod ordinary;
mod read;
mod reflect;
mod saved_code;
mod transfer;
mod typed;
mod upgrade;

use std::sync::atomic::Ordering::Relaxed;

use harelay_model::SessionId;
use rquickjs::{Ctx, Exception, Result};

use self::builtins::Builtins;
use self::read::Reader;
use self::reflect::Reflect;
pub(super) use self::reflect::install;
pub(super) use self::transfer::{export, import};
use super::analysis::Code;
use super::declared;
use super::script::Evaluation;
use crate::snapshot::Change;
use crate::snapshot::format::Variables;
use crate::snapshot::heap::{Heap, Member};

/// All variables, and how far `Math.random` has come.
pub(super) fn save(script: &Evaluation<'_, '_>) -> Result<Variables> {
    script.stopwatch.pause(|| {
        let (ctx, code) = (script.ctx, script.code());
        let heap = read_variables(script)?;
        if let Err(refusal) = link::link(ctx, &heap, code) {
            return Err(refuse(ctx, &refusal.explain(&heap, "saved")));
        }
        let random_draws = script.world.draws.load(Relaxed);
        Ok(Variables { random_draws, heap, declarations: Some(saved_code::declarations(code)) })
    })
}

/// Gives an interpreter that has run nothing the variables of `saved`. If the code that those came from
/// is not the chart's, it returns the first difference instead.
pub(super) fn restore(script: &Evaluation<'_, '_>, saved: &Variables) -> Result<Option<String>> {
    let (ctx, mut saved) = (script.ctx, saved.clone());
    let adopted = script.stopwatch.pause(|| saved_code::adopt(ctx, script.code(), &mut saved));
    if let Err(difference) = adopted {
        return Ok(Some(difference));
    }
    let incomplete = script
        .stopwatch
        .pause(|| build::variables(ctx, script.chart, &saved.heap, script.code()))?;
    declared::create_all(ctx, script.chart)?;
    for class in incomplete {
        class.complete(&Reflect::of(ctx)?)?;
    }
    script.world.draws.store(saved.random_draws, Relaxed);
    Ok(None)
}

/// Gives an interpreter that has run nothing the variables of the native evaluator, which hold no code.
pub(super) fn take_over(script: &Evaluation<'_, '_>, variables: &Variables) -> Result<()> {
    script.world.draws.store(variables.random_draws, Relaxed);
    let build = || build::variables(script.ctx, script.chart, &variables.heap, &Code::default());
    script.stopwatch.pause(build).map(drop)
}

/// Fits `saved` to the chart, whose variables this interpreter has with their initial values.
/// `failure` is why a top-level script has failed on the way there.
pub(super) fn upgrade(
    script: &Evaluation<'_, '_>,
    saved: &Variables,
    failure: Option<String>,
) -> Result<(Variables, Vec<Change>)> {
    script.stopwatch.pause(|| {
        let (ctx, code) = (script.ctx, script.code());
        let is_unedited =
            saved.declarations.as_ref().is_some_and(|old| old.scripts == code.scripts);
        if let (Some(reason), false) = (failure, is_unedited) {
            return Err(refuse(ctx, &format!("a `<script>` of `<scxml>` fails: {reason}")));
        }
        let initial = read_variables(script)?;
        // An invoked chart is tried without the values that its parent gave it.
        let is_top = ctx.globals().get::<_, String>("_sessionid")? == SessionId::TOP.0.to_string();
        let is_repeatable = is_top && script.world.is_unasked();
        upgrade::merge(ctx, code, saved, &initial, is_repeatable)
            .map_err(|reason| refuse(ctx, &reason))
    })
}

/// Whatever cannot be saved is in the heap too, as such.
fn read_variables(script: &Evaluation<'_, '_>) -> Result<Heap> {
    let (ctx, code) = (script.ctx, script.code());
    if let Some(reason) = &code.gap {
        let reason = format!("the variables of a `<script>` cannot be saved, since {reason}");
        return Err(refuse(ctx, &reason));
    }
    let event: rquickjs::Value<'_> = ctx.globals().get(Heap::EVENT)?;
    let reflect = Reflect::of(ctx)?;
    let builtins = Builtins::find(&reflect, script.chart)?;
    if let Some(path) = &builtins.first_change {
        let reason = format!("`{path}` cannot be saved: it is a change to a built-in object");
        return Err(refuse(ctx, &reason));
    }
    let mut reader = Reader::new(&reflect, &builtins, code)?;
    let mut variables: Vec<Member> = Vec::new();
    for property in &builtins.other_globals {
        let name = property.key.as_string().and_then(|key| key.to_string().ok());
        variables.push(match name.filter(|name| declared::is_declared(script.chart, name)) {
            // The accessor of a variable with an `h:type` is Harelay's, so only its value is saved.
            Some(name) => Member::plain(&name, reader.item(&ctx.globals().get(&name)?)?),
            None => reader.member(property)?,
        });
    }
    for name in &code.globals.lexical {
        variables.extend(lexicals::read(&reflect, &mut reader, name)?);
    }
    if event.is_object() {
        variables.push(Member::plain(Heap::EVENT, reader.item(&event)?));
    }
    reader.finish(variables)
}

/// An exception whose text is just the reason.
fn refuse(ctx: &Ctx<'_>, reason: &str) -> rquickjs::Error {
    match rquickjs::String::from_str(ctx.clone(), reason) {
        Ok(text) => ctx.throw(text.into_value()),
        Err(_) => Exception::throw_message(ctx, reason),
    }
}
