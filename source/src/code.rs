//! The kinds of fault that any file can have.

use crate::diagnostic::Code;

/// A file is missing, or the system will not give it.
pub const UNREADABLE_FILE: Code = Code::new("unreadable-file");
/// A file or a stream cannot be written.
pub const UNWRITABLE_FILE: Code = Code::new("unwritable-file");
/// A file lies outside the folders that may be read, or is not a file at all.
pub const FORBIDDEN_FILE: Code = Code::new("forbidden-file");
/// The bytes are not valid in their encoding, or the encoding is unknown or had to be guessed.
pub const ENCODING: Code = Code::new("encoding");
/// The text is not well-formed XML.
pub const MALFORMED_XML: Code = Code::new("malformed-xml");
/// The document uses a feature of XML that is not honoured.
pub const UNSUPPORTED_XML: Code = Code::new("unsupported-xml");
/// A word is not one of the few that are allowed in its place.
pub const UNKNOWN_VALUE: Code = Code::new("unknown-value");
/// A limit of size, depth, number or time was passed.
pub const LIMIT: Code = Code::new("limit");
