//! Users' files as text: decoding them, naming places in them, and saying what is wrong there.

mod decode;
mod diagnostic;
mod report;
mod source;

pub(crate) use diagnostic::write_printable;
pub use diagnostic::{Diagnostic, LoadError, Place, Severity};
pub(crate) use report::{Report, Sources, Span};
pub use source::Source;
