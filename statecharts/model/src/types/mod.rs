//! The types of a chart in the subset: of its variables, of its events' data and of the host's functions.
//!
//! What the host gives is `guess`ed from its use. From there and from the constants, values `flow` through
//! the assignments and the sends until no type grows any more. The `rules` give each term's type on the way.
//! A term that reads `_event.data` is typed once for each event that can be the `cause` of its evaluation.

mod aliases;
mod arithmetic;
mod causes;
mod events;
mod flow;
mod guess;
mod infer;
mod lattice;
mod ranges;
mod rules;
mod sites;
mod start;
mod terms;
mod typing;

pub use self::causes::{Cause, Moment, OTHER_EVENT};
pub use self::events::{EXECUTION_ERROR, reads_past_events};
pub use self::lattice::{Base, Blank, Type};
pub use self::ranges::Range;
pub use self::rules::{Facts, Scope, Typed, Whole};
pub use self::sites::{DoneEvent, done_events};
pub use self::typing::{EventType, Function, Types};
