//! Variables that `let`, `const` or `class` declares. Only a script that names one can reach it.

use rquickjs::{Ctx, Result, Value};

use super::super::compile::{is_name_character, sloppy};
use super::read::Reader;
use super::reflect::Reflect;
use super::refuse;
use crate::snapshot::heap::{Item, Member};

/// The global through which a value gets to its declaration.
const COURIER: &str = "$restored$";

/// `None` if there is no such variable, because its script clashed with an earlier one.
pub(super) fn read<'js>(
    reflect: &Reflect<'js>,
    reader: &mut Reader<'_, 'js>,
    name: &str,
) -> Result<Option<Member>> {
    let ctx = &reflect.ctx;
    // A property of that name would answer in the variable's place. `var` fails only if there is a variable.
    if reflect.property(&ctx.globals(), name)?.is_some()
        && attempt(ctx, format!("var {name}")).is_some()
    {
        return Ok(None);
    }
    let mut member = match attempt(ctx, name.to_owned()) {
        Some(value) => Member::plain(name, reader.item(&value)?),
        None if attempt(ctx, format!("typeof {name}")).is_some() => return Ok(None),
        None => Member::plain(name, Item::Uninitialised(())),
    };
    member.flags.is_lexical = true;
    member.flags.is_read_only = attempt(ctx, format!("{name} = {name}")).is_none();
    Ok(Some(member))
}

/// Declares a variable. Without a value it stays uninitialised for ever.
pub(super) fn declare<'js>(
    ctx: &Ctx<'js>,
    member: &Member,
    value: Option<Value<'js>>,
) -> Result<()> {
    let name = member.key.as_text().unwrap_or_default();
    if name.contains(|c: char| c.is_ascii() && !is_name_character(c)) {
        return Err(refuse(ctx, &format!("`{name}` is not a variable's name")));
    }
    let Some(value) = value else {
        attempt(ctx, format!("let {name} = null.fail"));
        return Ok(());
    };
    let keyword = if member.flags.is_read_only { "const" } else { "let" };
    ctx.globals().set(COURIER, value)?;
    sloppy::<()>(ctx, format!("{keyword} {name} = {COURIER}"))?;
    ctx.globals().remove(COURIER)
}

/// The value of a script, unless it throws.
fn attempt<'js>(ctx: &Ctx<'js>, script: String) -> Option<Value<'js>> {
    sloppy(ctx, script).inspect_err(|_| _ = ctx.catch()).ok()
}
