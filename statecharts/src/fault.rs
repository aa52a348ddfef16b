//! Why a running chart has stopped.

use std::fmt;
use std::sync::Arc;

use crate::Diagnostic;

/// An error from which a chart cannot recover, such as a limit that was passed or a panic in
/// one of the host's actions.
///
/// An expression that fails is not one: that raises `error.execution`, and the chart goes on.
#[derive(Clone, PartialEq, Eq)]
pub struct Fault(Arc<(Diagnostic, Option<String>)>);

impl Fault {
    pub(crate) fn new(mut diagnostic: Diagnostic, state: Option<&str>) -> Self {
        if let Some(state) = state {
            diagnostic =
                harelay_source::with_context(diagnostic, &format!("in the state `{state}`"));
        }
        Self(Arc::new((diagnostic, state.map(str::to_owned))))
    }

    /// What happened, and where in the chart.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.0
    }

    /// The state whose transition or action caused it, or else one that was active.
    pub fn state(&self) -> Option<&str> {
        self.0.1.as_deref()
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

/// The same as it displays, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Fault {}
