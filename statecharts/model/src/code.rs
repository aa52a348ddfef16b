//! The kinds of fault that reading, checking and linting find in a chart.

use harelay_source::Code;
pub use harelay_source::code::*;

/// The document's namespace, or an attribute's, is missing or mistyped.
pub const NAMESPACE: Code = Code::new("namespace");
/// SCXML has no element of that name.
pub const UNKNOWN_ELEMENT: Code = Code::new("unknown-element");
/// An element, or text, stands where it has no meaning.
pub const MISPLACED: Code = Code::new("misplaced");
/// An element lacks a child that it needs.
pub const MISSING_ELEMENT: Code = Code::new("missing-element");
/// The element has no attribute of that name.
pub const UNKNOWN_ATTRIBUTE: Code = Code::new("unknown-attribute");
/// An element lacks an attribute that it needs.
pub const MISSING_ATTRIBUTE: Code = Code::new("missing-attribute");
/// Two attributes or children are given, of which only one may be.
pub const CONFLICT: Code = Code::new("conflict");
/// An element or an attribute is spelled as in a draft of the standard.
pub const DRAFT_SYNTAX: Code = Code::new("draft-syntax");
/// A text is valid, but is probably not read as its author meant.
pub const DOUBTFUL_TEXT: Code = Code::new("doubtful-text");
/// A delay is not a duration.
pub const BAD_DURATION: Code = Code::new("bad-duration");
/// An include forms a cycle, or names something that cannot be included.
pub const BAD_INCLUDE: Code = Code::new("bad-include");
/// An id is used twice, or is reserved.
pub const DUPLICATE_ID: Code = Code::new("duplicate-id");
/// No state has that id.
pub const UNKNOWN_STATE: Code = Code::new("unknown-state");
/// The states exist, but cannot be what they are named as: a target, a default or a source.
pub const ILLEGAL_STATES: Code = Code::new("illegal-states");
/// An expression or a `<data>` needs the ECMAScript data model, and the chart has another.
pub const NEEDS_ECMASCRIPT: Code = Code::new("needs-ecmascript");
/// Nothing ever enters a state.
pub const UNREACHABLE_STATE: Code = Code::new("unreachable-state");
/// A transition can never fire.
pub const DEAD_TRANSITION: Code = Code::new("dead-transition");
/// Eventless transitions without guards form a cycle.
pub const ENDLESS_CYCLE: Code = Code::new("endless-cycle");
/// A `<send>` has a target that nothing has.
pub const UNKNOWN_ADDRESS: Code = Code::new("unknown-address");
/// An `<invoke>` cannot do what it is meant to.
pub const BAD_INVOKE: Code = Code::new("bad-invoke");
/// An `h:type` or an `<h:input>` is not well written, or an initial value does not fit it.
pub const BAD_TYPE: Code = Code::new("bad-type");
/// A tool needs the typed subset of ECMAScript, and this is outside it.
pub const OUTSIDE_THE_SUBSET: Code = Code::new("outside-the-subset");
