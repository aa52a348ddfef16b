//! What an upgrade reports.

use std::fmt;

/// One thing that [`Instance::upgrade`](crate::Instance::upgrade) has changed, so that a saved run
/// fits an edited chart. It displays as a line such as ``added the variable `tip` ``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    kind: ChangeKind,
    name: String,
    /// The words that follow the verb.
    subject: String,
}

/// What an upgrade has done with a part of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The edited chart has it, and the snapshot had not.
    Added,
    /// The snapshot had it, and the edited chart has no place for it.
    Dropped,
    /// It comes from the edited chart, in place of what the snapshot had.
    Replaced,
    /// The snapshot does not say enough about it, so it stays as it is. Check that this is right.
    Kept,
}

impl Change {
    /// The change of "the `noun` `name`".
    pub(crate) fn new(kind: ChangeKind, noun: &str, name: &str) -> Self {
        Self { kind, name: name.to_owned(), subject: format!("the {noun} `{name}`") }
    }

    /// Adds words at the end.
    pub(crate) fn and(mut self, words: impl fmt::Display) -> Self {
        self.subject = format!("{}{words}", self.subject);
        self
    }

    /// What was done.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The name of the variable, the function or the event, or else the id of the state.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn subject(&self) -> &str {
        &self.subject
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.kind {
            ChangeKind::Added => "added",
            ChangeKind::Dropped => "dropped",
            ChangeKind::Replaced => "replaced",
            ChangeKind::Kept => "kept",
        };
        write!(f, "{verb} {}", self.subject)
    }
}
