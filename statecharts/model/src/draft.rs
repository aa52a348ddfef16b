//! A chart as it was written: what the reader gives to the checker. States are still referred to by name.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use harelay_source::Span;
use harelay_source::xml::Attribute;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::chart::{
    Block, Delay, Expression, ExpressionId, Geometry, Header, Input, StateId, Tree,
};

#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub(crate) header: Header,
    pub(crate) tree: Tree,
    pub(crate) transitions: Vec<DraftTransition>,
    pub(crate) defaults: Vec<DraftDefault>,
    /// Each has the meaning `Ecmascript`, until the checker finds another.
    pub(crate) expressions: Vec<Expression>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) invariants: Vec<(StateId, ExpressionId)>,
    pub(crate) inline_charts: Vec<Self>,
    /// The events that the chart raises, or sends to itself, by a literal name.
    pub(crate) own_events: FxHashSet<SmolStr>,
    /// The events that the chart sends to `#_parent` by a literal name.
    pub(crate) outputs: BTreeSet<SmolStr>,
    pub(crate) has_computed_outputs: bool,
    pub(crate) has_foreign_actions: bool,
    /// The `h:to` of each event that the chart sends to itself.
    pub(crate) audiences: Vec<Names>,
    /// The files that `<invoke src>` names.
    pub(crate) invoked_files: Vec<InvokedFile>,
    pub(crate) geometry: Geometry,
    /// Whether the reader found an error inside `<scxml>`.
    pub(crate) has_errors: bool,
}

#[derive(Debug, Default)]
pub(crate) struct DraftTransition {
    pub(crate) span: Span,
    pub(crate) source: StateId,
    pub(crate) events: Option<SmolStr>,
    pub(crate) after: Option<Delay>,
    pub(crate) guard: Option<ExpressionId>,
    pub(crate) targets: Option<Names>,
    pub(crate) joins: Option<Box<Names>>,
    pub(crate) is_internal: bool,
    /// Whether this stands for an `h:defer`.
    pub(crate) is_deferral: bool,
    pub(crate) actions: Block,
}

/// The initial transition of a compound state, or the default one of a history.
#[derive(Debug)]
pub(crate) struct DraftDefault {
    pub(crate) owner: StateId,
    pub(crate) targets: Names,
    pub(crate) actions: Block,
}

/// The literal `src` of an `<invoke>`.
#[derive(Debug)]
pub(crate) struct InvokedFile {
    pub(crate) reference: SmolStr,
    pub(crate) span: Span,
    /// The file that `reference` is relative to.
    pub(crate) base: Option<Arc<Path>>,
}

/// An attribute that lists states.
#[derive(Debug)]
pub(crate) struct Names {
    pub(crate) text: SmolStr,
    pub(crate) span: Span,
}

impl From<Attribute<'_>> for Names {
    fn from(attribute: Attribute<'_>) -> Self {
        Self { text: attribute.value.into(), span: attribute.span }
    }
}
