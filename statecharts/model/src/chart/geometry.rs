//! Where an editor has put a chart's states and transitions. Only diagrams read this.

use harelay_source::Span;
use rustc_hash::FxHashMap;

/// What the `<qt:editorinfo>` elements say. All numbers are finite pixels, and y points down.
#[derive(Debug, Default)]
pub struct Geometry {
    /// The box of each state, by the state's [`extent`](super::State::extent).
    pub states: FxHashMap<Span, Position>,
    /// The box of each initial dot, by the extent of the state that the dot is in.
    pub initials: FxHashMap<Span, Position>,
    /// The course of each transition, by the transition's [`span`](super::Transition::span).
    pub transitions: FxHashMap<Span, Course>,
    /// The course of each initial or default transition, by the extent of its state or history.
    pub defaults: FxHashMap<Span, Course>,
}

/// Where a box is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// The box's origin, measured from its parent's origin.
    pub origin: [f64; 2],
    /// The top left corner, measured from the box's own origin.
    pub corner: [f64; 2],
    /// The width and the height, which are not negative.
    pub size: [f64; 2],
}

/// How an arrow runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Course {
    /// The points that the tail and the head aim at, in percent of their boxes; `None` for the middle.
    pub anchors: [Option<[f64; 2]>; 2],
    /// The corners between the two ends.
    pub bends: Vec<[f64; 2]>,
    /// Whether the bends are measured from the tail's anchor, and not from the chart's origin.
    pub is_local: bool,
    /// How far the label has been moved from its usual place.
    pub label_shift: Option<[f64; 2]>,
}
