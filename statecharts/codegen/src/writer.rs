//! Indented lines of Rust.

use std::fmt::{Display, Write};

use harelay_engine::Time;

#[derive(Default)]
pub(crate) struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    pub(crate) fn line(&mut self, line: impl Display) {
        let line = line.to_string();
        let indent = if line.is_empty() { 0 } else { 4 * self.depth };
        writeln!(self.text, "{:indent$}{line}", "").expect("a string takes all that is written");
    }

    pub(crate) fn lines(&mut self, text: &str) {
        for line in text.lines() {
            self.line(line);
        }
    }

    pub(crate) fn indented(&mut self, body: impl FnOnce(&mut Self)) {
        self.depth += 1;
        body(self);
        self.depth -= 1;
    }

    /// `head { body }`.
    pub(crate) fn block(&mut self, head: impl Display, body: impl FnOnce(&mut Self)) {
        self.line(format_args!("{head} {{"));
        self.indented(body);
        self.line("}");
    }

    /// A block, and a blank line after it.
    pub(crate) fn item(&mut self, head: impl Display, body: impl FnOnce(&mut Self)) {
        self.block(head, |code| {
            body(code);
            code.text.truncate(code.text.trim_end().len());
            code.text.push('\n');
        });
        self.line("");
    }

    /// A `static` array with a row on each line.
    pub(crate) fn table(&mut self, name: &str, row_type: &str, rows: impl Iterator<Item = String>) {
        let rows: Vec<String> = rows.collect();
        self.line(format_args!("static {name}: [{row_type}; {}] = [", rows.len()));
        self.indented(|code| {
            for (number, row) in rows.iter().enumerate() {
                code.line(format_args!("/* {number} */ {row},"));
            }
        });
        self.lines("];\n\n");
    }

    pub(crate) fn into_text(self) -> String {
        self.text
    }
}

/// A name from the chart, for a comment. Whatever could end the comment, or be markup in it, is
/// written as its code point.
pub(crate) fn mention(name: &str) -> String {
    let character = |c: char| match c {
        '`' | '\\' => c.escape_unicode().to_string(),
        '"' | '\'' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    format!("`{}`", name.chars().map(character).collect::<String>())
}

pub(crate) fn duration(time: Time) -> String {
    let units: [(u64, &str); 4] =
        [(1_000_000_000, "secs"), (1_000_000, "millis"), (1_000, "micros"), (1, "nanos")];
    let exact = units.into_iter().find(|(size, _)| time.as_nanos().is_multiple_of(*size));
    let (size, unit) = exact.unwrap_or(units[3]);
    format!("Duration::from_{unit}({})", time.as_nanos() / size)
}

pub(crate) fn optional(value: Option<impl Display>) -> String {
    value.map_or("None".to_owned(), |value| format!("Some({value})"))
}

pub(crate) fn slice(items: impl Iterator<Item = String>) -> String {
    format!("&[{}]", items.collect::<Vec<String>>().join(", "))
}
