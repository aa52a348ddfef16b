//! Makes a function of each expression, so that its text is parsed only once.

use harelay_model::{Expression, Role};
use rquickjs::context::EvalOptions;
use rquickjs::{Ctx, Exception, Function, Result};

use super::location;

/// What stack traces call the text that is compiled here.
pub(super) const FILE_NAME: &str = "chart";
/// What they call a text that goes through `eval` or `new Function`.
pub(super) const EVAL_FILE_NAME: &str = "<input>";

/// A function that evaluates the expression, or for a location one that assigns its argument.
pub(super) fn compile<'js>(ctx: &Ctx<'js>, expression: &Expression) -> Result<Function<'js>> {
    let text = expression.text.as_str();
    let wrap = |parameter: &str, body: String| {
        // An ordinary function would hide a variable of the chart's that is called `arguments`.
        if has_word(text, "arguments") {
            sloppy(ctx, format!("(({parameter})=>{{{body}\n}})"))
        } else {
            sloppy(ctx, format!("(function({parameter}){{{body}\n}})"))
        }
    };
    // Indirect `eval` runs statements in the global scope, and gives the value of the last.
    let by_eval = || {
        let _: Function<'js> = wrap("", text.to_owned())?;
        wrap("", format!("return (0,eval)({})", serde_json::Value::from(text)))
    };
    match expression.role {
        Role::Value | Role::Condition => {
            wrap("", format!("return ({}\n)", text.trim_end_matches(';'))).or_else(|error| {
                if !text.contains(';') {
                    return Err(error);
                }
                ctx.catch();
                by_eval()
            })
        }
        // Strict mode makes an assignment to an undeclared or a read-only name an error.
        Role::Location | Role::Variable => {
            let store = format!("({text}\n)=$value$");
            wrap("$value$", format!("'use strict';{store}")).or_else(|_| {
                ctx.catch();
                let _: Function<'js> = wrap("$value$", store)?;
                match location::store(text) {
                    Some(body) => wrap("$value$", body),
                    None => Err(Exception::throw_syntax(ctx, "this is not a location")),
                }
            })
        }
        // In a function, `var` and `function` would not declare globals.
        Role::Script if declares_globals(text) => by_eval(),
        Role::Script | Role::GlobalScript => wrap("", text.to_owned()),
    }
}

/// A single function that does what those of a location and of a value do, since a call from Rust costs
/// more than most expressions. If the value throws, it returns that in an array.
pub(super) fn assignment<'js>(
    ctx: &Ctx<'js>,
    [location, value]: [&Expression; 2],
    [set, get]: [Function<'js>; 2],
) -> Result<Function<'js>> {
    let body = |value: &str, store: &str| {
        format!("let $value$;try{{$value$=({value}\n)}}catch(error){{return[error]}}{store}")
    };
    // Only these can mean something else in strict mode, unless they do not compile in it.
    let marks = ["=", "{", ";", "\\", "++", "--", "this", "eval", "delete", "arguments"];
    if !marks.iter().any(|mark| value.text.contains(mark)) && !has_word(&location.text, "arguments")
    {
        let store = format!("({}\n)=$value$", location.text);
        match sloppy(ctx, format!("(function(){{'use strict';{}}})", body(&value.text, &store))) {
            Ok(function) => return Ok(function),
            Err(_) => _ = ctx.catch(),
        }
    }
    let join: Function<'js> =
        sloppy(ctx, format!("(set,get)=>()=>{{{}}}", body("get()", "set($value$)")))?;
    join.call((set, get))
}

/// Evaluates a program in the global scope, in the mode that scripts have by default.
pub(super) fn sloppy<'js, T: rquickjs::FromJs<'js>>(
    ctx: &Ctx<'js>,
    program: impl Into<Vec<u8>>,
) -> Result<T> {
    in_mode(ctx, program, false, FILE_NAME)
}

/// Evaluates a program in the global scope, as a part of the file that stack traces call `file_name`.
pub(super) fn in_mode<'js, T: rquickjs::FromJs<'js>>(
    ctx: &Ctx<'js>,
    program: impl Into<Vec<u8>>,
    is_strict: bool,
    file_name: &str,
) -> Result<T> {
    let mut options = EvalOptions::default();
    options.strict = is_strict;
    options.filename = Some(file_name.to_owned());
    ctx.eval_with_options(program, options)
}

/// Whether a text compiles as the body of a function. None of it runs.
pub(super) fn compiles(ctx: &Ctx<'_>, text: &str) -> bool {
    let outcome: Result<()> = sloppy(ctx, format!("throw true;(function(){{{text}\n}})"));
    outcome.is_err() && ctx.catch().is_bool()
}

/// The line of an expression's own text that an exception's stack trace leads back to.
pub(super) fn line_in(stack: &str, expression: &Expression) -> Option<usize> {
    // A script that goes through `eval` has a name of its own, unless it did not compile.
    let is_evaluated = expression.role == Role::Script && declares_globals(&expression.text);
    let names = [EVAL_FILE_NAME, FILE_NAME].into_iter().skip(usize::from(!is_evaluated));
    let mut frames = names.filter_map(|name| stack.rsplit_once(&format!("{name}:")));
    frames.next()?.1.split(':').next()?.parse().ok()
}

/// Whether the script of an action must go through `eval`.
pub(super) fn declares_globals(text: &str) -> bool {
    has_word(text, "var") || has_word(text, "function")
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !is_name_character(c)).any(|found| found == word)
}

pub(super) fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}
