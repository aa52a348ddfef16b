//! The kinds of fault that only an interpreter, a host or a run can find in a chart.

use harelay_source::Code;
pub use harelay_source::code::{LIMIT, UNWRITABLE_FILE};

/// An expression is not valid ECMAScript.
pub const SCRIPT_SYNTAX: Code = Code::new("script-syntax");
/// The chart needs a cargo feature that this build is without.
pub const MISSING_FEATURE: Code = Code::new("missing-feature");
/// The chart names a guard, an action or a service that the host has not bound.
pub const UNBOUND_NAME: Code = Code::new("unbound-name");
/// A guard, an action or a service of the host's has panicked.
pub const HOST_PANIC: Code = Code::new("host-panic");
/// The answers that a script gives for the host do not fit what the chart asks.
pub const UNFIT_ANSWER: Code = Code::new("unfit-answer");
/// An `error.*` event was raised.
pub const ERROR_EVENT: Code = Code::new("error-event");
/// An `h:invariant` does not hold.
pub const BROKEN_INVARIANT: Code = Code::new("broken-invariant");
/// An expression from outside the chart could not be evaluated.
pub const BAD_EXPRESSION: Code = Code::new("bad-expression");
/// The simulator could not go on.
pub const SIMULATION: Code = Code::new("simulation");
/// A snapshot cannot be taken, read or restored.
pub const UNUSABLE_SNAPSHOT: Code = Code::new("unusable-snapshot");
