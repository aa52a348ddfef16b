//! Reads event scripts, and checks them against their chart.

use std::ops::Range;

use harelay::{Chart, Diagnostic, Event, Source, Time};
use indexmap::IndexSet;
use serde_json::Value;

use super::{Command, Expectation, Line};

const COMMANDS: [&str; 5] = ["send", "wait", "at", "expect", "model"];
const EXPECTATIONS: [&str; 7] = ["in", "not", "states", "output", "no", "data", "done"];

pub(crate) struct Parser<'c> {
    states: IndexSet<&'c str>,
}

/// The rest of a line. Errors point at parts of it.
#[derive(Clone, Copy)]
struct Words<'s> {
    source: &'s Source,
    text: &'s str,
}

impl<'c> Parser<'c> {
    pub(crate) fn new(chart: &'c Chart) -> Self {
        Self { states: chart.states().collect() }
    }

    /// A whole script, or all of its errors.
    pub(crate) fn script(&self, source: &Source) -> Result<Vec<Line>, Vec<Diagnostic>> {
        let mut lines: Vec<Line> = Vec::new();
        let mut errors: Vec<Diagnostic> = Vec::new();
        let mut now = Time::ZERO;
        for line in self.lines(source, false) {
            let checked = line.and_then(|line| {
                now =
                    line.command.end(now).map_err(|error| error.at(source, line.range.clone()))?;
                Ok(line)
            });
            match checked {
                Ok(line) => lines.push(line),
                Err(error) => errors.push(error),
            }
            // A file with this many errors is no script, and its other errors help nobody.
            if errors.len() == 100 {
                break;
            }
        }
        if errors.is_empty() { Ok(lines) } else { Err(errors) }
    }

    /// Each line that is not blank. What `is_typed` may also be an event without `send`.
    pub(crate) fn lines(
        &self,
        source: &Source,
        is_typed: bool,
    ) -> impl Iterator<Item = Result<Line, Diagnostic>> {
        let lines = source.text().lines().map(|line| without_comment(line).trim());
        lines.filter(|text| !text.is_empty()).map(move |text| {
            let words = Words { source, text };
            Ok(Line { command: self.command(words, is_typed)?, range: words.range() })
        })
    }

    fn command(&self, line: Words<'_>, is_typed: bool) -> Result<Command, Diagnostic> {
        let (first, rest) = line.split();
        match first.text.to_lowercase().as_str() {
            "model" => Ok(Command::Model(rest.required("a file name")?.text.to_owned())),
            "send" => rest.event().map(Command::Send),
            "wait" => rest.time().map(Command::Wait),
            "at" => rest.time().map(Command::At),
            "expect" => self.expectation(rest).map(Command::Expect),
            _ => match line.event() {
                Ok(event) if is_typed => Ok(Command::Send(event)),
                Err(error) if is_typed && rest.text.starts_with(['{', '[', '"']) => Err(error),
                _ => Err(first
                    .error(format!("unknown command `{}`", first.text))
                    .with_hint("the commands are send, wait, at, expect and model")
                    .with_suggestion(first.text, COMMANDS)),
            },
        }
    }

    fn expectation(&self, words: Words<'_>) -> Result<Expectation, Diagnostic> {
        let (first, rest) = words.required("an expectation")?.split();
        let (second, after_second) = rest.split();
        match (first.text.to_lowercase().as_str(), second.text.to_lowercase().as_str()) {
            ("in", _) => self.states(rest).map(Expectation::In),
            ("not", "in") => self.states(after_second).map(Expectation::NotIn),
            ("states", _) => self.states(rest).map(Expectation::States),
            ("output", _) => rest.event().map(Expectation::Output),
            ("no", "output") => after_second.event().map(Expectation::NoOutput),
            ("data", _) => rest.condition().map(Expectation::Data),
            ("done", "") => Ok(Expectation::Done),
            (other, _) => {
                let error = words
                    .error(format!("unknown expectation `{}`", words.text))
                    .with_hint("expect in, not in, states, output, no output, data or done");
                Err(if EXPECTATIONS.contains(&other) {
                    error
                } else {
                    error.with_suggestion(other, EXPECTATIONS)
                })
            }
        }
    }

    /// A misspelt state would make `expect not in` pass for ever, so each must exist.
    fn states(&self, words: Words<'_>) -> Result<Vec<String>, Diagnostic> {
        if self.states.contains(words.required("a state")?.text) {
            return Ok(vec![words.text.to_owned()]);
        }
        let check = |text: &str| {
            self.states.contains(text).then(|| text.to_owned()).ok_or_else(|| {
                let error =
                    Words { source: words.source, text }.error(format!("unknown state `{text}`"));
                error.with_suggestion(text, self.states.iter().copied())
            })
        };
        words.text.split_whitespace().map(check).collect()
    }
}

impl Command {
    /// The model time at which a command that begins `now` is over.
    pub(super) fn end(&self, now: Time) -> Result<Time, Diagnostic> {
        match *self {
            Self::At(time) if time < now => {
                Err(Diagnostic::error(format!("{time} is in the past: it is {now} by now")))
            }
            Self::At(time) => Ok(time),
            Self::Wait(time) if now + time == Time::INFINITY => {
                Err(Diagnostic::error("model time ends after 584 years"))
            }
            Self::Wait(time) => Ok(now + time),
            _ => Ok(now),
        }
    }
}

impl Words<'_> {
    fn range(self) -> Range<usize> {
        let start = self.text.as_ptr().addr() - self.source.text().as_ptr().addr();
        start..start + self.text.len()
    }

    fn error(self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.source, self.range())
    }

    /// The first word, and the rest.
    fn split(self) -> (Self, Self) {
        let end = self.text.find(|c: char| c.is_whitespace()).unwrap_or(self.text.len());
        let (first, rest) = self.text.split_at(end);
        (Self { text: first, ..self }, Self { text: rest.trim_start(), ..self })
    }

    fn required(self, what: &str) -> Result<Self, Diagnostic> {
        if self.text.is_empty() {
            Err(self.error(format!("the line ends where {what} should be")))
        } else {
            Ok(self)
        }
    }

    /// `n = 3` would pass, and change the chart as it did.
    fn condition(self) -> Result<String, Diagnostic> {
        let text = self.required("an expression")?.text;
        let assigns = |&(at, c): &(usize, char)| {
            c == '='
                && !text[..at].ends_with(['=', '!', '<', '>'])
                && !text[at + 1..].starts_with(['=', '>'])
        };
        match unquoted(text).find(assigns) {
            Some((at, _)) => Err(Self { text: &text[at..=at], ..self }
                .error("an expectation cannot assign".to_owned())
                .with_hint("to compare, write `==`")),
            None => Ok(text.to_owned()),
        }
    }

    fn time(self) -> Result<Time, Diagnostic> {
        self.required("a duration")?
            .text
            .parse::<Time>()
            .map_err(|error| self.error(error.to_string()))
    }

    fn event(self) -> Result<Event, Diagnostic> {
        let (name, data) = self.required("an event's name")?.split();
        if name.text.contains(['{', '"', '“', '\u{feff}']) || name.text.contains(char::is_control)
        {
            let error = name.error(format!("`{}` is not an event's name", name.text));
            return Err(
                error.with_hint("write the name without quotes, then a space, then any data")
            );
        }
        if data.text.is_empty() {
            return Ok(Event::new(name.text));
        }
        let value: Value = data.text.parse().map_err(|error: serde_json::Error| {
            let at = data.text.floor_char_boundary(error.column().saturating_sub(1));
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            Self { text: &data.text[at..], ..data }
                .error(format!("the event's data is not JSON: {reason}"))
        })?;
        Ok(Event::new(name.text).with_data(value))
    }
}

/// A comment starts with a `#` that begins a word and is not within quotes.
fn without_comment(line: &str) -> &str {
    let starts_word = |at: usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    unquoted(line).find(|&(at, c)| c == '#' && starts_word(at)).map_or(line, |(at, _)| &line[..at])
}

/// The characters that are outside string literals, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut quote, mut is_escaped): (Option<char>, bool) = (None, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_outside = quote.is_none();
        match quote {
            None => quote = Some(c).filter(|c| matches!(c, '"' | '\'' | '`')),
            Some(open) if c == open && !is_escaped => quote = None,
            Some(_) => {}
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
        let chart = Chart::load("demos/charts/crosswalk.scxml").unwrap();
        let parser = Parser::new(&chart);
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
            let source = Source::decode("script", &bytes).map_err(|error| vec![error]);
            match source.and_then(|source| parser.script(&source)) {
                Ok(_) => accepted += 1,
                Err(errors) => assert!(
                    errors.iter().all(|error| error.to_string().starts_with("script:")),
                    "seed {seed}"
                ),
            }
        }
        assert!((100..4900).contains(&accepted), "{accepted}");
    }
}
