//! Where a chart mentions its states.

use std::ops::Range;

use super::{Form, Kind, Mention};
use crate::document::{Element, resolve};
use crate::structure::{STATES, native_elements};
use crate::value::Value;

pub(super) fn mentions(root: Element<'_>) -> Vec<Mention> {
    let mut search = Search {
        scope: root.range().start,
        has_variables: root.attribute("datamodel") == Some("ecmascript"),
        found: Vec::new(),
    };
    for element in native_elements(root) {
        search.attributes(element);
        if element.is(&["script"]) {
            search.expression(&Value::of_content(element));
        }
    }
    search.found
}

struct Search {
    scope: usize,
    /// Whether the `a` of `In(a)` is a variable, and not a state.
    has_variables: bool,
    found: Vec<Mention>,
}

impl Search {
    fn attributes(&mut self, element: Element<'_>) {
        for attribute in element.attributes() {
            let is = |name| (attribute.namespace, attribute.name) == resolve(name);
            let value = || Value::of_attribute(element, &attribute);
            if is("id") && (element.is(STATES) || element.is(&["initial"])) {
                let value = value();
                if !value.trimmed().is_empty() {
                    let mention = self.mention(&value, value.trimmed());
                    self.found.push(Mention { is_definition: true, ..mention });
                }
            } else if is("initial")
                || is("initialstate")
                || is("h:join")
                || (is("target") && element.is(&["transition"]))
                || (is("h:to") && stays_in_the_chart(element))
            {
                let value = value();
                for word in value.words(false) {
                    self.found.push(self.mention(&value, word));
                }
            } else if is("h:defer") || (is("event") && stays_in_the_chart(element)) {
                self.events(&value());
            } else if is("cond") || is("h:invariant") || attribute.name.ends_with("expr") {
                self.expression(&value());
            }
        }
    }

    fn mention(&self, value: &Value, part: Range<usize>) -> Mention {
        Mention::new(Kind::State, self.scope, value, part)
    }

    /// Finds each `done.state.ID` in a list of events.
    fn events(&mut self, value: &Value) {
        for word in value.words(false) {
            if let Some(rest) = value.text[word.clone()].strip_prefix("done.state.") {
                let id = rest.strip_suffix(".*").unwrap_or(rest).trim_end_matches('.');
                let start = word.end - rest.len();
                if !id.is_empty() && id != "*" {
                    self.found.push(self.mention(value, start..start + id.len()));
                }
            }
        }
    }

    /// Finds each `In('ID')` outside comments and strings.
    fn expression(&mut self, value: &Value) {
        let mut at = 0;
        while at < value.text.len() {
            let (before, rest) = value.text.split_at(at);
            if rest.starts_with("In")
                && !before.ends_with(|c: char| c.is_alphanumeric() || "_$.".contains(c))
            {
                self.found.extend(self.argument(value, at + "In".len()));
            }
            at += token_length(rest);
        }
    }

    /// The literal in the brackets that follow `at`.
    fn argument(&self, value: &Value, at: usize) -> Option<Mention> {
        let rest = value.text[at..].trim_start().strip_prefix('(')?.trim_start();
        let start = value.text.len() - rest.len();
        let (quote, id, whole) = match rest.chars().next()? {
            quote @ ('\'' | '"' | '`') => {
                let end = start + 1 + rest[1..].find(quote)?;
                (Some(quote), start + 1..end, start..end + 1)
            }
            _ if self.has_variables => return None,
            _ => {
                let end = start + rest.find(|c: char| c == ')' || c.is_whitespace())?;
                (None, start..end, start..end)
            }
        };
        if id.is_empty() || !value.text[whole.end..].trim_start().starts_with(')') {
            return None;
        }
        let (whole, quoting) = value.locate(whole);
        Some(Mention { form: Form::Argument(quote, whole), quoting, ..self.mention(value, id) })
    }
}

/// Whether the element is anything but a `<send>` to another chart, whose states are not these.
fn stays_in_the_chart(element: Element<'_>) -> bool {
    !element.is(&["send"])
        || (element.attribute("targetexpr").is_none()
            && matches!(element.attribute("target"), None | Some("#_internal")))
}

/// The length of the comment, the string or else the character that some ECMAScript begins with.
fn token_length(code: &str) -> usize {
    if code.starts_with("//") {
        return code.find(['\n', '\r']).unwrap_or(code.len());
    }
    if code.starts_with("/*") {
        return code.find("*/").map_or(code.len(), |at| at + "*/".len());
    }
    if let Some(quote @ ('\'' | '"')) = code.chars().next() {
        let mut is_escaped = false;
        for (at, c) in code.char_indices().skip(1) {
            if !is_escaped && (c == quote || c == '\n') {
                return at + 1;
            }
            is_escaped = !is_escaped && c == '\\';
        }
    }
    code.ceil_char_boundary(1)
}
