//! `console`, whose lines become `log` records.

use std::sync::Arc;

use harelay_model::Data;
use rquickjs::function::Rest;
use rquickjs::object::Property;
use rquickjs::{Coerced, Ctx, Exception, Function, Object, Result, Value};

use super::asides::Asides;
use super::script::at_least_as_text;
use crate::interpreter::jobs::Aside;

/// The members that write as `log` does.
const PLAIN: [&str; 7] = ["log", "dir", "dirxml", "group", "groupCollapsed", "table", "trace"];
/// The members whose records have the member's name for a label.
const LABELLED: [&str; 4] = ["debug", "error", "info", "warn"];
/// The members that do nothing, since the console keeps no counts, times or indentation.
const SILENT: [&str; 10] = [
    "clear",
    "count",
    "countReset",
    "groupEnd",
    "profile",
    "profileEnd",
    "time",
    "timeEnd",
    "timeLog",
    "timeStamp",
];

#[derive(Clone)]
struct Console {
    asides: Arc<Asides>,
    /// How many bytes one evaluation may write.
    limit: usize,
}

pub(super) fn install<'js>(ctx: &Ctx<'js>, asides: &Arc<Asides>, limit: usize) -> Result<()> {
    let console = Console { asides: Arc::clone(asides), limit };
    let object = Object::new(ctx.clone())?;
    let add = |name: &str, function: &Function<'js>| {
        object.prop(name, Property::from(function.clone()).writable().configurable())
    };
    let writer = |label: Option<&'static str>| {
        let console = console.clone();
        Function::new(ctx.clone(), move |ctx: Ctx<'js>, values: Rest<Value<'js>>| {
            console.write(&ctx, label, &values)
        })
    };

    let (plain, silent) = (writer(None)?, Function::new(ctx.clone(), || ())?);
    for name in PLAIN {
        add(name, &plain)?;
    }
    for name in LABELLED {
        add(name, &writer(Some(name))?)?;
    }
    for name in SILENT {
        add(name, &silent)?;
    }
    let assert = move |ctx: Ctx<'js>, values: Rest<Value<'js>>| match values.split_first() {
        Some((claim, _)) if claim.get::<Coerced<bool>>()?.0 => Ok(()),
        _ => console.write(&ctx, Some("assert"), values.get(1..).unwrap_or_default()),
    };
    add("assert", &Function::new(ctx.clone(), assert)?)?;
    ctx.globals().prop("console", Property::from(object).writable().configurable())
}

impl Console {
    /// Writes one value as `<log>` would, and several as a line of text.
    fn write<'js>(
        &self,
        ctx: &Ctx<'js>,
        label: Option<&'static str>,
        values: &[Value<'js>],
    ) -> Result<()> {
        if self.asides.size() > self.limit {
            return Err(Exception::throw_internal(ctx, "out of memory"));
        }
        let value = match values {
            [] => None,
            [only] => loggable(ctx, only),
            _ => Some(Data::json(line(ctx, values).into())),
        };
        let bytes = value.as_ref().map_or(0, |data| data.value.to_string().len());
        self.asides.push(Aside::Log { label, value }, bytes);
        Ok(())
    }
}

/// A value as `<log>` gives it. One that has no text, such as a symbol, goes by its type.
fn loggable<'js>(ctx: &Ctx<'js>, value: &Value<'js>) -> Option<Arc<Data>> {
    match at_least_as_text(ctx, value.clone()) {
        Ok(data) if !value.is_symbol() => data,
        _ => {
            ctx.catch();
            Some(Data::json(format!("[{}]", value.type_name()).into()))
        }
    }
}

fn text<'js>(ctx: &Ctx<'js>, value: &Value<'js>) -> String {
    match loggable(ctx, value) {
        Some(data) => data.value.as_str().map_or_else(|| data.value.to_string(), str::to_owned),
        None => "undefined".to_owned(),
    }
}

/// Joins values with spaces. If the first is a string, each `%s` and the like in it takes the next value.
fn line<'js>(ctx: &Ctx<'js>, values: &[Value<'js>]) -> String {
    let (first, mut others) = (text(ctx, &values[0]), values[1..].iter());
    let mut line = String::new();
    let mut rest = first.as_str();
    while values[0].is_string()
        && let Some((before, after)) = rest.split_once('%')
    {
        line.push_str(before);
        let letter = after.chars().next().unwrap_or(' ');
        rest = after;
        if "sdifoOc".contains(letter)
            && let Some(value) = others.next()
        {
            line.push_str(&formatted(ctx, letter, value));
            rest = &after[1..];
        } else {
            line.push('%');
            rest = rest.strip_prefix('%').unwrap_or(rest);
        }
    }
    line.push_str(rest);
    for value in others {
        line.push(' ');
        line.push_str(&text(ctx, value));
    }
    line
}

/// The text that stands for `%` and a letter.
fn formatted<'js>(ctx: &Ctx<'js>, letter: char, value: &Value<'js>) -> String {
    match (letter, value.as_float()) {
        // `%c` takes a style, which a record does not have.
        ('c', _) => String::new(),
        ('d' | 'i', Some(number)) => text(ctx, &Value::new_number(ctx.clone(), number.trunc())),
        _ => text(ctx, value),
    }
}
