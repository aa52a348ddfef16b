//! How `<couple>` names ports.

use harelay_engine::{Port, Ports};
use harelay_source::Diagnostic;

use crate::code;
use crate::plan::Direction;

/// An end of a coupling, as it is written: `name[index].port`.
pub(super) struct Reference<'a> {
    pub(super) name: &'a str,
    pub(super) index: Option<&'a str>,
    pub(super) port: Option<&'a str>,
}

impl<'a> Reference<'a> {
    /// The references in a list. Spaces part them, unless they are within an index. The error has
    /// no place yet.
    pub(super) fn all(list: &'a str) -> Result<Vec<Self>, Diagnostic> {
        let mut is_in_index = false;
        let words = list.split(|c: char| {
            is_in_index = c == '[' || (is_in_index && c != ']');
            c.is_whitespace() && !is_in_index
        });
        words.filter(|word| !word.is_empty()).map(Self::parse).collect()
    }

    /// One reference. The error has no place yet.
    pub(super) fn parse(word: &'a str) -> Result<Self, Diagnostic> {
        let (name, rest) = word.split_at(word.find(['[', '.']).unwrap_or(word.len()));
        let (index, rest) = match rest.strip_prefix('[').and_then(|inner| inner.split_once(']')) {
            Some((index, rest)) => (Some(index), rest),
            None => (None, rest),
        };
        match rest.strip_prefix('.') {
            None if !rest.is_empty() => Err(code::INVALID_COUPLING
                .error(format!("`{word}` is not `component.port`, nor `component[index].port`"))),
            port => Ok(Self { name, index, port }),
        }
    }

    /// The port that is meant among a component's `ports`. Without a name, that is `in` or `out`.
    pub(super) fn port_of(&self, ports: &Ports, direction: Direction) -> Result<Port, Diagnostic> {
        let name = self.port.unwrap_or(if direction == Direction::Input { "in" } else { "out" });
        direction.find(ports, name).ok_or_else(|| {
            let hint = match &direction.names(ports)[..] {
                [] => "it has none".to_owned(),
                known => format!("it has {}", known[..known.len().min(20)].join(", ")),
            };
            let message = format!("`{}` has no {} `{name}`", self.name, direction.word());
            code::UNKNOWN_PORT.error(message).with_hint(hint)
        })
    }
}
