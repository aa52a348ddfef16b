//! What the status line says of the last order, or of why the run has stopped.

use std::fmt::Display;

use harelay::Diagnostic;

/// Why a run has stopped short of its goal.
pub(super) enum Halt {
    /// The last step has reached the breakpoint of this name.
    Breakpoint(String),
    /// Steps were asked for, and nothing is scheduled.
    Idle,
    EndOfTime,
    /// The model has failed, or an expectation of the script is not met.
    Fault(Diagnostic),
}

/// A text for the user, whose first line is the gist. The default says nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notice {
    pub(super) text: String,
    pub(super) is_trouble: bool,
}

impl Notice {
    pub(super) fn news(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_trouble: false }
    }

    pub(super) fn trouble(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_trouble: true }
    }
}

impl From<Halt> for Notice {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Breakpoint(name) => Self::news(format!("Stopped at the breakpoint on {name}.")),
            Halt::Idle => Self::news("Nothing is scheduled: it waits for an event."),
            Halt::EndOfTime => Self::trouble("Model time ends after 584 years."),
            Halt::Fault(diagnostic) => Self::trouble(diagnostic.to_string()),
        }
    }
}

/// The first line of a text, such as a diagnostic without its excerpt.
pub(super) fn one_line(text: impl Display) -> String {
    text.to_string().lines().next().unwrap_or_default().to_owned()
}
