//! Why a script has not passed.

use std::fmt;

use crate::{Diagnostic, LoadError};

/// Why a script has not passed. The error displays with the line, what was found and the last steps.
#[derive(Clone)]
#[non_exhaustive]
pub enum ScriptError {
    /// The script or its model cannot be used.
    Load(LoadError),
    /// An expectation was not met, or the model had a fault.
    #[non_exhaustive]
    Failed {
        /// What went wrong, and where.
        cause: Diagnostic,
        /// What the charts did before the failure, a line each.
        last_steps: Vec<String>,
    },
}

/// Displays the last steps before a failure, under their heading.
pub(crate) struct LastSteps<'a>(pub(crate) &'a [String]);

impl From<LoadError> for ScriptError {
    fn from(error: LoadError) -> Self {
        Self::Load(error)
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Load(error) => write!(f, "{error}"),
            Self::Failed { cause, last_steps } if last_steps.is_empty() => write!(f, "{cause}"),
            Self::Failed { cause, last_steps } => write!(f, "{cause}\n{}", LastSteps(last_steps)),
        }
    }
}

impl fmt::Display for LastSteps<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  the last steps:\n{}", self.0.join("\n"))
    }
}

/// Gives the text of `Display` on a line of its own, since `unwrap` shows this to people.
impl fmt::Debug for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for ScriptError {}
