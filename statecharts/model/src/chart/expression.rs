//! Expressions, each with what the checker found it to mean.

use std::sync::Arc;

use harelay_source::Span;
use smol_str::SmolStr;

use super::ids::StateId;
use crate::data::Data;

/// An expression's position in [`Statechart::expressions`](super::Statechart::expressions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExpressionId(pub u32);

impl ExpressionId {
    /// The position, to index a table by.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A condition, a value, a location or a script.
#[derive(Debug)]
pub struct Expression {
    /// The text, trimmed. It is for messages and for an interpreter; all else goes by `meaning`.
    pub text: SmolStr,
    /// The attribute's value, or for a script the element's name.
    pub span: Span,
    /// For a script, its first line.
    pub body: Option<Span>,
    /// What the expression is for.
    pub role: Role,
    /// How it is evaluated.
    pub meaning: Meaning,
}

/// What an expression is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Gives a value.
    Value,
    /// Gives true or false: the `cond` of a transition or of a branch.
    Condition,
    /// Is assigned to.
    Location,
    /// Names a variable, which is created if need be, and is assigned to.
    Variable,
    /// A `<script>` that is an action.
    Script,
    /// A `<script>` that is a child of `<scxml>`.
    GlobalScript,
}

/// How an expression is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// `true`, `false`, `null`, a number, or a string without escapes.
    Literal(Arc<Data>),
    /// `In('x')`, and outside ECMAScript also `!In('x')` and `In(x)`.
    In {
        /// `None` if no state has the id, so that it is never active.
        state: Option<StateId>,
        /// Whether there is a `!`.
        is_negated: bool,
    },
    /// With the `rust` data model, a guard that the host binds.
    HostGuard {
        /// The guard's name.
        name: SmolStr,
        /// Whether there is a `!`.
        is_negated: bool,
    },
    /// With the `rust` data model, an action that the host binds. The text is its name.
    HostAction,
    /// Anything else. It needs an interpreter, so with another data model it can only fail.
    Ecmascript,
}

impl Expression {
    /// The value, if the expression is a literal.
    #[inline]
    pub fn literal(&self) -> Option<&Arc<Data>> {
        match &self.meaning {
            Meaning::Literal(data) => Some(data),
            _ => None,
        }
    }

    /// The value, if the expression is the literal `true` or `false`.
    #[inline]
    pub fn constant_truth(&self) -> Option<bool> {
        self.literal()?.value.as_bool()
    }

    /// Whether the expression names a guard or an action of the host's.
    pub fn is_of_the_host(&self) -> bool {
        matches!(self.meaning, Meaning::HostGuard { .. } | Meaning::HostAction)
    }
}
