//! How `<couple>` names ports.

use harelay_engine::{Port, Ports};
use harelay_statecharts::Diagnostic;

use super::element::{Attribute, Origin};
use super::scope::name_length;

/// One end of a coupling, as it is written: `name[index].port`.
pub(super) struct Reference<'a> {
    pub(super) name: &'a str,
    pub(super) index: Option<&'a str>,
    pub(super) port: Option<&'a str>,
    pub(super) origin: &'a Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    From,
    To,
}

impl<'a> Reference<'a> {
    /// Spaces part them, unless they are within an index.
    pub(super) fn all(attribute: &'a Attribute) -> Result<Vec<Self>, Diagnostic> {
        let mut is_in_index = false;
        let words = attribute.value.split(|c: char| {
            is_in_index = c == '[' || (is_in_index && c != ']');
            c.is_whitespace() && !is_in_index
        });
        words
            .filter(|word| !word.is_empty())
            .map(|word| Self::parse(word, &attribute.origin))
            .collect()
    }

    fn parse(word: &'a str, origin: &'a Origin) -> Result<Self, Diagnostic> {
        let (name, rest) = word.split_at(word.find(['[', '.']).unwrap_or(word.len()));
        let indexed = rest.strip_prefix('[').and_then(|inner| inner.split_once(']'));
        let (index, rest) = indexed.map_or((None, rest), |(index, rest)| (Some(index), rest));
        match rest.strip_prefix('.') {
            None if !rest.is_empty() => Err(origin
                .error(format!("`{word}` is not `component.port`, nor `component[index].port`"))),
            port => Ok(Self { name, index, port, origin }),
        }
    }

    /// Without a port's name, it is `out` or `in`.
    pub(super) fn port_of(&self, ports: &Ports, side: Side) -> Result<Port, Diagnostic> {
        let name = self.port.unwrap_or(if side == Side::From { "out" } else { "in" });
        let found = if side == Side::From { ports.output(name) } else { ports.input(name) };
        found.ok_or_else(|| {
            let (kind, known): (&str, Vec<String>) = if side == Side::From {
                ("output", ports.outputs().collect())
            } else {
                ("input", ports.inputs().collect())
            };
            let hint = if known.is_empty() {
                "it has none".to_owned()
            } else {
                format!("it has {}", known[..known.len().min(20)].join(", "))
            };
            self.origin.error(format!("`{}` has no {kind} `{name}`", self.name)).with_hint(hint)
        })
    }
}

pub(super) fn mentions_index(text: &str) -> bool {
    text.split('$').skip(1).any(|rest| &rest[..name_length(rest)] == "i")
}
