//! Naming places in a chart's files, and saying what is wrong there.

mod report;

pub use harelay_source::{Diagnostic, LoadError, Place, Severity, Source};
pub(crate) use report::{Report, Sources, Span};
