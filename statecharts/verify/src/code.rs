//! The kinds of finding that only the search has.

use harelay_source::Code;

/// The chart is too large to be searched, or a question does not fit it.
pub const NOT_VERIFIABLE: Code = Code::new("not-verifiable");
/// A run breaks a check.
pub const VIOLATED: Code = Code::new("violated");
/// A run reaches a state that is asked for.
pub const REACHED: Code = Code::new("reached");
/// Something keeps a check from being decided.
pub const UNDECIDED: Code = Code::new("undecided");
/// No run enters a state.
pub const NEVER_ENTERED: Code = Code::new("never-entered");
/// No run takes a transition.
pub const NEVER_TAKEN: Code = Code::new("never-taken");
/// An input that the chart has no use for.
pub const UNHEARD_INPUT: Code = Code::new("unheard-input");
/// From a state there is no way back to the start, or to an end.
pub const TRAP: Code = Code::new("trap");
/// An outcome rests only on the order of two timers, or of regions.
pub const RACE: Code = Code::new("race");
