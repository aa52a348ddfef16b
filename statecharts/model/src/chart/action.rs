//! Executable content.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_source::Span;
use smol_str::SmolStr;

use super::declared::DeclaredType;
use super::expression::ExpressionId;
use crate::data::Data;

/// Actions that run in order, up to the first that fails.
pub type Block = Box<[Action]>;

/// An element of executable content.
#[derive(Debug)]
pub enum Action {
    /// `<raise>`.
    Raise {
        /// The element's name.
        span: Span,
        /// The event's name.
        event: SmolStr,
        /// `None` without `h:to`.
        tags: Option<Arc<Tags>>,
    },
    /// `<log>`.
    Log {
        /// `label`.
        label: Option<SmolStr>,
        /// `expr`.
        value: Option<ExpressionId>,
    },
    /// `<assign>`.
    Assign {
        /// What is assigned to.
        location: ExpressionId,
        /// The new value.
        value: Operand,
    },
    /// `<script>`: ECMAScript, or an action of the host's.
    Script(ExpressionId),
    /// `<if>`. The first branch whose condition holds is run.
    If(Box<[Branch]>),
    /// `<foreach>`.
    Foreach(Foreach),
    /// `<send>`.
    Send(Box<Send>),
    /// `<cancel>`.
    Cancel {
        /// The element's name.
        span: Span,
        /// The id of the delayed events.
        id: Text,
    },
    /// An element of a namespace that the host takes.
    Foreign(Box<Foreign>),
}

/// An action element that the host binds.
#[derive(Debug)]
pub struct Foreign {
    /// The element's name.
    pub span: Span,
    /// The element's namespace.
    pub namespace: SmolStr,
    /// The element's name, without a prefix.
    pub name: SmolStr,
    /// Each attribute's name, with any prefix, and its value.
    pub attributes: Vec<(SmolStr, SmolStr)>,
    /// The text inside the element.
    pub text: SmolStr,
}

/// A branch of an `<if>`.
#[derive(Debug)]
pub struct Branch {
    /// `None` for `<else>`.
    pub condition: Option<ExpressionId>,
    /// What runs if the branch is taken.
    pub body: Block,
}

/// A loop over a copy of an array.
#[derive(Debug)]
pub struct Foreach {
    /// The array.
    pub array: ExpressionId,
    /// The variable for each item.
    pub item: ExpressionId,
    /// The variable for each item's index.
    pub index: Option<ExpressionId>,
    /// What runs for each item.
    pub body: Block,
}

/// An event to send, perhaps later, perhaps to another chart or to the host.
#[derive(Debug)]
pub struct Send {
    /// The element's name.
    pub span: Span,
    /// The event's name.
    pub event: Option<Text>,
    /// `target`.
    pub target: Option<Text>,
    /// `type`.
    pub processor: Option<Text>,
    /// `None` without `id` and `h:to`.
    pub tags: Option<Arc<Tags>>,
    /// `idlocation`: where a generated id is stored.
    pub id_location: Option<ExpressionId>,
    /// `delay`.
    pub delay: Option<Delay>,
    /// The event's data.
    pub payload: Payload,
}

/// What a `<send>` or a `<raise>` puts on every event of its own. The events share one copy.
#[derive(Clone, Debug, Default)]
pub struct Tags {
    /// `id`, by which a delayed event is cancelled.
    pub send_id: Option<SmolStr>,
    /// `h:to`: the id of a state of the receiving chart, which alone hears the event.
    pub audience: Option<SmolStr>,
}

/// The value of an attribute that has an `…expr` twin.
#[derive(Clone, Copy, Debug)]
pub enum Given<T> {
    /// Written in the attribute itself.
    Literal(T),
    /// Computed by the twin, each time that it is needed.
    Computed(ExpressionId),
}

/// A name or an address, such as `event` or `eventexpr`.
pub type Text = Given<SmolStr>;

/// A duration, such as `delay` or `delayexpr`.
pub type Delay = Given<Time>;

/// A value that is given by `expr`, by `src` or as an element's content.
#[derive(Clone, Debug, Default)]
pub enum Operand {
    /// No value is given.
    #[default]
    Undefined,
    /// `expr`.
    Expression(ExpressionId),
    /// The content of the element or of the file.
    Constant(Arc<Data>),
    /// A file that could not be read, and why. The standard makes that an error at run time.
    Unreadable(Span, SmolStr),
}

/// The data of an event that a chart sends.
#[derive(Debug, Default)]
pub struct Payload {
    /// The names of `namelist`, and then the `<param>`s.
    pub fields: Vec<Param>,
    /// `<content>`, which is used if there are no fields.
    pub content: Operand,
}

/// A named expression: a `<param>`, or a name of `namelist`.
#[derive(Debug)]
pub struct Param {
    /// The name.
    pub name: SmolStr,
    /// The value or the location.
    pub expression: ExpressionId,
}

/// A `<data>` element.
#[derive(Debug)]
pub struct Datum {
    /// The value of `id`.
    pub span: Span,
    /// The variable's name.
    pub id: SmolStr,
    /// The initial value.
    pub value: Operand,
    /// `h:type`.
    pub declared: Option<DeclaredType>,
}
