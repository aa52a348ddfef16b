//! The parts of a line: names, times, events and conditions.

use std::ops::Range;

use harelay_statecharts::tools::{Transport, with_transport, with_xml};
use serde_json::Value;

use crate::script::command::{Condition, Name};
use crate::{Diagnostic, Event, Source, Time, code};

/// The rest of a line. Errors point at parts of it.
#[derive(Clone, Copy)]
pub(super) struct Words<'s> {
    pub(super) source: &'s Source,
    pub(super) text: &'s str,
}

impl Words<'_> {
    pub(super) fn range(self) -> Range<usize> {
        let start = self.text.as_ptr().addr() - self.source.text().as_ptr().addr();
        start..start + self.text.len()
    }

    /// Points a diagnostic at these words.
    pub(super) fn place(self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source, self.range())
    }

    pub(super) fn malformed(self, message: impl Into<String>) -> Diagnostic {
        self.place(code::MALFORMED_COMMAND.error(message))
    }

    /// The first word, and the rest.
    pub(super) fn split(self) -> (Self, Self) {
        let end = self.text.find(|c: char| c.is_whitespace()).unwrap_or(self.text.len());
        let (first, rest) = self.text.split_at(end);
        (Self { text: first, ..self }, Self { text: rest.trim_start(), ..self })
    }

    pub(super) fn required(self, what: &str) -> Result<Self, Diagnostic> {
        if self.text.is_empty() {
            Err(self.malformed(format!("the line ends where {what} should be")))
        } else {
            Ok(self)
        }
    }

    /// Reads an expression that assigns nothing. `n = 3` would pass, and change the chart as it did.
    pub(super) fn condition(self) -> Result<Condition, Diagnostic> {
        let text = self.required("an expression")?.text;
        let assigns = |&(at, c): &(usize, char)| {
            let is_step = ["++", "--"].iter().any(|step| text[at..].starts_with(step));
            let is_in_a_name = |c: char| c.is_alphanumeric() || "_$.".contains(c);
            let deletes = text[at..].strip_prefix("delete").is_some_and(|rest| {
                !text[..at].ends_with(is_in_a_name)
                    && !rest.starts_with(is_in_a_name)
                    && rest.trim_start().starts_with(|c: char| c == '(' || is_in_a_name(c))
            });
            is_step
                || deletes
                || c == '='
                    && !text[..at].ends_with(['=', '!', '<', '>'])
                    && !text[at + 1..].starts_with(['=', '>'])
        };
        match unquoted(text).find(assigns) {
            Some((at, _)) => Err(Self { text: &text[at..=at], ..self }
                .place(code::ASSIGNING_EXPECTATION.error("an expectation cannot assign"))
                .with_hint("to compare, write `==`")),
            None => {
                let (quoted_states, bare_states) = self.states_of_calls();
                Ok(Condition {
                    text: text.to_owned(),
                    start: self.range().start,
                    quoted_states,
                    bare_states,
                })
            }
        }
    }

    /// The states of each `In('x')` in an expression, and those of each `In(x)`.
    fn states_of_calls(self) -> (Vec<Name>, Vec<Name>) {
        let (mut quoted, mut bare): (Vec<Name>, Vec<Name>) = (Vec::new(), Vec::new());
        let continues_a_name = |c: char| c.is_alphanumeric() || "_$.".contains(c);
        for (at, _) in unquoted(self.text) {
            if let Some(call) = self.text[at..].strip_prefix("In")
                && !self.text[..at].ends_with(continues_a_name)
                && let Some(inside) = call.trim_start().strip_prefix('(')
                && let Some((argument, _)) = inside.split_once(')')
            {
                let argument = argument.trim();
                let state = argument.trim_matches(['\'', '"']);
                let name =
                    Name { text: state.to_owned(), range: Self { text: state, ..self }.range() };
                match argument.len() - state.len() {
                    _ if state.contains(['\'', '"', '\\', '(']) => {}
                    0 => bare.push(name),
                    2 if argument.starts_with(['\'', '"']) => quoted.push(name),
                    _ => {}
                }
            }
        }
        (quoted, bare)
    }

    /// The first word, or a JSON string, and the rest.
    pub(super) fn name(self) -> Result<(Name, Self), Diagnostic> {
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
    pub(super) fn plain(self) -> Result<String, Diagnostic> {
        if !self.text.starts_with('"') {
            return Ok(self.text.to_owned());
        }
        let (name, _) = self.name()?;
        Ok(name.text)
    }

    pub(super) fn states(self) -> Result<Vec<Name>, Diagnostic> {
        self.required("a state")?.names()
    }

    /// Each word, or JSON string.
    pub(super) fn names(self) -> Result<Vec<Name>, Diagnostic> {
        let (mut names, mut rest) = (Vec::new(), self);
        while !rest.text.is_empty() {
            let (name, after) = rest.name()?;
            names.push(name);
            rest = after;
        }
        Ok(names)
    }

    pub(super) fn time(self) -> Result<Time, Diagnostic> {
        self.required("a duration")?
            .text
            .parse::<Time>()
            .map_err(|error| self.malformed(error.to_string()))
    }

    /// An event that takes up all the words.
    pub(super) fn event(self) -> Result<Event, Diagnostic> {
        self.event_before(&[]).map(|(event, _)| event)
    }

    /// An event, and the rest, which is empty or begins with one of the `next` words.
    pub(super) fn event_before(self, next: &[&str]) -> Result<(Event, Self), Diagnostic> {
        let (Name { text: name, .. }, data) = self.required("an event's name")?.name()?;
        if !self.text.starts_with('"')
            && (name.contains(['{', '“', '\u{feff}']) || name.contains(char::is_control))
        {
            let (first, _) = self.split();
            let error = first.malformed(format!("`{name}` is not an event's name"));
            return Err(error.with_hint("write the name, then a space, then any data"));
        }
        let (value, mut rest) = data.data_before(&[next, &["xml", "via"]].concat())?;
        let mut event = Event::new(name);
        if rest.starts_with_one_of(&["xml"]) {
            let text = value.as_ref().and_then(Value::as_str).unwrap_or_default();
            event = with_xml(event, text).map_err(|reason| {
                data.malformed(format!("the event's data is not a string of XML: {reason}"))
            })?;
            (_, rest) = rest.split();
        } else if let Some(value) = value {
            event = event.with_data(value);
        }
        if rest.starts_with_one_of(&["via"]) {
            let (_, fields) = rest.split();
            let (value, after) = fields.required("a JSON object")?.data_before(next)?;
            let transport: Transport = serde_json::from_value(value.unwrap_or_default())
                .map_err(|error| fields.malformed(format!("`via` cannot have this: {error}")))?;
            (event, rest) = (with_transport(event, transport), after);
        }
        if !rest.text.is_empty() && !rest.starts_with_one_of(next) {
            return Err(rest.malformed("the event is over before this"));
        }
        Ok((event, rest))
    }

    /// Any JSON value, and the rest, which is empty or begins with one of the `next` words.
    pub(super) fn data_before(self, next: &[&str]) -> Result<(Option<Value>, Self), Diagnostic> {
        if self.text.is_empty() || self.starts_with_one_of(next) {
            return Ok((None, self));
        }
        let what = "the event's data";
        let (value, rest) = self.json(what)?;
        if !rest.text.is_empty() && !rest.starts_with_one_of(next) {
            return Err(rest.malformed(format!("{what} is not JSON: trailing characters")));
        }
        Ok((Some(value), rest))
    }

    /// The JSON value that the words begin with, and the rest. An error calls the value `what`.
    pub(super) fn json(self, what: &str) -> Result<(Value, Self), Diagnostic> {
        let mut values = serde_json::Deserializer::from_str(self.text).into_iter::<Value>();
        let value = values.next().transpose().map_err(|error| {
            let at = self.text.floor_char_boundary(error.column().saturating_sub(1));
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            Self { text: &self.text[at..], ..self }
                .malformed(format!("{what} is not JSON: {reason}"))
        })?;
        let rest = Self { text: self.text[values.byte_offset()..].trim_start(), ..self };
        Ok((value.unwrap_or_default(), rest))
    }

    fn starts_with_one_of(self, words: &[&str]) -> bool {
        let (first, _) = self.split();
        words.iter().any(|word| word.eq_ignore_ascii_case(first.text))
    }
}

/// The characters that are outside string literals, with their offsets.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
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
