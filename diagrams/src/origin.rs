//! From a diagram back to its model.

use harelay_source::Place;
use harelay_statecharts::PartId;

/// What a shape, a link or a label stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// A state's id, a component's or a port's path, or a link in words. In a network, the id by
    /// which records of messages name a relay or a terminal.
    pub name: String,
    /// Where the state, the component or the link is written.
    pub place: Place,
    /// The id of a state or a transition, as [`Record::part`](harelay_statecharts::Record::part)
    /// gives it when the state is entered or the transition is taken.
    pub part: Option<PartId>,
}
