//! The reasons for which an edit is refused.

use harelay_source::Code;

/// The text comes from an entity or another file, or could not be saved as it was read.
pub const READ_ONLY: Code = Code::new("read-only");
/// A name has a character that it may not have, or is reserved.
pub const INVALID_NAME: Code = Code::new("invalid-name");
/// Something else has the name already.
pub const DUPLICATE_NAME: Code = Code::new("duplicate-name");
/// Nothing has the name.
pub const UNKNOWN_NAME: Code = Code::new("unknown-name");
/// The operation makes no sense for this element or this text.
pub const INVALID_EDIT: Code = Code::new("invalid-edit");
