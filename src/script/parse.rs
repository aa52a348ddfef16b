//! Reads event scripts.

use std::ops::Range;

use harelay_source::Decoding;
use harelay_statecharts::tools::set_override;
use serde_json::Value;

use super::command::{Command, Expectation, Line, Name};
use crate::{Diagnostic, Event, Overrides, Source, Time, code};

const COMMANDS: [&str; 9] =
    ["send", "wait", "at", "expect", "model", "chart", "set", "parameter", "restore"];
const EXPECTATIONS: [&str; 7] = ["in", "not", "states", "output", "no", "data", "done"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Every line is a command.
    Script,
    /// A line may also be an event without `send`, as on standard input.
    #[cfg_attr(not(any(feature = "cli", test)), allow(dead_code))]
    Typed,
}

/// The rest of a line. Errors point at parts of it.
#[derive(Clone, Copy)]
struct Words<'s> {
    source: &'s Source,
    text: &'s str,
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
        _ if dialect == Dialect::Typed && looks_like_an_event() => line.event().map(Command::Send),
        "model" => rest.required("a file name")?.plain().map(Command::Model),
        "parameter" => {
            let (name, value) = rest.required("a parameter")?.split();
            let value = value.required("a value")?.plain()?;
            Ok(Command::Parameter { name: name.text.to_owned(), value })
        }
        "chart" => match serde_json::from_str(rest.required("a chart's text")?.text) {
            Ok(text) => Ok(Command::Chart(text)),
            Err(error) => {
                Err(rest.malformed(format!("the chart's text is not a JSON string: {error}")))
            }
        },
        "set" => {
            let (name, value) = rest.required("a setting")?.split();
            let mut overrides = Overrides::default();
            set_override(&mut overrides, name.text, value.required("a value")?.text)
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
        ("output", _) => rest.event().map(Expectation::Output),
        ("no", "output") => after_second.event().map(Expectation::NoOutput),
        ("data", _) => rest.condition().map(Expectation::Data),
        ("done", "") => Ok(Expectation::Done),
        (other, _) => {
            let error = words
                .place(
                    code::UNKNOWN_EXPECTATION
                        .error(format!("unknown expectation `{}`", words.text)),
                )
                .with_hint("expect in, not in, states, output, no output, data or done");
            Err(if EXPECTATIONS.contains(&other) {
                error
            } else {
                error.with_suggestion(other, EXPECTATIONS)
            })
        }
    }
}

impl Words<'_> {
    fn range(self) -> Range<usize> {
        let start = self.text.as_ptr().addr() - self.source.text().as_ptr().addr();
        start..start + self.text.len()
    }

    /// Points a diagnostic at these words.
    fn place(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source, self.range())
    }

    fn malformed(self, message: impl Into<String>) -> Diagnostic {
        self.place(code::MALFORMED_COMMAND.error(message))
    }

    /// The first word, and the rest.
    fn split(self) -> (Self, Self) {
        let end = self.text.find(|c: char| c.is_whitespace()).unwrap_or(self.text.len());
        let (first, rest) = self.text.split_at(end);
        (Self { text: first, ..self }, Self { text: rest.trim_start(), ..self })
    }

    fn required(self, what: &str) -> Result<Self, Diagnostic> {
        if self.text.is_empty() {
            Err(self.malformed(format!("the line ends where {what} should be")))
        } else {
            Ok(self)
        }
    }

    /// Reads an expression that assigns nothing. `n = 3` would pass, and change the chart as it did.
    fn condition(self) -> Result<String, Diagnostic> {
        let text = self.required("an expression")?.text;
        let assigns = |&(at, c): &(usize, char)| {
            let is_step = ["++", "--"].iter().any(|step| text[at..].starts_with(step));
            is_step
                || c == '='
                    && !text[..at].ends_with(['=', '!', '<', '>'])
                    && !text[at + 1..].starts_with(['=', '>'])
        };
        match unquoted(text).find(assigns) {
            Some((at, _)) => Err(Self { text: &text[at..=at], ..self }
                .place(code::ASSIGNING_EXPECTATION.error("an expectation cannot assign"))
                .with_hint("to compare, write `==`")),
            None => Ok(text.to_owned()),
        }
    }

    /// The first word, or a JSON string, and the rest.
    fn name(self) -> Result<(Name, Self), Diagnostic> {
        if !self.text.starts_with('"') {
            let (first, rest) = self.split();
            return Ok((Name { text: first.text.to_owned(), range: first.range() }, rest));
        }
        let mut strings = serde_json::Deserializer::from_str(self.text).into_iter::<String>();
        let Some(Ok(text)) = strings.next() else {
            return Err(self.malformed("this is not a JSON string"));
        };
        let (first, rest) = self.text.split_at(strings.byte_offset());
        let range = Self { text: first, ..self }.range();
        Ok((Name { text, range }, Self { text: rest.trim_start(), ..self }))
    }

    /// The words as they stand, or the content of the JSON string that they begin with.
    fn plain(self) -> Result<String, Diagnostic> {
        if !self.text.starts_with('"') {
            return Ok(self.text.to_owned());
        }
        let (name, _) = self.name()?;
        Ok(name.text)
    }

    fn states(self) -> Result<Vec<Name>, Diagnostic> {
        let (mut names, mut rest) = (Vec::new(), self.required("a state")?);
        while !rest.text.is_empty() {
            let (name, after) = rest.name()?;
            names.push(name);
            rest = after;
        }
        Ok(names)
    }

    fn time(self) -> Result<Time, Diagnostic> {
        self.required("a duration")?
            .text
            .parse::<Time>()
            .map_err(|error| self.malformed(error.to_string()))
    }

    fn event(self) -> Result<Event, Diagnostic> {
        let (Name { text: name, .. }, data) = self.required("an event's name")?.name()?;
        if !self.text.starts_with('"')
            && (name.contains(['{', '“', '\u{feff}']) || name.contains(char::is_control))
        {
            let (first, _) = self.split();
            let error = first.malformed(format!("`{name}` is not an event's name"));
            return Err(error.with_hint("write the name, then a space, then any data"));
        }
        if data.text.is_empty() {
            return Ok(Event::new(name));
        }
        let value: Value = data.text.parse().map_err(|error: serde_json::Error| {
            let at = data.text.floor_char_boundary(error.column().saturating_sub(1));
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            Self { text: &data.text[at..], ..data }
                .malformed(format!("the event's data is not JSON: {reason}"))
        })?;
        Ok(Event::new(name).with_data(value))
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

/// The characters that are outside string literals, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut quote, mut is_escaped): (Option<char>, bool) = (None, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_outside = quote.is_none();
        match quote {
            None if matches!(c, '"' | '\'' | '`') => quote = Some(c),
            Some(open) if c == open && !is_escaped => quote = None,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        was_outside
    })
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
        ];
        let mut accepted = 0;
        for seed in 0..5000 {
            let mut rng = Rng::with_seed(seed);
            let mut bytes = include_bytes!("../../demos/charts/crosswalk.events").to_vec();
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
