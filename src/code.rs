//! The kinds of fault that scripts, recordings and the command's options can have.

use harelay_source::Code;
pub(crate) use harelay_source::code::UNWRITABLE_FILE;
pub(crate) use harelay_statecharts::code::UNUSABLE_SNAPSHOT;

/// A line of a script is no command, or lacks a part, or has one that cannot be read.
pub(crate) const MALFORMED_COMMAND: Code = Code::new("malformed-command");
/// A line of a script begins with a word that is no command.
pub(crate) const UNKNOWN_COMMAND: Code = Code::new("unknown-command");
/// The word after `expect` is no expectation.
pub(crate) const UNKNOWN_EXPECTATION: Code = Code::new("unknown-expectation");
/// A line that says how to load the model comes after one that runs it.
pub(crate) const MISPLACED_COMMAND: Code = Code::new("misplaced-command");
/// An expectation would change the data, or has.
pub(crate) const ASSIGNING_EXPECTATION: Code = Code::new("assigning-expectation");
/// A script names no model, or one that is not there.
pub(crate) const MISSING_MODEL: Code = Code::new("missing-model");
/// A script gives a parameter to a chart.
pub(crate) const UNKNOWN_PARAMETER: Code = Code::new("unknown-parameter");
/// A script names a state that no chart has.
pub(crate) const UNKNOWN_STATE: Code = Code::new("unknown-state");
/// A script names a state that several charts have.
pub(crate) const AMBIGUOUS_STATE: Code = Code::new("ambiguous-state");
/// A script names a guard, an action, a service or a processor that no chart has.
pub(crate) const UNKNOWN_NAME: Code = Code::new("unknown-name");
/// A script names a guard or an action that several charts have.
pub(crate) const AMBIGUOUS_NAME: Code = Code::new("ambiguous-name");
/// `expect no output` names an output that the model cannot send.
pub(crate) const UNKNOWN_OUTPUT: Code = Code::new("unknown-output");
/// A model was given where a script should be, or a script where a model should be.
pub(crate) const WRONG_FILE: Code = Code::new("wrong-file");
/// A system has no input for an event.
pub(crate) const UNKNOWN_INPUT: Code = Code::new("unknown-input");
/// A time lies in the past, or beyond the end of model time.
pub(crate) const IMPOSSIBLE_TIME: Code = Code::new("impossible-time");
/// The model is not as a script expects.
pub(crate) const UNMET_EXPECTATION: Code = Code::new("unmet-expectation");
/// A run has ended before a script's expectation.
pub(crate) const UNCHECKED_EXPECTATION: Code = Code::new("unchecked-expectation");
/// An option of the command does not fit the model, or the machine.
#[cfg(feature = "cli")]
pub(crate) const UNFIT_OPTION: Code = Code::new("unfit-option");
/// No transition has taken an `error.*` event.
#[cfg(feature = "cli")]
pub(crate) const UNHANDLED_ERROR: Code = Code::new("unhandled-error");
