//! Enums whose variants stand for names or strings of the chart.

use crate::writer::{Writer, mention};

const PLAIN_ENUM: &str = "#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]";

/// Each variant comes after its name in the chart.
pub(crate) fn write_enum<'a>(
    name: &str,
    variants: impl Iterator<Item = (&'a str, &'a str)>,
    code: &mut Writer,
) {
    code.line(PLAIN_ENUM);
    code.item(format_args!("pub enum {name}"), |code| {
        for (text, variant) in variants {
            code.lines(&format!("/// {}\n{variant},", mention(text)));
        }
    });
}

pub(crate) fn write_texts<'a>(
    method: &str,
    doc: &str,
    variants: impl Iterator<Item = (&'a str, &'a str)>,
    code: &mut Writer,
) {
    code.line(format_args!("/// {doc}"));
    code.item(format_args!("pub const fn {method}(self) -> &'static str"), |code| {
        code.block("match self", |code| {
            for (text, variant) in variants {
                code.line(format_args!("Self::{variant} => {text:?},"));
            }
        });
    });
}
