//! `select`: which of a coupled model's components goes first when several are due at once.

use crate::chart::{Definition, RELAY_NAME, StateId};

/// The sub-models in document order, and the relay after them.
///
/// So what a message sets off in one region is over before the next region begins, and the root
/// moves only when all else is at rest. That is why α and *act* need no answer.
pub(super) fn order(chart: &Definition, state: StateId) -> impl Iterator<Item = &str> {
    chart[state].children.iter().map(|child| chart[*child].id.as_str()).chain([RELAY_NAME])
}
