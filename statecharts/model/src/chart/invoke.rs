//! `<invoke>`, and where its chart comes from.

use std::path::Path;
use std::sync::Arc;

use harelay_source::Span;
use smol_str::SmolStr;

use super::action::{Block, Operand, Param, Text};
use super::expression::ExpressionId;

/// A chart or a service that runs while a state is active.
#[derive(Debug)]
pub struct Invoke {
    /// The element's name.
    pub span: Span,
    /// The file that the element is written in, to which `src` is relative; `None` in a text.
    pub base: Option<Arc<Path>>,
    /// `type`.
    pub kind: Option<Text>,
    /// What is started.
    pub child: Child,
    /// `id`.
    pub id: Option<SmolStr>,
    /// `idlocation`: where a generated id is stored.
    pub id_location: Option<ExpressionId>,
    /// The values for the child's top-level `<data>`.
    pub arguments: Vec<Param>,
    /// Whether the child gets every external event too.
    pub autoforward: bool,
    /// What runs before an event of the child's is offered.
    pub finalize: Block,
    /// With an empty `<finalize>`: the locations that fields of the child's events are copied to.
    pub returns: Vec<Param>,
}

/// What an `<invoke>` starts.
#[derive(Debug)]
pub enum Child {
    /// A chart that is written in place, by its position in
    /// [`Statechart::inline_charts`](super::Statechart::inline_charts).
    Inline(usize),
    /// The file that `src` or `srcexpr` names. It is loaded when it is invoked, so a chart may invoke itself.
    File(Text),
    /// A chart whose text is the value of `<content>`.
    Content(Operand),
    /// `type="rust"`: the host's service that `src` names.
    Service(SmolStr),
    /// Nothing is named. That is an error, unless `type` is one that cannot be invoked anyway.
    Missing,
}
