//! The kinds of fault that only compiling finds.

use harelay_source::Code;

/// Generated code cannot do what an element or an expression asks for.
pub const NOT_COMPILABLE: Code = Code::new("not-compilable");
