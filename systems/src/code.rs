//! The kinds of fault in systems, traces and plots. Those that any file can have, such as `limit`
//! and `malformed-xml`, come from [`harelay_source::code`]. A fault that a chart can have too has the
//! same name as there.

pub(crate) use harelay_source::code::{
    LIMIT, MALFORMED_XML, UNKNOWN_VALUE, UNREADABLE_FILE, UNSUPPORTED_XML, UNWRITABLE_FILE,
};
use harelay_source::{Code, Diagnostic};

/// The root element is not a `<system>` in a format that this version reads.
pub(crate) const NOT_A_SYSTEM: Code = Code::new("not-a-system");
/// `<system>` has no `xmlns`, or a wrong one.
pub(crate) const NAMESPACE: Code = Code::new("namespace");
/// An element is neither a block nor any other part of the format.
pub(crate) const UNKNOWN_ELEMENT: Code = Code::new("unknown-element");
/// An element, or text, stands inside an element that cannot hold it.
pub(crate) const MISPLACED: Code = Code::new("misplaced");
/// An element has an attribute that means nothing there.
pub(crate) const UNKNOWN_ATTRIBUTE: Code = Code::new("unknown-attribute");
/// An element lacks an attribute that it needs.
pub(crate) const MISSING_ATTRIBUTE: Code = Code::new("missing-attribute");
/// A value is of the wrong kind, or outside its range.
pub(crate) const INVALID_VALUE: Code = Code::new("invalid-value");
/// An expression cannot be parsed, or cannot be evaluated.
pub(crate) const INVALID_EXPRESSION: Code = Code::new("invalid-expression");
/// A name has a character that paths use, or is reserved.
pub(crate) const INVALID_NAME: Code = Code::new("invalid-name");
/// Two components, ports, templates or specialisations have one name.
pub(crate) const DUPLICATE_NAME: Code = Code::new("duplicate-name");

/// A parameter that is used or set has not been declared.
pub(crate) const UNKNOWN_PARAMETER: Code = Code::new("unknown-parameter");
/// A parameter that has no default is given no value.
pub(crate) const MISSING_PARAMETER: Code = Code::new("missing-parameter");
/// A `type` names no template.
pub(crate) const UNKNOWN_TEMPLATE: Code = Code::new("unknown-template");
/// An `as` or a `default` names no specialisation.
pub(crate) const UNKNOWN_SPECIALISATION: Code = Code::new("unknown-specialisation");
/// No component is a copy of a template, or gives its parameters values, so the template has not been checked.
pub(crate) const UNUSED_TEMPLATE: Code = Code::new("unused-template");

/// A coupling names a component, or a copy of one, that does not exist.
pub(crate) const UNKNOWN_COMPONENT: Code = Code::new("unknown-component");
/// A coupling, an event or a message is meant for a port that does not exist.
pub(crate) const UNKNOWN_PORT: Code = Code::new("unknown-port");
/// A coupling is malformed, is made twice, or joins two ports that cannot be joined.
pub(crate) const INVALID_COUPLING: Code = Code::new("invalid-coupling");
/// A coupling with `$i` has both its ends for no index.
pub(crate) const EMPTY_COUPLING: Code = Code::new("empty-coupling");
/// Nothing is coupled to an input that takes a signal.
pub(crate) const OPEN_INPUT: Code = Code::new("open-input");
/// Several signals are coupled to one input.
pub(crate) const RIVAL_SIGNALS: Code = Code::new("rival-signals");
/// Blocks that each answer an input at once are coupled in a ring.
pub(crate) const ALGEBRAIC_LOOP: Code = Code::new("algebraic-loop");
/// A signal that varies continuously is coupled to an input for events.
pub(crate) const SIGNAL_AS_EVENTS: Code = Code::new("signal-as-events");
/// The file of a `<table>` has something else where a number should be, or can be read in two ways.
pub(crate) const INVALID_TABLE: Code = Code::new("invalid-table");

/// A Modelica text does not follow the grammar.
pub(crate) const SYNTAX: Code = Code::new("syntax");
/// A text has real Modelica that Harelay does not read.
pub(crate) const OUTSIDE_SUBSET: Code = Code::new("outside-subset");
/// A name in Modelica stands for nothing.
pub(crate) const UNKNOWN_NAME: Code = Code::new("unknown-name");
/// A value, a class or a variable in Modelica is not of the kind that its place needs.
pub(crate) const TYPE: Code = Code::new("type");
/// A class extends or contains itself, or a value depends on itself.
pub(crate) const CYCLE: Code = Code::new("cycle");
/// A function that is called has no algorithm, and the host has bound none.
pub(crate) const UNBOUND_FUNCTION: Code = Code::new("unbound-function");
/// A variable has no equation, or has two.
pub(crate) const UNBALANCED: Code = Code::new("unbalanced");
/// A Modelica file has no model to run, or several, or not the one that is asked for.
pub(crate) const UNKNOWN_EXPERIMENT: Code = Code::new("unknown-experiment");
/// A function of a Modelica model has failed.
pub(crate) const MODEL_FAULT: Code = Code::new("model-fault");

/// A block has failed during a run, or cannot be made again for a new one.
pub(crate) const BLOCK_FAULT: Code = Code::new("block-fault");
/// Components keep one another busy at one instant, past the limit of steps.
pub(crate) const ZERO_TIME_LOOP: Code = Code::new("zero-time-loop");

/// A state has lain below its own quantum, so that nothing else has seen it change.
pub(crate) const BELOW_QUANTUM: Code = Code::new("below-quantum");
/// A state changes so fast that steps of a nanosecond cannot keep within its quantum.
pub(crate) const TOO_QUICK: Code = Code::new("too-quick");
/// An integrator takes very many steps that get it nowhere.
pub(crate) const CRAWLING: Code = Code::new("crawling");
/// A detector's events come ever faster, toward an instant that they cannot pass.
pub(crate) const EVENTS_PILE_UP: Code = Code::new("events-pile-up");
/// A run has ended within the warm-up of a `<statistics>`.
pub(crate) const NOTHING_MEASURED: Code = Code::new("nothing-measured");

/// A path or a pattern, of something to track or to plot, matches nothing.
pub(crate) const UNKNOWN_PATH: Code = Code::new("unknown-path");
/// A file to plot is not a trace, or is a damaged one.
pub(crate) const INVALID_TRACE: Code = Code::new("invalid-trace");
/// The range of time to plot is empty, or outside the trace.
pub(crate) const EMPTY_RANGE: Code = Code::new("empty-range");

/// The error for real Modelica that Harelay does not read. It has no place yet.
pub(crate) fn outside_subset(what: &str) -> Diagnostic {
    OUTSIDE_SUBSET.error(format!("{what} is outside the subset of Modelica that Harelay reads"))
}
