//! Executable content.

use std::sync::Arc;

use harelay_engine::{ParseTimeError, Time};
use smol_str::SmolStr;

use super::ExpressionId;
use crate::event::{Data, Notes};
use crate::text::Span;

/// Actions that run in order, up to the first that fails.
pub(crate) type Block = Box<[Action]>;

#[derive(Debug)]
pub(crate) enum Action {
    Raise {
        span: Span,
        event: SmolStr,
        notes: Option<Arc<Notes>>,
    },
    Log {
        label: Option<SmolStr>,
        value: Option<ExpressionId>,
    },
    Assign {
        location: ExpressionId,
        value: Operand,
    },
    Script(ExpressionId),
    /// The branches of `<if>`. That of `<else>` has no condition.
    If(Box<[(Option<ExpressionId>, Block)]>),
    Foreach(Foreach),
    Send(Box<Send>),
    Cancel {
        span: Span,
        id: Text,
    },
}

#[derive(Debug)]
pub(crate) struct Foreach {
    pub(crate) array: ExpressionId,
    pub(crate) item: ExpressionId,
    #[cfg_attr(not(feature = "ecmascript"), expect(dead_code))]
    pub(crate) index: Option<ExpressionId>,
    pub(crate) body: Block,
}

#[derive(Debug)]
pub(crate) struct Send {
    pub(crate) span: Span,
    pub(crate) event: Option<Text>,
    pub(crate) target: Option<Text>,
    pub(crate) processor: Option<Text>,
    /// What is known beforehand of every event that it sends.
    pub(crate) notes: Option<Arc<Notes>>,
    pub(crate) id_location: Option<ExpressionId>,
    pub(crate) delay: Option<Delay>,
    pub(crate) payload: Payload,
}

/// An attribute that has an `…expr` twin.
#[derive(Debug)]
pub(crate) enum Text {
    Literal(SmolStr),
    Computed(ExpressionId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Delay {
    Literal(Time),
    Computed(ExpressionId),
}

/// A value that is given by `expr`, by `src` or as an element's content.
#[derive(Clone, Debug, Default)]
pub(crate) enum Operand {
    #[default]
    Undefined,
    Expression(ExpressionId),
    Constant(Arc<Data>),
    /// A file that could not be read, and why. The standard makes that an error at run time.
    Unreadable(Span, SmolStr),
}

/// The data of an event that a chart sends.
#[derive(Debug, Default)]
pub(crate) struct Payload {
    /// From `namelist` and `<param>`.
    pub(crate) fields: Vec<(SmolStr, ExpressionId)>,
    /// From `<content>`; it is used if there are no fields.
    pub(crate) content: Operand,
}

/// A `<data>` element.
#[derive(Debug)]
pub(crate) struct Datum {
    pub(crate) span: Span,
    pub(crate) id: SmolStr,
    pub(crate) value: Operand,
}

/// Reads a delay.
pub(crate) fn parse_delay(text: &str) -> Result<Time, ParseTimeError> {
    text.parse()
}
