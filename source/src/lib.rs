//! Users' files as text: where they come from, how they are decoded, how to name a place in one,
//! and how to say what is wrong there.
//!
//! ```
//! use harelay_source::{Code, Source};
//!
//! const UNKNOWN_COLOUR: Code = Code::new("unknown-colour");
//!
//! let source = Source::new("lamp.txt", "colour = gren");
//! let error = UNKNOWN_COLOUR.error("unknown colour").at(&source, 9..13);
//! let error = error.with_suggestion("gren", ["red", "green"]);
//! assert_eq!(error.code(), Some("unknown-colour"));
//! assert!(error.to_string().starts_with("lamp.txt:1:10: error: unknown colour"));
//! assert_eq!(error.hint(), Some("did you mean `green`?"));
//! ```
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

mod choice;
pub mod code;
mod comments;
mod decode;
mod diagnostic;
mod encoding;
mod file_system;
mod files;
mod reference;
mod render;
mod report;
mod span;
mod text;
mod words;
pub mod xml;

pub use choice::choose;
pub use comments::{WithoutComments, without_ecmascript_comments};
pub use decode::{decode_with, read, read_with};
pub use diagnostic::{Code, Diagnostic, LoadError, Severity, at_place_of, summary, with_context};
pub use encoding::Decoding;
pub use file_system::{Disk, FileSystem, Unsaved};
pub use files::{Access, Files, Refusal};
pub use render::coloured;
pub use report::Report;
pub use span::{SourceId, Sources, Span};
pub use text::{Place, Source, starting_at_line};
pub use words::{Printable, closest, size_in_words};
