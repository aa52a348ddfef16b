//! The lines that speak for the host: `guard`, `action`, `function`, `call`, `binds`, `service`, `reply`, `post` and `processor`.

use harelay_statecharts::tools::{Callee, Deed};
use serde_json::Value;

use super::words::Words;
use crate::Diagnostic;
use crate::script::command::{Answers, Command, Name};

const ACTION_DEEDS: [&str; 4] = ["raise", "output", "fail", "panic"];
const CALL_DEEDS: [&str; 5] = ["raise", "output", "return", "fail", "panic"];
const SERVICE_DEEDS: [&str; 5] = ["send", "done", "fail", "panic", "and"];
const POST_DEEDS: [&str; 2] = ["send", "fail"];

/// `guard NAME true`, or with several answers `guard NAME true false`.
pub(super) fn guard(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, mut rest) = words.required("a guard's name")?.name()?;
    rest.required("`true` or `false`")?;
    let mut calls: Vec<Vec<Deed>> = Vec::new();
    while !rest.text.is_empty() {
        let (word, after) = rest.split();
        let (deed, after) = match word.text.to_lowercase().as_str() {
            "true" => (Deed::Return(true.into()), after),
            "false" => (Deed::Return(false.into()), after),
            "panic" => deed(rest, &["panic"])?,
            _ => return Err(word.malformed(format!("`{}` is not `true` or `false`", word.text))),
        };
        calls.push(vec![deed]);
        rest = after;
    }
    Ok(Command::Answer(Answers { callee: Callee::Guard, name, calls, keeps_to_the_last: true }))
}

pub(super) fn action(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, rest) = words.required("an action's name")?.name()?;
    Ok(Command::Answer(Answers::once(Callee::Action, name, deeds(rest, &ACTION_DEEDS)?)))
}

/// `function NAME`, and the JSON values that it gives in turn. Without any, it gives `null`.
pub(super) fn function(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, mut rest) = words.required("a function's name")?.name()?;
    let mut calls: Vec<Vec<Deed>> = Vec::new();
    while !rest.text.is_empty() {
        let (value, after) = rest.json("the value")?;
        calls.push(vec![Deed::Return(value)]);
        rest = after;
    }
    if calls.is_empty() {
        calls.push(vec![Deed::Return(Value::Null)]);
    }
    Ok(Command::Answer(Answers { callee: Callee::Function, name, calls, keeps_to_the_last: true }))
}

/// `call NAME`, perhaps the arguments that it must have as a JSON array, and its deeds.
pub(super) fn call(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, mut rest) = words.required("a function's name")?.name()?;
    let mut all: Vec<Deed> = Vec::new();
    if rest.text.starts_with('[')
        && let (Value::Array(arguments), after) = rest.json("the list of arguments")?
    {
        all.push(Deed::Arguments(arguments));
        rest = after;
    }
    while !rest.text.is_empty() {
        if let Some(Deed::Return(_) | Deed::Fail(_) | Deed::Panic(_)) = all.last() {
            return Err(rest.malformed("the call is over before this"));
        }
        let (deed, after) = deed(rest, &CALL_DEEDS)?;
        all.push(deed);
        rest = after;
    }
    Ok(Command::Answer(Answers::once(Callee::Function, name, all)))
}

pub(super) fn binds(words: Words<'_>) -> Result<Command, Diagnostic> {
    words.required("a function's name")?.names().map(Command::Binds)
}

pub(super) fn service(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, deeds) = replies(words)?;
    Ok(Command::Answer(Answers::once(Callee::Service, name, deeds)))
}

pub(super) fn reply(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, deeds) = replies(words)?;
    if deeds.iter().all(|deed| matches!(deed, Deed::Of { .. })) {
        return Err(words.malformed("a reply needs `send`, `done` or `fail`"));
    }
    Ok(Command::Reply(name, deeds))
}

pub(super) fn post(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (name, rest) = words.required("a processor's type")?.name()?;
    let deeds = deeds(rest, &POST_DEEDS)?;
    if deeds.len() > 1 {
        return Err(rest.malformed("a post ends in only one way"));
    }
    Ok(Command::Answer(Answers::once(Callee::Processor, name, deeds)))
}

pub(super) fn processor(words: Words<'_>) -> Result<Command, Diagnostic> {
    let (kind, rest) = words.required("a processor's type")?.name()?;
    Ok(Command::Processor { kind, location: rest.required("a location")?.plain()? })
}

/// A service's name, and the deeds that follow it. The first deed says which service is meant.
fn replies(words: Words<'_>) -> Result<(Name, Vec<Deed>), Diagnostic> {
    let (name, _) = words.required("a service's name")?.name()?;
    let (first, rest) = running_service(words)?;
    Ok((name, [vec![first], deeds(rest, &SERVICE_DEEDS)?].concat()))
}

/// A service's name, and perhaps a number that tells it from others of that name.
fn running_service(words: Words<'_>) -> Result<(Deed, Words<'_>), Diagnostic> {
    let (name, rest) = words.required("a service's name")?.name()?;
    let (word, after) = rest.split();
    let (number, rest) = match word.text.parse::<usize>() {
        Ok(0) => return Err(word.malformed("running services are counted from 1")),
        Ok(number) => (number, after),
        Err(_) => (1, rest),
    };
    Ok((Deed::Of { service: name.text.into(), number }, rest))
}

fn deeds(mut rest: Words<'_>, known: &[&str]) -> Result<Vec<Deed>, Diagnostic> {
    let mut deeds: Vec<Deed> = Vec::new();
    while !rest.text.is_empty() {
        let (deed, after) = deed(rest, known)?;
        deeds.push(deed);
        rest = after;
    }
    Ok(deeds)
}

/// One deed, which begins with one of the `known` words, and the rest.
fn deed<'s>(words: Words<'s>, known: &[&str]) -> Result<(Deed, Words<'s>), Diagnostic> {
    let (first, rest) = words.split();
    let event = |deed: fn(_) -> Deed| {
        let (event, rest) = rest.event_before(known)?;
        Ok((deed(event), rest))
    };
    let reason = |deed: fn(_) -> Deed| {
        let (reason, rest) = rest.required("a reason")?.name()?;
        Ok((deed(reason.text), rest))
    };
    match first.text.to_lowercase().as_str() {
        word if !known.contains(&word) => Err(first
            .malformed(format!(
                "`{}` stands where one of these should be: {}",
                first.text,
                known.join(", ")
            ))
            .with_suggestion(word, known.iter().copied())),
        "raise" => event(Deed::Raise),
        "output" => event(Deed::Output),
        "send" => event(Deed::Send),
        "fail" => reason(Deed::Fail),
        "panic" => reason(Deed::Panic),
        "return" => {
            let (value, rest) = rest.required("a value")?.json("the value")?;
            Ok((Deed::Return(value), rest))
        }
        "done" => {
            let (data, rest) = rest.data_before(known)?;
            Ok((Deed::Done(data.unwrap_or_default()), rest))
        }
        _ => running_service(rest),
    }
}
