//! Reads event scripts.

mod host;
mod words;

use harelay_source::Decoding;
use harelay_statecharts::tools::set_override;

use self::words::{Words, unquoted};
use super::command::{Command, Expectation, Line};
use crate::run::limits::LimitSetting;
use crate::{Diagnostic, Overrides, Source, code};

const COMMANDS: [&str; 23] = [
    "send",
    "wait",
    "at",
    "expect",
    "guard",
    "action",
    "function",
    "call",
    "binds",
    "service",
    "reply",
    "post",
    "late",
    "model",
    "chart",
    "set",
    "parameter",
    "experiment",
    "tolerance",
    "reads",
    "namespace",
    "processor",
    "restore",
];
const EXPECTATIONS: [&str; 10] =
    ["in", "not", "states", "entered", "output", "no", "action", "data", "always", "done"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Every line is a command.
    Script,
    /// A line may also be an event without `send`, as on standard input.
    #[cfg_attr(not(any(feature = "cli", test)), allow(dead_code))]
    Typed,
}

/// How a script's bytes become text. Its comments may be in any encoding.
pub(crate) const DECODING: Decoding =
    Decoding::Detect(|text| text.lines().map(without_comment).collect());

/// Reads each line that is not blank.
pub(crate) fn lines(
    source: &Source,
    dialect: Dialect,
) -> impl Iterator<Item = Result<Line, Diagnostic>> {
    let lines = source.text().lines().map(|line| without_comment(line).trim());
    lines.filter(|text| !text.is_empty()).map(move |text| {
        let words = Words { source, text };
        Ok(Line { command: command(words, dialect)?, range: words.range() })
    })
}

fn command(line: Words<'_>, dialect: Dialect) -> Result<Command, Diagnostic> {
    let (first, rest) = line.split();
    let looks_like_an_event =
        || rest.text.is_empty() || rest.text.starts_with(['{', '[', '"']) || line.event().is_ok();
    match first.text.to_lowercase().as_str() {
        "send" => rest.event().map(Command::Send),
        "wait" => rest.time().map(Command::Wait),
        "at" => rest.time().map(Command::At),
        "expect" => expectation(rest).map(Command::Expect),
        // A guard's name may be a JSON string too, but no event has more after its data.
        "guard" if rest.text.starts_with('"') && line.event().is_err() => host::guard(rest),
        _ if dialect == Dialect::Typed && looks_like_an_event() => line.event().map(Command::Send),
        "guard" => host::guard(rest),
        "action" => host::action(rest),
        "function" => host::function(rest),
        "call" => host::call(rest),
        "binds" => host::binds(rest),
        "service" => host::service(rest),
        "reply" => host::reply(rest),
        "post" => host::post(rest),
        "processor" => host::processor(rest),
        "late" => rest.time().map(Command::Late),
        "reads" => rest.required("a folder")?.plain().map(Command::Reads),
        "namespace" => rest.required("a namespace")?.plain().map(Command::Namespace),
        "model" => rest.required("a file name")?.plain().map(Command::Model),
        "parameter" => {
            let (name, value) = rest.required("a parameter")?.split();
            let value = value.required("a value")?.plain()?;
            Ok(Command::Parameter { name: name.text.to_owned(), value })
        }
        "experiment" => rest.required("a name")?.plain().map(Command::Experiment),
        "tolerance" => match rest.required("a number")?.text.parse() {
            Ok(tolerance) if 0.0 < tolerance && tolerance < 1.0 => {
                Ok(Command::Tolerance(tolerance))
            }
            _ => Err(rest.malformed("a tolerance is a small number above zero, such as 1e-8")),
        },
        "chart" => match serde_json::from_str(rest.required("a chart's text")?.text) {
            Ok(text) => Ok(Command::Chart(text)),
            Err(error) => {
                Err(rest.malformed(format!("the chart's text is not a JSON string: {error}")))
            }
        },
        "set" => {
            let (name, value) = rest.required("a setting")?.split();
            if let Some(limit) = LimitSetting::parse(name.text, value.required("a value")?.text) {
                return limit.map(Command::Limit).map_err(|reason| value.malformed(reason));
            }
            let mut overrides = Overrides::default();
            set_override(&mut overrides, name.text, value.text)
                .map_err(|error| rest.place(error))?;
            Ok(Command::Set(overrides))
        }
        "restore" => match rest.required("a snapshot")?.text.parse() {
            Ok(snapshot) => Ok(Command::Restore(Box::new(snapshot))),
            Err(error) => Err(rest.place(code::UNUSABLE_SNAPSHOT.error(format!("{error}")))),
        },
        _ => Err(first
            .place(code::UNKNOWN_COMMAND.error(format!("unknown command `{}`", first.text)))
            .with_hint(format!("the commands are {}", COMMANDS.join(", ")))
            .with_suggestion(first.text, COMMANDS)),
    }
}

fn expectation(words: Words<'_>) -> Result<Expectation, Diagnostic> {
    let (first, rest) = words.required("an expectation")?.split();
    let (second, after_second) = rest.split();
    match (first.text.to_lowercase().as_str(), second.text.to_lowercase().as_str()) {
        ("in", _) => rest.states().map(Expectation::In),
        ("not", "in") => after_second.states().map(Expectation::NotIn),
        ("states", _) => rest.states().map(Expectation::States),
        ("entered", _) => rest.states().map(Expectation::Entered),
        ("not", "entered") => after_second.states().map(Expectation::NotEntered),
        ("output", _) => rest.event().map(Expectation::Output),
        ("no", "output") => after_second.event().map(Expectation::NoOutput),
        ("no", "error") if after_second.text.is_empty() => Ok(Expectation::NoError),
        ("no", "misfit") if after_second.text.is_empty() => Ok(Expectation::NoMisfit),
        ("not", "stuck") => match after_second.split() {
            _ if after_second.text.is_empty() => Ok(Expectation::NotStuck(None)),
            (with, inputs) if with.text.eq_ignore_ascii_case("with") => {
                Ok(Expectation::NotStuck(Some(inputs.names()?)))
            }
            _ => Err(after_second
                .malformed("`expect not stuck` takes nothing more, or `with` and events")),
        },
        ("action", _) => {
            let (name, more) = rest.required("an action's name")?.name()?;
            if !more.text.is_empty() {
                return Err(more.malformed("`expect action` takes one name"));
            }
            Ok(Expectation::Action(name))
        }
        ("data", _) => rest.condition().map(Expectation::Data),
        ("always", _) => rest.condition().map(Expectation::Always),
        ("done", "") => Ok(Expectation::Done),
        (other, _) => {
            let error = words
                .place(
                    code::UNKNOWN_EXPECTATION
                        .error(format!("unknown expectation `{}`", words.text)),
                )
                .with_hint(
                    "expect in, not in, states, entered, not entered, output, no output, no error, \
                     no misfit, not stuck, action, data, always or done",
                );
            Err(if EXPECTATIONS.contains(&other) {
                error
            } else {
                error.with_suggestion(other, EXPECTATIONS)
            })
        }
    }
}

/// Cuts off a comment, which starts with a `#` that begins a word and is not within quotes.
fn without_comment(line: &str) -> &str {
    let starts_word = |at: usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    match unquoted(line).find(|&(at, c)| c == '#' && starts_word(at)) {
        Some((at, _)) => &line[..at],
        None => line,
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn mutated_scripts_never_panic_and_every_error_has_a_place() {
        let splinters = [
            "é",
            "\"",
            "'",
            "\\",
            "#",
            "=",
            "{",
            "\0",
            "\r",
            " ",
            "\u{feff}",
            "9999999999",
            "\nexpect data ",
            "\nexpect always In(",
            "\nguard g ",
            "\naction a raise ",
            "\nfunction f 1 ",
            "\ncall f [1] return ",
            "\nreply s 2 done ",
            " via ",
        ];
        let mut accepted = 0;
        for seed in 0..5000 {
            let mut rng = Rng::with_seed(seed);
            let mut bytes = include_bytes!("../../../demos/charts/crosswalk.events").to_vec();
            for _ in 0..rng.u8(1..5) {
                let at = rng.usize(..bytes.len());
                let removed = at..bytes.len().min(at + rng.usize(..6));
                let byte = [rng.u8(..)];
                let added = if rng.u8(..4) == 0 {
                    &byte
                } else {
                    rng.choice(splinters).unwrap().as_bytes()
                };
                bytes.splice(removed, added.iter().copied());
            }
            let source = Source::decode("script", bytes);
            let dialect = if seed % 2 == 0 { Dialect::Typed } else { Dialect::Script };
            match source.and_then(|source| lines(&source, dialect).collect::<Result<Vec<_>, _>>()) {
                Ok(_) => accepted += 1,
                Err(error) => assert!(error.to_string().starts_with("script:"), "seed {seed}"),
            }
        }
        assert!((100..4900).contains(&accepted), "{accepted}");
    }
}
