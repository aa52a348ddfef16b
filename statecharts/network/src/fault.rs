//! Why a running chart has stopped.

use std::fmt;
use std::sync::Arc;

use harelay_source::{Diagnostic, with_context};

/// An error from which a chart cannot recover, such as a limit that was passed or a panic in
/// one of the host's actions.
///
/// An expression that fails is not a fault: it raises `error.execution`, and the chart goes on.
#[derive(Clone, PartialEq, Eq)]
pub struct Fault(Arc<Details>);

#[derive(PartialEq, Eq)]
struct Details {
    diagnostic: Diagnostic,
    state: Option<String>,
}

impl Fault {
    pub(crate) fn new(mut diagnostic: Diagnostic, state: Option<&str>) -> Self {
        if let Some(state) = state {
            diagnostic = with_context(diagnostic, &format!("in the state `{state}`"));
        }
        Self(Arc::new(Details { diagnostic, state: state.map(str::to_owned) }))
    }

    /// What happened, and where in the chart.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }

    /// The state whose transition or action caused the fault, or else one that was active.
    pub fn state(&self) -> Option<&str> {
        self.0.state.as_deref()
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(diagnostic, None)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.diagnostic(), f)
    }
}

/// Gives the text of `Display`, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Fault {}
