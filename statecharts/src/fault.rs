//! Why a running chart has stopped.

use std::fmt;
use std::sync::Arc;

use crate::Diagnostic;

/// An error from which a chart cannot recover, such as a limit that was passed.
///
/// An expression that fails is not one: that raises `error.execution`, and the chart goes on.
#[derive(Clone, PartialEq, Eq)]
pub struct Fault(Arc<Diagnostic>);

impl Fault {
    pub(crate) fn new(diagnostic: Diagnostic) -> Self {
        Self(Arc::new(diagnostic))
    }

    /// What happened, and where in the chart.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// The same as it displays, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Fault {}
