//! Event descriptors and event names that cannot mean what they seem to say.
//!
//! A descriptor is a name, or its first tokens, with nothing special in it but a last `.*`. Whatever
//! else an author takes for syntax is part of the name, and the transition silently never fires.

use harelay_source::xml::Attribute;

use super::Reader;
use crate::code;

/// What is wrong, and what to write instead.
struct Doubt {
    message: String,
    hint: String,
}

impl Reader<'_> {
    /// Checks the `event` of a transition, or an `h:defer`.
    pub(super) fn check_descriptors(&mut self, descriptors: Attribute<'_>) {
        let doubt = quotes(descriptors.value)
            .or_else(|| separators(descriptors.value))
            .or_else(|| descriptors.value.split_whitespace().find_map(descriptor));
        self.warn_of(descriptors, doubt);
    }

    /// Checks the `event` of a `<raise>`, or of a `<send>` to a chart or, if it `is_output`, to the host.
    pub(super) fn check_event_name(&mut self, name: Attribute<'_>, is_output: bool) {
        let doubt = if is_output { quotes(name.value) } else { event_name(name.value) };
        self.warn_of(name, doubt);
    }

    fn warn_of(&mut self, attribute: Attribute<'_>, doubt: Option<Doubt>) {
        if let Some(Doubt { message, hint }) = doubt {
            self.report.add(attribute.span, code::DOUBTFUL_TEXT.warning(message).with_hint(hint));
        }
    }
}

fn doubt(message: impl Into<String>, hint: impl Into<String>) -> Option<Doubt> {
    Some(Doubt { message: message.into(), hint: hint.into() })
}

fn quotes(text: &str) -> Option<Doubt> {
    let is_quote = |c: char| "'\"`‘’“”".contains(c);
    if !text.split_whitespace().any(|word| word.starts_with(is_quote)) {
        return None;
    }
    let message = "this is no expression, so the quotes are part of the event's name";
    doubt(message, format!("write `{}`", text.replace(is_quote, "")))
}

fn separators(text: &str) -> Option<Doubt> {
    let is_separator = |c: char| ",;|，、".contains(c);
    if !text.contains(is_separator) {
        return None;
    }
    let spaced = text.replace(is_separator, " ");
    let hint = format!("write `{}`", spaced.split_whitespace().collect::<Vec<&str>>().join(" "));
    doubt("only spaces separate events, so the punctuation is part of a name", hint)
}

fn descriptor(word: &str) -> Option<Doubt> {
    // The standard allows `*`, and `.*` or `.` at the end.
    let stem = word.strip_suffix(".*").unwrap_or(word);
    let stem = stem.strip_suffix('.').unwrap_or(stem);
    if word == "*" || word == ".*" {
        None
    } else if let Some((before, _)) = stem.split_once('*') {
        let message = format!(
            "`*` is a wildcard only by itself or as a last token, so `{word}` matches only that very name"
        );
        match before.trim_end_matches('.') {
            "" => doubt(message, "list the events, or take `*` and test `_event.name` in `cond`"),
            start => doubt(
                message,
                format!("`{start}` matches `{start}` and all that begins with `{start}.`"),
            ),
        }
    } else if stem.is_empty() {
        doubt(format!("`{word}` has no name in it, so it matches every event"), "write `*`")
    } else if stem.split('.').any(str::is_empty) {
        empty_token(word)
    } else if word.starts_with('!') {
        let message =
            format!("a descriptor cannot be negated, so `{word}` matches only that very name");
        doubt(message, "put a transition for that event before one for `*`")
    } else if matches!(word, "&" | "&&" | "+" | "/" | "=" | "==")
        || word.starts_with(['[', '(', '{', '^'])
        || word.starts_with("${")
        || word.ends_with("()")
    {
        let message = format!(
            "a descriptor is neither an expression nor a pattern, so `{word}` is taken for an event's name"
        );
        doubt(message, "list names with spaces between them, and put a guard in `cond`")
    } else {
        None
    }
}

fn event_name(name: &str) -> Option<Doubt> {
    if let Some(quoted) = quotes(name) {
        Some(quoted)
    } else if name.split('.').next()?.contains(char::is_whitespace) {
        let message =
            format!("spaces separate descriptors, so only `*` can match the name `{name}`");
        doubt(message, "give each event an element of its own, or join the words with `.`")
    } else if name.split('.').any(|token| token == "*") {
        let message = format!(
            "`*` is a wildcard only in a transition, so this is one event, called `{name}`"
        );
        doubt(message, "give the event's whole name")
    } else if name.starts_with('.') || name.contains("..") {
        empty_token(name)
    } else {
        None
    }
}

fn empty_token(name: &str) -> Option<Doubt> {
    let tokens: Vec<&str> = name.split('.').filter(|token| !token.is_empty()).collect();
    let message = format!("`{name}` has an empty token, so it differs from the name without it");
    doubt(message, format!("write `{}`", tokens.join(".")))
}
